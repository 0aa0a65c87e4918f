"""Descent by orthogonalised momentum (Jordan et al., "Muon", 2024), which in a few minutes gets further than Adam.

Each step is a share of its layer's size, since the network has no normalisation to even out their scales.
"""

from __future__ import annotations

from collections.abc import Mapping

import torch
from torch import Tensor

from stylecam.offline.learning.wiring import Weights

_MOMENTUM, _STEEPEST = 0.9, 5.0
_BIAS_SIZE = 0.08  # what stands for a bias's size
_MOST_GROWTH = 1.6  # of a layer, since every step adds to it
_POLYNOMIAL, _ROUNDS = (3.4445, -4.775, 2.0315), 4  # the paper's, which takes singular values to about 1


class Descent:
    def __init__(self, tensors: Mapping[str, Tensor], start: Weights, dtype: torch.dtype) -> None:
        self._tensors, self._dtype = tensors, dtype
        self._sizes = {name: float((values**2).mean() ** 0.5) for name, values in start.items()}
        self._momenta = {name: torch.zeros_like(tensor) for name, tensor in tensors.items()}

    @torch.no_grad()
    def step(self, rate: float) -> None:
        """Follow the gradients, and clear them. Any that are not finite are dropped."""
        is_sound = torch.nn.utils.clip_grad_norm_(self._tensors.values(), _STEEPEST).isfinite()
        for name, tensor in self._tensors.items():
            if is_sound:
                ahead = tensor.grad.lerp_(self._momenta[name].lerp_(tensor.grad, 1 - _MOMENTUM), _MOMENTUM)
                self._move(tensor, ahead, rate, self._sizes[name])
            tensor.grad = None

    def _move(self, tensor: Tensor, slope: Tensor, rate: float, size: float) -> None:
        if tensor.ndim == 1:
            tensor.sub_(slope / (_rms(slope) + 1e-12), alpha=rate * _BIAS_SIZE)
            return
        rows, slope = (each.permute(0, 2, 3, 1).view(len(tensor), -1) for each in (tensor, slope))
        rows.sub_(_orthogonal(slope.to(self._dtype)), alpha=rate * size * rows.shape[1] ** 0.5)
        rows.mul_((_MOST_GROWTH * size / _rms(rows)).clamp(max=1))


def _orthogonal(matrix: Tensor) -> Tensor:
    """By Newton and Schulz's iteration. It has fewer rows than columns."""
    linear, cubic, quintic = _POLYNOMIAL
    matrix = matrix / (matrix.norm() + 1e-12)
    for _ in range(_ROUNDS):
        square = matrix @ matrix.T
        matrix = torch.addmm(
            matrix, torch.addmm(square, square, square, beta=cubic, alpha=quintic), matrix, beta=linear
        )
    return matrix


def _rms(tensor: Tensor) -> Tensor:
    return tensor.norm() / tensor.numel() ** 0.5
