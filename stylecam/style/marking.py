"""Tells a painted sitter's skin, hair, beard, hat and clothes apart."""

from __future__ import annotations

import cv2
import numpy as np

from stylecam.arrays import Floats, Grey, Image, Size, resized, size_of
from stylecam.models.face import OVAL, Face
from stylecam.models.parts import USUAL_AREA, part_beliefs
from stylecam.perception.outlines import box_around
from stylecam.perception.parsing import FACE_ODDS, box_to_parse, on_faces
from stylecam.style.marks import Mark

_HEAD = 0.8  # face sizes around the face, for a closer look
_HAT_ODDS = 2  # hair that is passed over costs less than a hat that is taken for hair
_NO_GROUND = 0.15  # the belief in background under which the network outvotes the figure's outline
_EDGE_RADIUS, _EDGE_VARIANCE = 3, 40  # of the guided filter: pixels, and squared levels that make an edge


def find_marks(painting: Image, face: Face, figure: Grey) -> Grey:
    """A `Mark` for each pixel of `figure`, which is a reduced mask of the sitter."""
    size = size_of(figure)
    small = face.scaled(np.divide(size, size_of(painting)))
    total = np.zeros((*figure.shape, Mark.HEADWEAR + 1), np.float32)
    total[..., Mark.BACKGROUND] = 1e-3
    whole = box_to_parse(figure)
    for box, area in ((whole, 1.6 * USUAL_AREA), (box_around(small, OVAL, _HEAD, size) or whole, USUAL_AREA)):
        total[box] += _beliefs(_piece(painting, box, size), round(area), face.turns, size_of(total[box]))
    grey = cv2.cvtColor(cv2.medianBlur(resized(painting, size), 5), cv2.COLOR_RGB2GRAY)
    beliefs = cv2.ximgproc.guidedFilter(grey, total / total.sum(axis=2, keepdims=True), _EDGE_RADIUS, _EDGE_VARIANCE)
    ground, on_face = beliefs[..., Mark.BACKGROUND], on_faces([small], size) > 0
    beliefs[on_face, Mark.SKIN] += ground[on_face]
    beliefs[on_face, Mark.SKIN : Mark.BEARD + 1] *= FACE_ODDS
    beliefs[..., Mark.HEADWEAR] *= _HAT_ODDS
    worn, is_hat = (
        beliefs[..., Mark.CLOTHES] + beliefs[..., Mark.HEADWEAR],
        beliefs[..., Mark.HEADWEAR] > beliefs[..., Mark.CLOTHES],
    )
    beliefs[..., Mark.CLOTHES], beliefs[..., Mark.HEADWEAR] = (
        worn * ~is_hat,
        worn * is_hat,
    )  # or hair would outvote each
    marks = (1 + beliefs[..., 1:].argmax(axis=2)).astype(np.uint8)
    return np.where((figure < 128) & (ground > _NO_GROUND), np.uint8(Mark.BACKGROUND), marks)


def _piece(painting: Image, box: tuple[slice, slice], size: Size) -> Image:
    """What lies in a `box` of the painting's reduction to `size`."""
    scale = max(painting.shape) / max(size)
    rows, columns = (slice(int(each.start * scale), int(each.stop * scale) + 1) for each in box)
    return painting[rows, columns]


def _beliefs(piece: Image, area: int, turns: int, size: Size) -> Floats:
    """The sum of two looks, plain and mirrored, at `size`."""
    upright = np.ascontiguousarray(np.rot90(piece, turns))
    beliefs = part_beliefs(upright, area) + part_beliefs(cv2.flip(upright, 1), area)[:, ::-1]
    return cv2.resize(np.ascontiguousarray(np.rot90(beliefs, -turns)), size)
