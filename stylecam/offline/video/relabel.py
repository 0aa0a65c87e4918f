"""Finding new paint in the keyframe for where the flow has failed (equations 7 to 11)."""

from __future__ import annotations

import cv2
import numpy as np

from stylecam.arrays import LUMA, Array, Floats, Flow, Ints, Mask, Pixels, size_of
from stylecam.methods.patches.beliefs import belief_propagation
from stylecam.methods.patches.blending import margins_of, overlap_costs
from stylecam.methods.patches.quadtree import CORNER, LEFT, SIDE, TOP, Leaves, adjacency, by_side, means, quadtree
from stylecam.offline.video.keyframe import Keyframe

_SIDES = (8, 16)  # the working size's shortest side holds the largest
_DEVIATION = 15  # levels: a square with more is split
_NEAREST = 3  # M
_GOOD_ENOUGH = 14  # levels
_DATA, _SMOOTHNESS, _TEMPORAL = 1.0, 0.25, 0.5  # the lambdas, which the paper leaves open
_OVERLAP = 0.25
_BESIDE = np.array([(0, 0), (-1, 0), (1, 0), (0, -1), (0, 1)])  # in sides, from a leaf's middle
_SAMPLES = 4  # along each side of a patch, for the temporal term
_UNRELIABLE = 0.1  # the weight there of carried paint that is lost


def relabelled(offsets: Flow, lost: Mask, guide: Pixels, warped: Pixels, keyframe: Keyframe) -> Flow:
    """`offsets`, with new ones under `lost`. `warped` is the last painted frame, carried to this one."""
    leaves = _leaves(guide, lost)
    corners, data = _candidates(leaves, offsets, guide, keyframe)
    corners += (leaves[:, CORNER] - _within(leaves, lost))[:, None]
    costs = _DATA * data + _TEMPORAL * _departures(leaves, corners, lost, warped, keyframe.paint)
    pairs = adjacency(leaves)
    pairwise = _SMOOTHNESS * overlap_costs(keyframe.colours, leaves, margins_of(leaves, _OVERLAP), pairs, corners)
    chosen = corners[np.arange(len(leaves)), belief_propagation(costs, pairs, pairwise)]
    shifts = (chosen - leaves[:, CORNER])[:, ::-1]  # as x, y
    return cv2.copyTo(_filled(leaves, shifts, lost), lost.view(np.uint8), offsets.copy())


def _leaves(guide: Pixels, lost: Mask) -> Leaves:
    """Those leaves of the frame's quadtree that hold a lost pixel."""
    counts, moments = cv2.integral(lost.view(np.uint8)), cv2.integral2(guide[..., LUMA], sqdepth=cv2.CV_64F)

    def should_split(places: Ints, side: int) -> Mask:
        mean, square = (means(each, places, side) for each in moments)
        return (square - mean**2 > _DEVIATION**2) & (means(counts, places, side) > 0)

    leaves = quadtree(size_of(lost), *_SIDES, should_split)
    return leaves[means(counts, leaves, leaves[:, SIDE]) > 0]


def _within(leaves: Leaves, picture: Array) -> Ints:
    """The leaves' corners, moved in so that none reaches past the picture."""
    return np.minimum(leaves[:, CORNER], picture.shape[:2] - leaves[:, SIDE, None]).astype(np.int32)


def _candidates(leaves: Leaves, offsets: Flow, guide: Pixels, keyframe: Keyframe) -> tuple[Ints, Floats]:
    """Corners in the keyframe and their distances: where the field around each leaf leads, and the same place.

    The nearest patches replace the worst of them for a leaf that none fits.
    """
    places, sides = _within(leaves, offsets), leaves[:, SIDE, None, None]
    around = (places[:, None] + sides // 2 + sides * _BESIDE).clip(0, np.subtract(offsets.shape[:2], 1))
    continued = places[:, None] + np.rint(offsets[around[..., TOP], around[..., LEFT], ::-1])
    corners = np.concatenate([continued, places[:, None]], axis=1).clip(0, offsets.shape[:2] - sides).astype(np.int32)
    data = np.empty(corners.shape[:2], np.float32)
    for side, which in by_side(leaves):
        data[which] = keyframe.catalogue.distances(guide, places[which], side, corners[which])
        if len(needy := which[data[which].min(axis=1) > _GOOD_ENOUGH]):
            worst = (needy[:, None], np.argsort(data[needy], axis=1)[:, -_NEAREST:])
            corners[worst], data[worst] = keyframe.catalogue.nearest(guide, places[needy], side, _NEAREST)
    return corners, data


def _departures(leaves: Leaves, corners: Ints, lost: Mask, warped: Pixels, paint: Pixels) -> Floats:
    """The RMS distance of each candidate's paint from the carried paint, which counts for little where it is lost."""
    spots = (np.indices((_SAMPLES, _SAMPLES)).reshape(2, -1).T + 0.5) / _SAMPLES
    spots, last = (spots * leaves[:, SIDE, None, None]).astype(int), np.subtract(lost.shape, 1)
    here = tuple(np.moveaxis((leaves[:, None, CORNER] + spots).clip(0, last), -1, 0))
    there = tuple(np.moveaxis((corners[:, :, None] + spots[:, None]).clip(0, last), -1, 0))
    squares = np.square(paint[there] - warped[here][:, None].astype(np.float32)).mean(axis=3)
    return np.sqrt(np.mean(squares * np.where(lost[here], _UNRELIABLE, 1)[:, None], axis=2))


def _filled(leaves: Leaves, values: Ints, picture: Mask) -> Flow:
    unit = _SIDES[0]
    cells = np.zeros((picture.shape[0] // unit + 2, picture.shape[1] // unit + 2, 2), np.float32)
    for side, which in by_side(leaves):
        for down, across in np.ndindex(side // unit, side // unit):
            cells[leaves[which, TOP] // unit + down, leaves[which, LEFT] // unit + across] = values[which]
    filled = cv2.resize(cells, None, fx=unit, fy=unit, interpolation=cv2.INTER_NEAREST)
    return filled[: picture.shape[0], : picture.shape[1]]
