"""A plate of the room without its people, learnt as the frames go by."""

from __future__ import annotations

from typing import NamedTuple

import cv2
import numpy as np

from stylecam.arrays import CHROMA, LUMA, NEUTRAL, Bytes, Floats, Grey, Mask, Ycc, size_of

_WEIGHTS = np.array([[1, 2.5, 2.5]], np.float32)  # of luma and chroma in a difference: light changes luma most
_SAME, _CHANGED = 9, 22  # levels of that difference
_SHADE = 0.6, 1.15  # how much a shadow may darken a place, or its passing brighten it
_SHADE_CHROMA = 4  # levels by which that may tint it
_RATE = 0.3  # of the way to the frame, at each lesson
_NEIGHBOURS = np.ones((3, 3), np.uint8)
_CORNERS, _LEAST_CORNERS = 40, 6  # by which the plate is kept on the picture
_SLIP = 0.25  # pixels by which it may be off
_SPARSE = 4  # pixels between those that the exposure is judged by


class Comparison(NamedTuple):
    """Masks of a frame. A place is in neither if it has not been seen, or is only in shadow."""

    same: Grey
    changed: Grey


class Room:
    """It follows the camera's exposure, and its motion so far as that is a shift, a turn and a zoom."""

    def __init__(self, ycc: Ycc) -> None:
        self.plate: Ycc = ycc.copy()
        self.known: Grey = np.zeros(ycc.shape[:2], np.uint8)

    def learn(self, ycc: Ycc, clear: Grey) -> None:
        """`clear` is where the frame shows the room."""
        cv2.copyTo(cv2.addWeighted(self.plate, 1 - _RATE, ycc, _RATE, 0), clear, self.plate)
        cv2.copyTo(ycc, cv2.subtract(clear, self.known), self.plate)
        self.known = cv2.max(self.known, clear)

    def forget(self, where: Grey) -> None:
        self.known = cv2.subtract(self.known, where)

    def unlike(self, ycc: Ycc) -> Grey:
        """A mask of where a frame differs plainly: a quick look, which allows for nothing."""
        return cv2.min(cv2.compare(difference(ycc, self.plate), _CHANGED, cv2.CMP_GT), self.known)

    def align(self, ycc: Ycc, clear: Grey) -> bool:
        """Move and expose the plate as the camera now has the room. Returns whether the camera has moved."""
        usable = cv2.min(self.known, clear)
        before, now = (cv2.extractChannel(each, LUMA) for each in (self.plate, ycc))
        matrix = _camera_motion(before, now, usable)
        if matrix is not None:
            size = size_of(ycc)
            self.plate = cv2.warpAffine(
                self.plate, matrix, size, flags=cv2.INTER_CUBIC, borderMode=cv2.BORDER_REPLICATE
            )
            self.known = cv2.warpAffine(self.known, matrix, size, flags=cv2.INTER_NEAREST)
        some = np.s_[::_SPARSE, ::_SPARSE]
        if (where := usable[some] > 0).any():
            was, has = self.plate[some][where].astype(np.float32), ycc[some][where]
            exposure = np.column_stack([np.eye(3), np.median(has - was, axis=0)])
            exposure[LUMA] = np.median((has[:, LUMA] + np.float32(1)) / (was[:, LUMA] + 1)), 0, 0, 0
            self.plate = cv2.transform(self.plate, exposure)
        return matrix is not None

    def compared(self, ycc: Ycc) -> Comparison:
        """A place has changed only if its colour is not among its neighbours' either, since edges tremble."""
        low, high = cv2.erode(self.plate, _NEIGHBOURS), cv2.dilate(self.plate, _NEIGHBOURS)
        beyond = cv2.max(cv2.subtract(low, ycc), cv2.subtract(ycc, high))
        gap = cv2.transform(beyond, _WEIGHTS)
        changed = cv2.compare(gap, _CHANGED, cv2.CMP_GT) & cv2.erode(self.known, _NEIGHBOURS)
        where = np.flatnonzero(changed > 0)
        changed.flat[where[_is_shade(*(each.reshape(-1, 3).take(where, axis=0) for each in (ycc, self.plate)))]] = 0
        same = cv2.compare(difference(ycc, self.plate), _SAME, cv2.CMP_LT)
        return Comparison(cv2.min(same, self.known), changed)


def _is_shade(now: Bytes, was: Bytes) -> Mask:
    """Whether each of a list of colours is the other's in more or less light."""
    ratio = now[:, LUMA] / (was[:, LUMA] + np.float32(1))
    expected = (was[:, CHROMA] - np.float32(NEUTRAL)) * (0.5 + 0.5 * ratio[:, None]) + NEUTRAL
    red, blue = (np.abs(now[:, CHROMA] - expected) <= _SHADE_CHROMA).T
    return (ratio > _SHADE[0]) & (ratio < _SHADE[1]) & red & blue


def difference(first: Ycc, second: Ycc) -> Grey:
    return cv2.transform(cv2.absdiff(first, second), _WEIGHTS)


def _camera_motion(before: Grey, now: Grey, usable: Grey) -> Floats | None:
    """None if the camera is still, or the room too bare to tell. If near and far things disagree, it moves nothing."""
    half = (before.shape[1] // 2, before.shape[0] // 2)
    inner = cv2.erode(cv2.resize(usable, half), np.ones((7, 7), np.uint8))
    corners = cv2.goodFeaturesToTrack(cv2.resize(before, half), _CORNERS, 0.02, 6, mask=inner)
    if corners is None or len(corners) < _LEAST_CORNERS:
        return None
    corners = 2 * corners + 0.5
    moved, *_ = cv2.calcOpticalFlowPyrLK(before, now, corners, None, winSize=(13, 13), maxLevel=2)
    if np.median(np.abs(moved - corners).max(axis=2)) < _SLIP:
        return None
    matrix, agreed = cv2.estimateAffinePartial2D(corners, moved, ransacReprojThreshold=0.7)
    return matrix if matrix is not None and 2 * agreed.sum() > len(corners) else np.eye(2, 3)
