"""Dense optical flow in both directions, for work that may take its time, and where it cannot be trusted."""

from __future__ import annotations

from dataclasses import dataclass

import cv2
import numpy as np

from stylecam.arrays import A, Flow, Grey, Mask, Places, Plane, Size, pixel_grid, resized, sampled, size_of, size_within

_LONGEST_SIDE, _LEAST_SIDE = 480, 32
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

    def at(self, size: Size) -> Flow:
        """`back` for a picture of `size`."""
        return cv2.resize(cv2.transform(self.back, np.diag(np.divide(size, size_of(self.back)))), size)

    def carry(self, picture: A, interpolation: int = cv2.INTER_LINEAR) -> A:
        """A picture of the neighbour, at any resolution, moved to where things are in the frame."""
        size = size_of(picture)
        return sampled(picture, cv2.add(self.at(size), pixel_grid(size)), interpolation)

    def occluded(self) -> Mask:
        """Where going to the neighbour and back does not return to the start, or leaves the picture."""
        size = size_of(self.back)
        places = self.back + pixel_grid(size)
        forward = sampled(self.forward, places)
        slack = _RELATIVE_SLACK * (_squared(self.back) + _squared(forward)) + _SLACK
        return (_squared(self.back + forward) > slack) | outside(places, size)

    def inaccurate(self, frame: Grey, neighbour: Grey) -> Mask:
        """Where the neighbour, carried over, is unlike the frame. Both are of the flow's size."""
        return cv2.absdiff(frame, self.carry(neighbour)) >= _WORST_MISMATCH


class DenseFlow:
    """DIS (Kroeger et al. 2016) near its medium preset, or DeepFlow's variational flow (Weinzaepfel et al. 2013)."""

    def __init__(self, kind: str) -> None:
        self._solver: cv2.DenseOpticalFlow
        if kind == "deepflow":
            self._solver = cv2.optflow.createOptFlow_DeepFlow()
        else:
            self._solver = dis = cv2.DISOpticalFlow.create(cv2.DISOPTICAL_FLOW_PRESET_MEDIUM)
            dis.setFinestScale(0)
            dis.setGradientDescentIterations(8)  # with the preset's 25 it is slower, and the paint shakes more

    def link(self, frame: Grey, neighbour: Grey) -> Link:
        """Both are from `flow_view`."""
        return Link(self._solver.calc(frame, neighbour, None), self._solver.calc(neighbour, frame, None))


def flow_view(luma: Grey) -> Grey:
    """A grey picture at the size at which its flow is found: half, within limits."""
    width, height = size_within(size_of(luma), min(max(luma.shape) / 2, _LONGEST_SIDE))
    return resized(luma, (max(width, _LEAST_SIDE), max(height, _LEAST_SIDE)))


def outside(places: Places, size: Size) -> Mask:
    return cv2.inRange(places, (-1.0, -1.0), (float(size[0]), float(size[1]))) == 0


def _squared(flow: Flow) -> Plane:
    return cv2.transform(flow * flow, np.ones((1, 2), np.float32))
