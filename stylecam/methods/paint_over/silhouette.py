"""Which paint goes with the sitter. An artist paints past the outline, and adds hats and horns."""

from __future__ import annotations

import cv2
import numpy as np

from stylecam.arrays import Floats, Image, Ints, Mask, blurred
from stylecam.methods.paint_over.masks import masses
from stylecam.perception.blobs import disc, mask_of, touching

_RIM, _OVERSHOOT, _REACH = (
    0.004,
    0.02,
    0.16,
)  # of the long side: paint that always goes along, may go, and is surely wall
_BINS = 16  # along each channel
_RARE, _UNCOMMON = 1e-4, 0.02  # shares of the wall that are of one colour
_LIKELIER = 3.0  # times as common on the figure as on the wall
_LEAST_WALL = 0.03  # share of the picture
_SAME = 14  # levels


def silhouette_of(painting: Image, photograph: Image, figure: Mask, passthrough: Mask) -> Mask:
    """The `figure` of the photograph, and the paint that touches it and is no part of the wall."""
    side = max(figure.shape)
    away = cv2.distanceTransform((~figure).view(np.uint8), cv2.DIST_L2, 3) / side
    core = away <= _RIM
    wall = away > min(_REACH, np.quantile(away, 1 - 4 * _LEAST_WALL))
    if wall.mean() < _LEAST_WALL or not figure.any():
        return core
    paints, colours = _bins(blurred(painting, 1)), _bins(blurred(photograph, 1))
    uncommon = mask_of(_commonness(paints, wall, reach=1) < _UNCOMMON)
    wall &= (touching(uncommon, mask_of(core)) == 0) | (away > 3 * _REACH)  # a hat may be tall
    if wall.mean() < _LEAST_WALL:
        return core
    on_wall = _commonness(paints, wall)
    overshoot = (away < _OVERSHOOT) & (_commonness(paints, figure) > _LIKELIER * on_wall)
    # A poster behind the head is new to the wall too, but the photograph has it as well.
    added = (_commonness(paints, wall, reach=1) < _RARE) & (
        (away < _OVERSHOOT) | (_commonness(colours, wall, reach=1) > _RARE)
    )
    if passthrough[wall].mean() > 0.5:
        added = ~passthrough & (added | (cv2.absdiff(painting, photograph).max(axis=2) > _SAME))
    extra = masses((overshoot | added).view(np.uint8), 1) > 0
    whole = cv2.morphologyEx(core.view(np.uint8) | cv2.dilate(extra.view(np.uint8), disc(1)), cv2.MORPH_CLOSE, disc(3))
    return core | (touching(mask_of(whole > 0), mask_of(figure)) > 0)


def _bins(image: Image) -> Ints:
    return np.ravel_multi_index(tuple(np.moveaxis(image // (256 // _BINS), 2, 0)), (_BINS,) * 3)


def _commonness(bins: Ints, where: Mask, reach: int = 0) -> Floats:
    """For each pixel, the share of those `where` that are of its colour, to within `reach` bins."""
    shares = np.bincount(bins[where], minlength=_BINS**3).reshape((_BINS,) * 3) / np.count_nonzero(where)
    near = np.abs(np.subtract.outer(range(_BINS), range(_BINS))) <= reach
    return np.einsum("ai,bj,ck,ijk->abc", near, near, near, shares, optimize=True).ravel()[bins]
