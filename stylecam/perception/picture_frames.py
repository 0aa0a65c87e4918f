"""Finds the four straight edges of a picture that hangs in the room."""

from __future__ import annotations

from itertools import product

import cv2
import numpy as np

from stylecam.arrays import Floats, Grey, Places, X, Y, sampled
from stylecam.models.face import Face

_SLANT = 0.25  # the steepest slope of a level edge, and the like for an upright one
_CLEARANCE, _FARTHEST = 0.5, 5.0  # face sizes from a face's middle to an edge of its picture
_LINES = 6  # that are tried for each side
_EDGE = 8  # levels across two pixels
_SUPPORT, _BOTTOM_SUPPORT = 0.7, 0.85  # the share of each side that must be seen: the sitter may hide a corner
_OVERRUN = 0.4  # the most of a side's continuations that may be edges too, as a desk's or a shelf's are
_ALONG, _PAST = np.linspace(0.04, 0.96, 32), np.r_[np.linspace(-0.25, -0.1, 6), np.linspace(1.1, 1.25, 6)]


class Edges:
    """The straight edges of a reduced frame."""

    def __init__(self, luma: Grey) -> None:
        found = cv2.createLineSegmentDetector().detect(luma)[0]
        self._segments = np.zeros((0, 2, 2), np.float32) if found is None else found.reshape(-1, 2, 2)
        slopes = (np.abs(cv2.Sobel(luma, cv2.CV_32F, axis, 1 - axis, scale=1 / 4)) for axis in (1, 0))
        across, down = slopes
        upright, level = ((one > _EDGE) & (one > 2 * other) for one, other in ((across, down), (down, across)))
        self._level, self._upright = (
            np.pad(cv2.dilate(each.view(np.uint8), np.ones((3, 3), np.uint8))[1:-1, 1:-1], 1)
            for each in (level, upright)
        )

    def frames_around(self, face: Face) -> list[Places]:
        """The corners, clockwise from the upper left, of each closed frame around `face`; the largest first."""
        sides = [self._lines(face, axis, sign) for axis, sign in ((Y, -1), (X, 1), (Y, 1), (X, -1))]
        if not all(len(each) for each in sides):
            return []
        lines = np.array(list(product(*sides)))
        meetings = np.cross(np.roll(lines, 1, axis=1), lines)
        corners = (meetings[..., :2] / meetings[..., 2:]).astype(np.float32)
        support, overrun = self._seen(corners, _ALONG), self._seen(corners, _PAST)
        is_closed = (support.min(axis=1) > _SUPPORT) & (support[:, 2] > _BOTTOM_SUPPORT)
        return sorted(corners[is_closed & (overrun.max(axis=1) < _OVERRUN)], key=cv2.contourArea, reverse=True)

    def _lines(self, face: Face, axis: int, sign: int) -> Floats:
        """The longest on one side of the face, in homogeneous coordinates."""
        offsets = (self._segments - face.centre) / face.size
        run, rise = (np.ptp(offsets[..., each], axis=1) for each in (1 - axis, axis))
        away, aside = sign * offsets[..., axis].mean(axis=1), np.abs(offsets[..., 1 - axis]).min(axis=1) - run
        fits = (rise < _SLANT * run) & (run > 0.4) & (away > _CLEARANCE) & (away < _FARTHEST) & (aside < 0.5)
        ends = self._segments[fits][np.argsort(-run[fits], kind="stable")[:_LINES]].astype(float)
        return np.cross(*np.pad(ends, ((0, 0), (0, 0), (0, 1)), constant_values=1).transpose(1, 0, 2))

    def _seen(self, corners: Places, steps: Floats) -> Floats:
        """For each side of each frame, the share of those `steps` along it that are on an edge."""
        places = corners[..., None, :] + steps[:, None] * (np.roll(corners, -1, axis=1) - corners)[..., None, :]
        edges = (self._level, self._upright) * 2
        found = [sampled(edges[side], places[:, side].astype(np.float32), cv2.INTER_NEAREST) for side in range(4)]
        return np.mean(found, axis=2).T
