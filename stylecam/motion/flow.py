"""Optical flow between frames, how far to trust it, and cuts."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import cv2
import numpy as np

from stylecam.arrays import Array, Size, pixel_grid, ramp, resized, sampled, size_of, size_within
from stylecam.motion.nodes import at_nodes

_FLOW_SIDE = 160  # at which the flow is kept and checked; it is found at twice this
_LEAST_SIDE = 32  # DIS needs room for its patches
_NOISE = 0.45  # grey levels of change, after shrinking and smoothing, that a still scene shows
_WORST_MISMATCH = 25  # grey levels: the accuracy threshold of Frigo et al., section IV-A
_CUT_LIKENESS, _CUT_RELIABILITY = 0.8, 0.35


@dataclass(frozen=True, eq=False)
class Motion:
    """How one frame follows from the last. The arrays are float32, at a reduced size."""

    frame: Size
    back: Array  # x, y in frame pixels from each point to where it was
    reliability: Array  # 0..1
    texture: Array  # 0..1: whether there is anything here to follow
    cut: bool = False  # nothing carries over: a first frame, a new size or a new shot

    @cached_property
    def back_at_nodes(self) -> Array:
        return at_nodes(self.back, self.frame)

    def carry(self, picture: Array) -> Array:
        """A picture of the last frame, at any resolution, moved to where things are now."""
        size = size_of(picture)
        back = cv2.resize(cv2.transform(self.back, np.diag(np.divide(size, self.frame))), size)
        return sampled(picture, back + pixel_grid(size))

    def back_at(self, points: Array) -> Array:
        places = (points + 0.5) * np.divide(size_of(self.back), self.frame) - 0.5
        return sampled(self.back, places[None].astype(np.float32))[0]


class Flow:
    """DIS flow (Kroeger et al. 2016) over a stream of frames."""

    def __init__(self) -> None:
        self._back, self._forward = _dis(finest_scale=0), _dis(finest_scale=2)
        self._before: tuple[Size, Array, Array] | None = None

    def follow(self, luma: Array, frame: Size) -> Motion:
        """The motion up to `luma`, a grey picture of a frame of size `frame`."""
        width, height = size_within(frame, _FLOW_SIDE)
        size = max(width, _LEAST_SIDE), max(height, _LEAST_SIDE)
        fine = resized(luma, (2 * size[0], 2 * size[1]))
        now = resized(fine.astype(np.float32), size)
        last, self._before = self._before, (frame, fine, now)
        if last is None or last[0] != frame:
            return _cut(frame, now)
        _, fine_before, before = last
        back = resized(self._back.calc(fine, fine_before, None), size) / 2
        forward = resized(self._forward.calc(fine_before, fine, None), size) / 2
        places = back + pixel_grid(size)
        carried = sampled(before, places)
        mismatch = _local(cv2.absdiff(now, carried))
        reliability = _consistency(back, sampled(forward, places)) * ramp(mismatch, _WORST_MISMATCH, 5)
        texture = _texture(now)
        if _is_cut(now, carried, reliability, texture):
            return _cut(frame, now)
        # Flow spills from a moving thing onto its surroundings; keep it only where it explains a change.
        moving = ramp(_local(cv2.absdiff(now, before)) - np.maximum(0.9 * mismatch, _NOISE), 0, 0.3)
        back = cv2.transform(back * cv2.merge([moving, moving]), np.diag(np.divide(frame, size_of(now))))
        return Motion(frame, back, np.maximum(reliability, 1 - moving) * ramp(mismatch, _WORST_MISMATCH, 5), texture)


def _dis(finest_scale: int) -> cv2.DISOpticalFlow:
    dis = cv2.DISOpticalFlow.create(cv2.DISOPTICAL_FLOW_PRESET_ULTRAFAST)
    dis.setFinestScale(finest_scale)
    import os;dis.setPatchStride(int(os.environ.get('PS',6)) if finest_scale==0 else 4);dis.setGradientDescentIterations(8)
    return dis


def _cut(frame: Size, small: Array) -> Motion:
    nothing = np.zeros(small.shape, np.float32)
    return Motion(frame, np.zeros((*small.shape, 2), np.float32), nothing, nothing, cut=True)


def _local(values: Array) -> Array:
    return cv2.blur(values, (5, 5))


def _length(flow: Array) -> Array:
    return cv2.magnitude(*cv2.split(flow))


def _consistency(back: Array, forward: Array) -> Array:
    """1 where going back and then forward returns to the start, with more slack for faster motion."""
    return ramp(_length(back + forward) / (0.3 + 0.2 * _length(back)), 2.5, 1)


def _texture(grey: Array) -> Array:
    slope = cv2.magnitude(cv2.Sobel(grey, -1, 1, 0, scale=1 / 8), cv2.Sobel(grey, -1, 0, 1, scale=1 / 8))
    return ramp(_local(slope), 0.3, 4)


def _is_cut(now: Array, carried: Array, reliability: Array, texture: Array) -> bool:
    """The flow neither explains the frame nor agrees with itself. A change of exposure alone is no cut."""
    if np.sum(reliability * (texture + 0.1)) > _CUT_RELIABILITY * np.sum(texture + 0.1):
        return False
    a, b = now - now.mean(), carried - carried.mean()
    return bool(np.sum(a * b) < _CUT_LIKENESS * np.sqrt(np.sum(a * a) * np.sum(b * b)))
