"""Finding new paint in the keyframe for where the flow has failed (equations 7 to 11)."""

from __future__ import annotations

import cv2
import numpy as np

from stylecam.arrays import LUMA, Array, Bytes, Floats, Flow, Ints, Mask, Pixels, reduced, sampled, size_of
from stylecam.methods.patches.beliefs import belief_propagation
from stylecam.methods.patches.blending import margins_of, overlap_costs
from stylecam.methods.patches.quadtree import CORNER, LEFT, SIDE, TOP, Leaves, adjacency, by_side, means, quadtree
from stylecam.offline.video import field
from stylecam.offline.video.field import STEP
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


def relabelled(offsets: Flow, lost: Mask, guide: Pixels, keyframe: Keyframe) -> Flow:
    """The field `offsets`, with new ones under `lost`, which is of any size."""
    lost = field.nearest(lost.view(np.uint8), size_of(offsets)).view(bool)
    leaves, scale = _leaves(guide, lost), np.divide(size_of(guide), size_of(offsets))
    corners, data = _candidates(leaves, offsets, guide, keyframe)
    corners += (leaves[:, CORNER] - _within(leaves, guide))[:, None]
    costs = _DATA * data + _TEMPORAL * _departures(leaves, corners, lost, offsets, keyframe.paint)
    pairs = adjacency(leaves)
    pairwise = _SMOOTHNESS * overlap_costs(keyframe.colours, leaves, margins_of(leaves, _OVERLAP), pairs, corners)
    chosen = corners[np.arange(len(leaves)), belief_propagation(costs, pairs, pairwise)]
    shifts = (chosen - leaves[:, CORNER])[:, ::-1] / scale  # as x, y
    return cv2.copyTo(_filled(leaves, shifts, lost), lost.view(np.uint8), offsets.copy())


def _leaves(guide: Pixels, lost: Mask) -> Leaves:
    """Those leaves of the frame's quadtree that hold a lost place. They are found at the field's size."""
    luma = reduced(cv2.extractChannel(guide, LUMA), size_of(lost))
    counts, moments = cv2.integral(lost.view(np.uint8)), cv2.integral2(luma, sqdepth=cv2.CV_64F)

    def should_split(places: Ints, side: int) -> Mask:
        mean, square = (means(each, places, side) for each in moments)
        return (square - mean**2 > _DEVIATION**2) & (means(counts, places, side) > 0)

    leaves = quadtree(size_of(lost), _SIDES[0] // STEP, _SIDES[1] // STEP, should_split)
    return STEP * leaves[means(counts, leaves, leaves[:, SIDE]) > 0]


def _moves_at(offsets: Flow, places: Ints, frame: Array) -> Ints:
    """The field's, at some `places` of the frame: in its whole pixels, and like those as row and column."""
    cells = np.clip(places // STEP, 0, np.subtract(offsets.shape[:2], 1))
    moves = offsets.reshape(-1, 2).take(cells[..., TOP] * offsets.shape[1] + cells[..., LEFT], axis=0)
    return np.rint(moves[..., ::-1] * np.divide(frame.shape[:2], offsets.shape[:2])).astype(np.int32)


def _within(leaves: Leaves, picture: Array) -> Ints:
    """The leaves' corners, moved in so that none reaches past the picture."""
    return np.minimum(leaves[:, CORNER], picture.shape[:2] - leaves[:, SIDE, None]).astype(np.int32)


def _candidates(leaves: Leaves, offsets: Flow, guide: Pixels, keyframe: Keyframe) -> tuple[Ints, Floats]:
    """Corners in the keyframe and their distances: where the field around each leaf leads, and the same place.

    The nearest patches replace the worst of them for a leaf that none fits.
    """
    places, sides = _within(leaves, guide), leaves[:, SIDE, None, None]
    continued = places[:, None] + _moves_at(offsets, places[:, None] + sides // 2 + sides * _BESIDE, guide)
    corners = np.concatenate([continued, places[:, None]], axis=1).clip(0, guide.shape[:2] - sides).astype(np.int32)
    data = np.empty(corners.shape[:2], np.float32)
    for side, which in by_side(leaves):
        data[which] = keyframe.catalogue.distances(guide, places[which], side, corners[which])
        if len(needy := which[data[which].min(axis=1) > _GOOD_ENOUGH]):
            worst = (needy[:, None], np.argsort(data[needy], axis=1)[:, -_NEAREST:])
            corners[worst], data[worst] = keyframe.catalogue.nearest(guide, places[needy], side, _NEAREST)
    return corners, data


def _departures(leaves: Leaves, corners: Ints, lost: Mask, offsets: Flow, paint: Pixels) -> Floats:
    """The RMS distance of each candidate's paint from the carried paint, which counts for little where it is lost."""
    spots = (np.indices((_SAMPLES, _SAMPLES)).reshape(2, -1).T + 0.5) / _SAMPLES
    spots = (spots * leaves[:, SIDE, None, None]).astype(np.int32)
    here = leaves[:, None, CORNER] + spots
    carried = _read(paint, here + _moves_at(offsets, here, paint))
    weights = np.where(_read(lost.view(np.uint8), here // STEP), _UNRELIABLE, 1).astype(np.float32)
    gaps = _read(paint, corners[:, :, None] + spots[:, None]) - carried[:, None].astype(np.float32)
    return np.sqrt(np.einsum("lcsk,lcsk,ls->lc", gaps, gaps, weights) / gaps[0, 0].size)


def _read(picture: Bytes, places: Ints) -> Bytes:
    """At rows and columns in an array of any shape. OpenCV is several times quicker at it than NumPy."""
    runs = np.array_split(
        places.reshape(-1, places.shape[-2], 2)[..., ::-1].astype(np.float32), 1 + places.size // 2**18
    )
    read = np.concatenate([sampled(picture, run, cv2.INTER_NEAREST) for run in runs])
    return read.reshape(*places.shape[:-1], *picture.shape[2:])


def _filled(leaves: Leaves, values: Floats, picture: Mask) -> Flow:
    """A field of the picture's size."""
    unit = _SIDES[0]
    cells = np.zeros((picture.shape[0] * STEP // unit + 2, picture.shape[1] * STEP // unit + 2, 2), np.float32)
    for side, which in by_side(leaves):
        for down, across in np.ndindex(side // unit, side // unit):
            cells[leaves[which, TOP] // unit + down, leaves[which, LEFT] // unit + across] = values[which]
    filled = cv2.resize(cells, None, fx=unit // STEP, fy=unit // STEP, interpolation=cv2.INTER_NEAREST)
    return filled[: picture.shape[0], : picture.shape[1]]
