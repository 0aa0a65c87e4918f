"""The figure in one reduced frame, by the two segmenters."""

from __future__ import annotations

import math
from collections.abc import Sequence, Set
from functools import reduce

import cv2
import numpy as np

from stylecam.arrays import LEVELS, LUMA, Grey, Image, Ycc, ramp, resized, size_of, size_within
from stylecam.models.face import OVAL, Face
from stylecam.models.networks import NETWORKS
from stylecam.perception.outlines import draw
from stylecam.perception.parsing import box_to_parse

_BOUNDS_SIDE = 80
_CLOSER = 0.7  # the share of the frame under which a figure's surroundings are shown alone
_CROP_MARGIN, _CROP_STEP = 0.08, 16  # of its larger side; and pixels, so that the crop seldom changes
_LENIENCY = 2.5  # times the second segmenter's belief, which need not be sure
_EDGE_RADIUS, _EDGE_VARIANCE = 2, 30  # of the guided filter: pixels, and squared levels that make an edge
_DECISIVE = (255 * ramp(LEVELS, 60, 205)).astype(np.uint8)


def segmented(small: Image, turns: Set[int], *, coarse: bool = False) -> Grey:
    """The segmenters know upright people only, so they are shown the picture at each of the `turns`."""
    masks = (np.rot90(NETWORKS.segment_person(np.rot90(small, each), coarse=coarse), -each) for each in turns)
    return np.ascontiguousarray(reduce(np.maximum, masks))


def bounds_of(small: Image, turns: Set[int]) -> Grey:
    """Where the second segmenter allows a person. Each takes furniture for one at times, but seldom the same."""
    allowed = cv2.convertScaleAbs(segmented(small, turns, coarse=True), alpha=_LENIENCY)
    return resized(cv2.dilate(allowed, np.ones((5, 5), np.uint8)), size_within(size_of(small), _BOUNDS_SIDE))


def figure_in(
    small: Image, ycc: Ycc, bounds: Grey, faces: Sequence[Face], turns: Set[int], belief: Grey | None
) -> Grey:
    """The segmenter's mask within `bounds`, never without the faces, and drawn in to edges.

    Its `belief` over the whole frame serves for a large figure. Shown a smaller one alone, it finds the gaps under the
    arms, and takes less furniture.
    """
    drawn, bounds = np.zeros(small.shape[:2], np.uint8), cv2.resize(bounds, size_of(small))
    for face in faces:
        draw(drawn, face, [OVAL], round(255 * face.presence))
    box = tuple(
        slice(run.start // _CROP_STEP * _CROP_STEP, math.ceil(run.stop / _CROP_STEP) * _CROP_STEP)
        for run in box_to_parse(cv2.max(bounds, drawn), _CROP_MARGIN)
    )
    if bounds[box].size < _CLOSER * bounds.size:
        belief = np.zeros_like(bounds)
        belief[box] = segmented(small[box], turns)
    mask = cv2.min(segmented(small, turns) if belief is None else belief, bounds)
    mask = cv2.max(mask, cv2.erode(drawn, np.ones((5, 5), np.uint8)))
    mask = cv2.ximgproc.guidedFilter(cv2.extractChannel(ycc, LUMA), mask, _EDGE_RADIUS, _EDGE_VARIANCE)
    return cv2.LUT(mask, _DECISIVE)


def outlined(
    small: Image, ycc: Ycc, bounds: Grey | None, faces: Sequence[Face], turns: Set[int]
) -> tuple[Grey, Grey | None, Grey | None]:
    """The figure; and if no `bounds` are given, the segmenter's belief over the whole frame, and new ones."""
    if bounds is not None:
        return figure_in(small, ycc, bounds, faces, turns, None), None, None
    belief, bounds = segmented(small, turns), bounds_of(small, turns)
    return figure_in(small, ycc, bounds, faces, turns, belief), belief, bounds
