"""How far a network's picture is from the painter's: in pixels, in features, and in the features' local statistics.

The first two place things (Johnson, Alahi and Fei-Fei 2016). The third asks only for the right kinds of mark in each
small square (Gatys, Ecker and Bethge 2016), which keeps lines crisp where their exact place cannot be known. The
features are those of WCT's small encoder, which is bundled, and in the same time taught as much as VGG-16's did.
"""

from __future__ import annotations

from typing import NamedTuple

import onnx
import torch
from torch import Tensor
from torch.nn import functional

from stylecam.models.wct import BUNDLED
from stylecam.offline.learning.network import on_device

_PIXELS, _FEATURES, _STATISTICS = 4.0, 1.0, 1.0
_POOLED, _TAPPED = (1, 2, 4), (0, 1, 3, 4)  # the encoder's convolutions that follow a pooling, and that end a level
_SQUARE, _LEAST_SQUARE = 32, 8  # in pixels, and in features
_FLOOR = 0.3  # of the mean deviation, lest a channel that is all but silent count most


class Judged(NamedTuple):
    pictures: Tensor
    levels: list[Tensor]  # of their features, the finest first


class Losses:
    """`paintings` is a batch of the look's, by which each feature is brought to one scale."""

    def __init__(self, paintings: Tensor) -> None:
        stored = onnx.load(BUNDLED / "encoder4.onnx").graph.initializer
        values = [on_device(onnx.numpy_helper.to_array(each), paintings.device) for each in stored if each.dims]
        self._convolutions = list(zip(values[::2], values[1::2], strict=True))
        levels = self._encoded(paintings)
        deviations = [each.std((0, 2, 3), keepdim=True) for each in levels]
        self._means = [each.mean((0, 2, 3), keepdim=True) for each in levels]
        self._scales = [1 / (each + _FLOOR * each.mean() + 1e-3) for each in deviations]

    def __call__(self, made: Judged, wanted: Judged) -> Tensor:
        total = _PIXELS * (made.pictures - wanted.pictures).abs().mean()
        for ours, theirs in zip(made.levels, wanted.levels, strict=True):
            side = max(_LEAST_SQUARE, _SQUARE * ours.shape[2] // made.pictures.shape[2])
            apart = (ours - theirs).abs().mean(dtype=torch.float32)
            unlike = _relative_gap(_grams(ours, side), _grams(theirs, side))
            total = total + (_FEATURES * apart + _STATISTICS * unlike) / len(_TAPPED)
        return total

    def judged(self, pictures: Tensor) -> Judged:
        levels = zip(self._encoded(pictures), self._means, self._scales, strict=True)
        return Judged(pictures, [(maps - mean.to(maps.dtype)) * scale.to(maps.dtype) for maps, mean, scale in levels])

    def _encoded(self, pictures: Tensor) -> list[Tensor]:
        maps, levels = (pictures - 0.5).contiguous(memory_format=torch.channels_last), []
        for number, (weight, bias) in enumerate(self._convolutions):
            maps = functional.max_pool2d(maps, 2) if number in _POOLED else maps
            maps = functional.conv2d(maps, weight, bias, padding=1).relu_()
            levels += [maps] * (number in _TAPPED)
        return levels


def _grams(maps: Tensor, side: int) -> Tensor:
    """A row for each square."""
    count, channels, height, width = maps.shape
    squares = maps.permute(0, 2, 3, 1).reshape(count, height // side, side, width // side, side, channels)
    vectors = squares.transpose(2, 3).reshape(-1, side * side, channels)
    return (vectors.mT @ vectors).float().flatten(1) / side**2


def _relative_gap(ours: Tensor, theirs: Tensor) -> Tensor:
    """Partly over each square's own strength, so that quiet paint counts too."""
    strength = theirs.norm(dim=1)
    return (2 * (ours - theirs).norm(dim=1) / (strength + strength.mean() + 1e-2)).mean()
