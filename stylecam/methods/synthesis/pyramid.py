"""The painting and the guides, packed for the kernels at each resolution."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from stylecam.arrays import Array, Bytes, DeviceArray, Floats, Mask
from stylecam.errors import StylecamError
from stylecam.kernels import Device
from stylecam.kernels.cpu.synthesis.pyramid import halve, interleave
from stylecam.kernels.cpu.vectors.stacks import UNIT_WEIGHT, new_stack
from stylecam.methods.synthesis.inputs import MOST_PAINT_CHANNELS, Guide, layered
from stylecam.methods.synthesis.lattice import whole_patches
from stylecam.methods.synthesis.settings import SynthesisSettings


@dataclass(frozen=True)
class Weights:
    """The weight of each channel of a stack, as the kernels' whole numbers."""

    channels: Floats
    emphases: list[tuple[slice, Floats]]  # which channels, and their factor at each pixel
    unit: float  # what a squared gap of 1 at a weight of 1 costs

    def halved(self) -> Weights:
        return replace(self, emphases=[(which, _pooled(factors, np.add) / 4) for which, factors in self.emphases])

    def over(self, target: Bytes, size: int, device: Device) -> DeviceArray:
        """An int16 stack like `target`. Without emphasis, all its patch rows share the memory of one."""
        shape = target.shape if self.emphases else (1, size, target.shape[2])
        stack = new_stack(shape, np.int16)
        stack.reshape(shape[0], -1)[:] = np.tile(np.rint(self.channels).clip(max=2**15 - 1).astype(np.int16), shape[1])
        for which, factors in self.emphases:
            stack[..., which] = np.rint(factors * self.channels[which.start]).astype(np.int16)[..., None]
        return device.put(stack) if self.emphases else device.repeated(stack, target.shape)


@dataclass(frozen=True)
class Level:
    """Stacks of paint and guides. A `Matching` paints the picture in its target's paint channels."""

    source: Bytes
    target: Bytes
    channels: int  # of paint
    weights: Weights
    source_mask: Mask | None
    target_mask: Mask | None
    scale: int = 1  # full-size pixels along a side of one of its own

    def halved(self) -> Level:
        source_mask = None if self.source_mask is None else _pooled(self.source_mask, np.logical_and)
        target_mask = None if self.target_mask is None else _pooled(self.target_mask, np.logical_or)
        source, target = _halved(self.source), _halved(self.target)
        return Level(source, target, self.channels, self.weights.halved(), source_mask, target_mask, 2 * self.scale)

    def holds(self, size: int) -> bool:
        """Whether the source mask leaves room for a square of this size."""
        return self.source_mask is None or bool(whole_patches(self.source_mask, size).any())


def build_pyramid(
    style: Bytes,
    guides: Sequence[Guide],
    settings: SynthesisSettings,
    source_mask: Mask | None,
    target_mask: Mask | None,
) -> list[Level]:
    """The levels from fine to coarse. As in ebsynth, the coarsest is still more than two patches across."""
    paint, size = layered(style), settings.patch_size
    shape = guides[0].target.shape
    guides = [guide for guide in guides if guide.weight > 0]
    weights = _weigh(paint.shape[2], guides, settings)
    source = _stacked([paint, *(guide.source for guide in guides)], paint.shape, 0)
    target = _stacked([guide.target for guide in guides], shape, paint.shape[2])
    levels = [Level(source, target, paint.shape[2], weights, source_mask, target_mask)]
    if not levels[0].holds(size):
        raise StylecamError(f"the source mask leaves no room for one patch of {size}x{size}")
    shortest = min(*paint.shape[:2], *shape[:2])
    while len(levels) != settings.levels and shortest >> len(levels) > 2 * size:
        coarser = levels[-1].halved()
        if not coarser.holds(size + 2):
            break
        levels.append(coarser)
    return levels


def _weigh(paint_channels: int, guides: Sequence[Guide], settings: SynthesisSettings) -> Weights:
    """Scale the weights up as far as 15 bits for each, and 31 for the worst patch's distance, allow."""
    channels = [settings.style_weight / paint_channels] * paint_channels
    peaks, emphases = channels.copy(), []
    for guide in guides:
        count = layered(guide.source).shape[2]
        peak = 1.0
        if guide.emphasis is not None:
            emphases.append((slice(len(channels), len(channels) + count), np.asarray(guide.emphasis, np.float32)))
            peak = float(np.max(guide.emphasis))
        channels += [guide.weight / count] * count
        peaks += [guide.weight / count * peak] * count
    channels += [0.0] * (MOST_PAINT_CHANNELS - len(channels))
    largest_sum = 2**30 * UNIT_WEIGHT / (255 * settings.patch_size) ** 2
    factor = min((2**15 - 2) / max(peaks), largest_sum / sum(peaks)) if any(peaks) else UNIT_WEIGHT
    return Weights(np.array(channels) * factor, emphases, factor / UNIT_WEIGHT)


def _stacked(pictures: Sequence[Bytes], shape: tuple[int, ...], start: int) -> Bytes:
    layers = [np.require(layered(picture), requirements=["C", "W"]) for picture in pictures]
    stack = new_stack((*shape[:2], max(start + sum(layer.shape[2] for layer in layers), MOST_PAINT_CHANNELS)))
    for layer in layers:
        interleave(layer, stack, start, work=layer.size)
        start += layer.shape[2]
    return stack


def _halved(stack: Bytes) -> Bytes:
    height, width, depth = stack.shape
    coarse = new_stack(((height + 1) // 2, (width + 1) // 2, depth))
    halve(stack, coarse, work=coarse.size)
    return coarse


def _pooled(values: Array, join: np.ufunc) -> Array:
    """At half the size, with each square of four joined."""
    even = np.pad(values, [(0, side % 2) for side in values.shape], "edge")
    rows = join(even[::2], even[1::2])
    return join(rows[:, ::2], rows[:, 1::2])
