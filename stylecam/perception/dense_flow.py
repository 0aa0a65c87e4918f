"""Dense optical flow in both directions, for work that may take its time, and where it cannot be trusted."""

from __future__ import annotations

from dataclasses import dataclass

import cv2
import numpy as np

from stylecam.arrays import (
    Flow,
    Grey,
    Mask,
    Places,
    Size,
    X,
    Y,
    pixel_grid,
    resized,
    sampled,
    size_of,
    size_within,
)
from stylecam.perception.trace import SURE, Trace

_LONGEST_SIDE, _LEAST_SIDE = 480, 32
# Of DIS, for a small view and for the largest: the pixels between its patches, and its refinements. A small frame's
# paint shakes more for the same error, and more care costs little there.
_SIDES, _STRIDES, _REFINEMENTS = (320, _LONGEST_SIDE), (4, 6), (5, 2)
_DESCENTS = 6
_SURELY_FOLLOWS = 3  # levels of mean mismatch
_AGREED = 1.0  # pixels
_WORST_MISMATCH = 25  # levels: tau_e of Frigo et al., section IV-A
# Of the flow's square, and in squared pixels. Frigo et al. have 0.05, which DIS misses on bare walls.
_RELATIVE_SLACK, _SLACK = 0.01, 0.5


@dataclass(frozen=True, eq=False)
class Link:
    """How to get to a frame from a neighbouring one. Both flows are in the pixels of their own size."""

    back: Flow  # from each point of the frame to where it is in the neighbour
    forward: Flow  # from each point of the neighbour to where it is in the frame

    def reversed(self) -> Link:
        return Link(self.forward, self.back)

    def trace(self) -> Trace:
        """It is made anew each time, since many links wait in memory."""
        return Trace(size_of(self.back), self.back, SURE)

    def explains(self, frame: Grey, neighbour: Grey) -> bool:
        """Whether the neighbour, carried over, is so like the frame that there can be no cut between them."""
        return bool(cv2.mean(cv2.absdiff(frame, self.trace().carry(neighbour)))[0] < _SURELY_FOLLOWS)

    def judged(self, frame: Grey, neighbour: Grey) -> Trace:
        """Its reliability is 0 where the flow is occluded or inaccurate. Both pictures are of the flow's size.

        There, a round trip misses its start or leaves the picture, or the neighbour, carried over, is unlike the frame.
        """
        reliability, size = np.empty(frame.shape, np.float32), size_of(self.back)
        trace = Trace(size, self.back, reliability)
        forward = trace.carry(self.forward)
        miss = self.back + forward
        excess = miss * miss - _RELATIVE_SLACK * (self.back * self.back + forward * forward)
        occluded = (excess[..., X] + excess[..., Y] > _SLACK) | outside(trace.places(size), size)
        reliability[:] = ~occluded & (cv2.absdiff(frame, trace.carry(neighbour)) < _WORST_MISMATCH)
        return trace


class DenseFlow:
    """DIS (Kroeger et al. 2016), or DeepFlow's variational flow (Weinzaepfel et al. 2013)."""

    def __init__(self, kind: str) -> None:
        is_deep = kind == "deepflow"
        self._solver = cv2.optflow.createOptFlow_DeepFlow() if is_deep else _dis(finest=0)
        self._rough = None if is_deep else _dis(finest=1)

    def link(self, frame: Grey, neighbour: Grey) -> Link:
        """Both are from `flow_view`."""
        if not self._rough:
            return Link(self._solver.calc(frame, neighbour, None), self._solver.calc(neighbour, frame, None))
        stride, refinements = (round(np.interp(max(frame.shape), _SIDES, each)) for each in (_STRIDES, _REFINEMENTS))
        for solver in (self._solver, self._rough):
            solver.setPatchStride(stride)
        self._solver.setVariationalRefinementIterations(refinements)
        back = self._solver.calc(frame, neighbour, None)
        return Link(back, _inverse(back, self._rough.calc(neighbour, frame, None)))


def _dis(*, finest: int) -> cv2.DISOpticalFlow:
    dis = cv2.DISOpticalFlow.create(cv2.DISOPTICAL_FLOW_PRESET_MEDIUM)
    dis.setFinestScale(finest)
    dis.setGradientDescentIterations(_DESCENTS)
    dis.setVariationalRefinementIterations(min(_REFINEMENTS))
    return dis


def _inverse(back: Flow, rough: Flow) -> Flow:
    """The way forward: what undoes `back`, where a `rough` flow that way agrees. Elsewhere something is occluded."""
    here = pixel_grid(size_of(back))
    exact = -sampled(back, here + rough)
    return cv2.copyTo(exact, cv2.inRange(cv2.absdiff(exact, rough), (0, 0), (_AGREED, _AGREED)), rough)


def flow_view(luma: Grey) -> Grey:
    """A grey picture at the size at which its flow is found: half, within limits."""
    width, height = size_within(size_of(luma), min(max(luma.shape) / 2, _LONGEST_SIDE))
    return resized(luma, (max(width, _LEAST_SIDE), max(height, _LEAST_SIDE)))


def outside(places: Places, size: Size) -> Mask:
    return cv2.inRange(places, (-1.0, -1.0), (float(size[0]), float(size[1]))) == 0
