"""Optical flow between frames, how far to trust it, and cuts."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import cv2
import numpy as np

from stylecam.arrays import (
    A,
    Floats,
    Flow,
    Grey,
    Mask,
    Plane,
    Size,
    packed,
    pixel_grid,
    ramp,
    resized,
    sampled,
    size_of,
    size_within,
)
from stylecam.kernels import CELL, follow, masks
from stylecam.kernels import flow as kernels
from stylecam.kernels.cpu.vectors.pixels import QUAD
from stylecam.perception.trace import Trace

_COARSEST_SIDE = 80
_LEAST_SIDE = 24  # DIS needs room for its patches
_DESCENTS = 6  # of DIS's 12: the refinement does the rest
_SLOW = 1.0  # coarsest pixels: motion that hides too little for the way forward to differ
_WORST_MISMATCH = 25  # grey levels: the accuracy threshold of Frigo et al., section IV-A
_NOISE_MISMATCH = 5  # levels that cost no accuracy
_SURPRISING = 2, 8  # levels of mismatch: for no surprise, and for full
_SLACK, _SLACK_PER_PIXEL = 0.3, 0.2  # coarsest pixels by which a round trip may miss, and more for its length
_INCONSISTENT = 2.5  # times that slack
_TEXTURED = 0.1, 3  # levels a pixel: the slopes of a bare wall, and of all that the flow needs
_TEXTURE_LASTS = 3  # frames, while motion is slow
_LOST_RELIABILITY, _LOST_TEXTURE = 0.5, 0.3
_EVENT = 0.003  # share of the frame
_CUT_LIKENESS, _CUT_RELIABILITY = 0.8, 0.35  # a cut has less correlation than the one, and less trust than the other
_BARE_WEIGHT = 0.1  # of a place with no texture, in judging that
_SOBEL = 1 / 8  # makes its result levels a pixel


@dataclass(frozen=True, eq=False)
class Motion(Trace):
    """How one frame follows from the last. The arrays are at a reduced size."""

    surprise: Plane  # 0..1: how much has changed that the flow does not explain
    texture: Plane  # 0..1: whether there is anything here to follow
    cut: bool = False  # nothing carries over: a first frame, a new size or a new shot

    @cached_property
    def lost(self) -> Mask:
        """Where there is something to follow and the flow has failed to."""
        return (self.reliability < _LOST_RELIABILITY) & (self.texture > _LOST_TEXTURE)

    @cached_property
    def lost_share(self) -> float:
        return np.count_nonzero(self.lost) / self.lost.size

    @property
    def is_eventful(self) -> bool:
        """Whether the flow is lost in more than a blink or a word would account for."""
        return self.lost_share > _EVENT

    def of(self, share: Plane, stiffness: float) -> Motion:
        """The motion of what `share` (0..1, any resolution) marks, continued smoothly beyond it and over flat areas."""
        trust = self.reliability * self.texture * resized(share, size_of(self.back))
        return replace(self, back=spread(self.back, trust, stiffness))

    def carry(self, picture: A, interpolation: int = cv2.INTER_LINEAR) -> A:
        """Four bytes to a pixel, as shares have, take a quicker way."""
        is_packed = picture.shape[2:] == (4,) and picture.dtype == np.uint8 and picture.shape[1] >= QUAD
        if not is_packed or interpolation != cv2.INTER_LINEAR:
            return super().carry(picture, interpolation)
        carried = np.empty_like(picture)
        masks.carry(packed(picture), self.back, *self.frame, packed(carried))
        return carried

    def carry_grey(self, grey: Grey) -> Grey:
        """By that quicker way."""
        return cv2.extractChannel(self.carry(cv2.cvtColor(grey, cv2.COLOR_GRAY2RGBA)), 0)

    def back_at(self, points: Floats) -> Flow:
        places = (points + 0.5) * np.divide(size_of(self.back), self.frame) - 0.5
        return sampled(self.back, places[None].astype(np.float32))[0]


class Carried:
    """A mask that goes with the picture and is seldom looked at. Only the way back to it is kept up."""

    def __init__(self, mask: Grey) -> None:
        self._mask = mask
        self._way: Motion | None = None

    def follow(self, motion: Motion) -> None:
        self._way = motion if self._way is None else replace(motion, back=motion.back + motion.carry(self._way.back))

    def now(self) -> Grey:
        return self._mask if self._way is None else self._way.carry(self._mask)


class FlowTracker:
    """Coarse DIS flow (Kroeger et al. 2016) refined at finer scales. Fast motion is checked against the way back.

    While motion is slow, the last flow is refined instead, unless that leaves something unexplained.
    """

    def __init__(self) -> None:
        self._dis = cv2.DISOpticalFlow.create(cv2.DISOPTICAL_FLOW_PRESET_ULTRAFAST)
        self._dis.setFinestScale(0)
        self._dis.setGradientDescentIterations(_DESCENTS)
        self._before: tuple[Size, list[Grey]] | None = None
        self._calm: Flow | None = None  # the last flow, in the coarsest pixels, if it was slow and nowhere lost
        self._texture: Plane
        self._texture_age = 0

    def follow(self, luma: Grey, frame: Size) -> Motion:
        """The motion up to `luma`, which shows a frame of size `frame`."""
        width, height = (max(side, _LEAST_SIDE) for side in size_within(frame, _COARSEST_SIDE))
        pyramid = [resized(luma, (CELL * width, CELL * height))]
        for factor in (2, 1):
            pyramid.append(resized(pyramid[-1], (factor * width, factor * height)))
        last, self._before = self._before, (frame, pyramid)
        if last is None or last[0] != frame:
            self._calm = None
            return _cut(frame, (width, height))
        self._texture_age = (self._texture_age + 1) % _TEXTURE_LASTS if self._calm is not None else 0
        texture = self._texture = self._texture if self._texture_age else _texture(pyramid[1], (width, height))
        if self._calm is not None:
            rough = _refined(pyramid[-1], last[1][-1], self._calm)
            if _is_slow(rough) and not (motion := self._motion(frame, pyramid, last[1], texture, rough)).lost_share:
                return motion
        rough = self._dis.calc(pyramid[-1], last[1][-1], None)
        forward = None if _is_slow(rough) else self._dis.calc(last[1][-1], pyramid[-1], None)
        return self._motion(frame, pyramid, last[1], texture, rough, forward)

    def _motion(
        self, frame: Size, now: list[Grey], before: list[Grey], texture: Plane, rough: Flow, forward: Flow | None = None
    ) -> Motion:
        """Between two pyramids. `rough` is the way back in their coarsest pixels; fast motion has a way `forward`."""
        back, size = rough, size_of(texture)
        for level in (1, 0):  # one turn leaves fast motion short, and the paint would slip
            back = _refined(now[level], before[level], 2 * back, turns=1 if forward is None else 2)
        back /= CELL
        grey, here = now[-1].astype(np.float32), pixel_grid(size)
        carried = sampled(before[-1].astype(np.float32), back + here)
        mismatch = cv2.blur(cv2.absdiff(grey, carried), (3, 3))
        reliability = ramp(mismatch, _WORST_MISMATCH, _NOISE_MISMATCH)
        if forward is not None:
            reliability *= _consistency(rough, rough + sampled(forward, rough + here))
        self._calm = None
        if _is_cut(grey, carried, reliability, texture):
            return _cut(frame, size)
        in_frame = cv2.transform(back, np.diag(np.divide(frame, size)))
        motion = Motion(frame, in_frame, reliability, ramp(mismatch, *_SURPRISING), texture)
        self._calm = back if forward is None and not motion.lost_share else None
        return motion


def _is_slow(rough: Flow) -> bool:
    return bool(cv2.norm(rough, cv2.NORM_INF) < _SLOW)


def spread(flow: Flow, weights: Plane, stiffness: float) -> Flow:
    """`flow` where `weights` is well above `stiffness`, filled smoothly from there elsewhere."""
    filled = np.empty_like(flow)
    kernels.spread(flow, weights.astype(np.float32, copy=False), stiffness, filled)
    return filled


def _refined(now: Grey, before: Grey, rough: Flow, turns: int = 1) -> Flow:
    """Flow in the pixels of `now`, one vector to a cell. The median throws out windows that went astray."""
    flow, slopes = cv2.resize(rough, (now.shape[1] // CELL, now.shape[0] // CELL)), np.empty((2, *now.shape), np.int16)
    kernels.slopes(now, *slopes)
    for _ in range(turns):
        found = np.empty_like(flow)
        follow.refine(now, *slopes, before, flow, found)
        kernels.medians(found.reshape(len(flow), -1), flow.reshape(len(flow), -1))
        flow = cv2.GaussianBlur(flow, (3, 3), 0)
    return flow


def _cut(frame: Size, size: Size) -> Motion:
    nothing = np.zeros(size[::-1], np.float32)
    return Motion(frame, np.zeros((*nothing.shape, 2), np.float32), nothing, nothing, nothing, cut=True)


def _length(flow: Flow) -> Plane:
    return cv2.magnitude(*cv2.split(flow))


def _consistency(back: Flow, astray: Flow) -> Plane:
    """1 where going back and then forward returns to the start, with more slack for faster motion."""
    return ramp(_length(astray) / (_SLACK + _SLACK_PER_PIXEL * _length(back)), _INCONSISTENT, 1)


def _texture(grey: Grey, size: Size) -> Plane:
    slope = cv2.magnitude(*(cv2.Sobel(grey, cv2.CV_32F, dx, 1 - dx, scale=_SOBEL) for dx in (1, 0)))
    return ramp(cv2.blur(resized(slope, size), (3, 3)), *_TEXTURED)


def _is_cut(now: Plane, carried: Plane, reliability: Plane, texture: Plane) -> bool:
    """The flow neither explains the frame nor agrees with itself. A change of exposure alone is no cut."""
    weights = texture + _BARE_WEIGHT
    if np.vdot(reliability, weights) > _CUT_RELIABILITY * cv2.sumElems(weights)[0]:
        return False
    a, b = now - now.mean(), carried - carried.mean()
    return bool(np.mean(a * b) < _CUT_LIKENESS * max(a.std() * b.std(), 1))
