"""The network in PyTorch."""

from __future__ import annotations

from pathlib import Path

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from stylecam.arrays import Bytes, Floats
from stylecam.offline.learning.wiring import Weights, wired

START = Path(__file__).with_name("start.npz")  # tools/training/start/README.md tells how it was made


def starting_weights() -> Weights:
    with np.load(START) as stored:
        return {name: stored[name].astype(np.float32) for name in stored}


class Network:
    def __init__(self, weights: Weights, device: str) -> None:
        self.tensors = {name: on_device(values, device).requires_grad_() for name, values in weights.items()}

    def __call__(self, planes: Tensor) -> Tensor:
        return wired(self, planes - 128 / 255)

    def weights(self) -> Weights:
        return {name: tensor.detach().cpu().numpy().copy() for name, tensor in self.tensors.items()}

    def convolved(self, name: str, maps: Tensor, *, stride: int = 1, rectified: bool = True) -> Tensor:
        maps = functional.conv2d(maps, self.tensors[f"{name}.weight"], self.tensors[f"{name}.bias"], stride, 1)
        return maps.relu_() if rectified else maps

    def added(self, first: Tensor, second: Tensor) -> Tensor:
        return first + second

    def doubled(self, maps: Tensor) -> Tensor:
        return functional.interpolate(maps, scale_factor=2.0, mode="bilinear")

    def unfolded(self, maps: Tensor) -> Tensor:
        return functional.pixel_shuffle(maps.float(), 2).sigmoid()


def on_device(values: Floats, device: str) -> Tensor:
    """A copy. Channels go last in memory, which is much the faster on a CPU."""
    tensor = torch.tensor(values, dtype=torch.float32, device=device)
    return tensor.contiguous(memory_format=torch.channels_last) if tensor.ndim == 4 else tensor


def as_tensor(pictures: Bytes, device: str) -> Tensor:
    """From (count, height, width, channels) to PyTorch's order, in 0..1."""
    return torch.from_numpy(pictures).to(device).permute(0, 3, 1, 2) / 255
