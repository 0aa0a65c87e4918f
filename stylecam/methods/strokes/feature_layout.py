"""Where the strokes of the eyes and mouth go. They lie between the landmarks' curves, and open and shut with them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from enum import IntEnum
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from stylecam.arrays import Floats, ramp
from stylecam.kernels.cpu.strokes import features, shape
from stylecam.methods.strokes.columns import GEOMETRY, Strokes
from stylecam.models.face import EYES, INNER_MOUTH, LIPS, Face

_LANDMARKS = 478
_IRISES = (468, 473)  # each is followed by four landmarks on its rim
_CREASES = ([130, 247, 30, 29, 27, 28, 56, 190, 243], [359, 467, 260, 259, 257, 258, 286, 414, 463])
_POUCHES = ([130, 25, 110, 24, 23, 22, 26, 112, 243], [359, 255, 339, 254, 253, 252, 256, 341, 463])
EXTENT = [*_CREASES[0], *_CREASES[1], *_POUCHES[0], *_POUCHES[1], *LIPS]
_SHUTTING = (0.16, 0.06)  # an eye's height over its width
_REACH, _LINE_REACH = 0.85, 0.95  # of the way from a stroke's middle to the next one's, that it runs
_IRIS = 0.53  # its painted radius over its measured width
_TUCKED = 0.45  # of an eye's height: how far an iris goes under the upper lid, whose strokes cover it
_DISCS = ((0j, 1), (0j, 0.45), (-0.32 - 0.3j, 0.2))  # iris, pupil and glint: place and radius, in the iris's radii


class Outline(IntEnum):
    OWN = 0  # the ribbon's
    POINTED = 1
    ROUND = 2


class Touch(NamedTuple):
    """How a stroke is painted. A layout's has an array in each field, with a value for each stroke."""

    outline: Any = Outline.OWN
    seeks: Any = 0.0  # it takes the darkest colour under it at -1, the mean at 0, and the lightest at 1
    accent: Any = 0.0  # levels added to its luma, if it stands out from the skin that way already
    skin: Any = 1.0  # how far it is coloured as skin is
    boldness: Any = 0.75
    thickness: Any = 0.0  # added to its radius, in face sizes
    blush: Any = 0.0  # levels of red that are added, if it is redder than the skin already
    contrast: Any = 0.0  # gain on its distance from a half-tone: inside a mouth, all is teeth or shadow


_DISC_TOUCHES = [
    Touch(Outline.ROUND, seeks=-0.1, accent=-4, skin=0.6, boldness=0.5),
    Touch(Outline.ROUND, seeks=-1, accent=-30, skin=0, boldness=0.1),
    Touch(Outline.ROUND, seeks=1, accent=0, skin=0, boldness=0.1),
]
_LOWER_LASHES = Touch(Outline.POINTED, seeks=-0.6, accent=-6, thickness=0.002)
_UPPER_LASHES = Touch(Outline.POINTED, seeks=-1, accent=-32, skin=0.6, boldness=0.3, thickness=0.0068)
_LOWER_LIP_LINE = Touch(Outline.POINTED, seeks=-1, accent=-20, skin=0.9, boldness=0.3, thickness=0.002)
_UPPER_LIP_LINE = Touch(Outline.POINTED, seeks=-1, accent=-24, skin=0.9, boldness=0.3, thickness=0.003)


class _Row(NamedTuple):
    """Strokes end to end between two curves of landmarks, which run the same way."""

    curves: tuple[Sequence[int], Sequence[int]]
    across: tuple[float, float]  # the part of the gap between the curves that it fills
    strokes: int
    touch: Touch = Touch()
    along: tuple[float, float] = (0, 1)


def _halves(outline: list[int]) -> tuple[list[int], list[int]]:
    return outline[: len(outline) // 2 + 1], [outline[0], *outline[: len(outline) // 2 - 1 : -1]]


def _whites() -> Iterator[_Row]:
    for eye in EYES:
        yield _Row(_halves(eye), (0, 1), 4, Touch(seeks=0.5, accent=12, skin=0.35, boldness=0.45), (0.02, 0.95))


def _lids() -> Iterator[_Row]:
    """From back to front, like the mouth."""
    for eye, crease, pouch in zip(EYES, _CREASES, _POUCHES, strict=True):
        upper, lower = _halves(eye)
        yield _Row((lower, pouch), (0.1, 1), 3)
        yield _Row((upper, crease), (0.55, 1.15), 3, Touch(seeks=-0.2))
        yield _Row((upper, crease), (0.1, 0.6), 3)
        yield _Row((lower, pouch), (0.05, 0.05), 2, _LOWER_LASHES, (0, 0.85))
        yield _Row((upper, crease), (0.05, 0.05), 3, _UPPER_LASHES, (0, 0.98))


def _mouth() -> Iterator[_Row]:
    (top, bottom), (upper, lower) = _halves(LIPS), _halves(INNER_MOUTH)
    yield _Row((upper, lower), (0, 1), 5, Touch(seeks=-0.5, boldness=0.3, contrast=0.9))
    for row in (5, 0, 3, 4, 2, 1):  # the upper teeth last
        touch = Touch(seeks=0.1 if row in (1, 2) else -0.15, accent=4, skin=0.7, boldness=0.4, contrast=0.9)
        yield _Row((upper, lower), (row / 6, (row + 1) / 6), 8 + row % 3, touch, (0.08, 0.92))
    yield _Row((lower, bottom), (0.62, 1.05), 4, Touch(seeks=-0.2, accent=-3, blush=7), (0.05, 0.95))
    yield _Row((lower, bottom), (0.3, 0.7), 5, Touch(seeks=0.5, blush=9))
    yield _Row((lower, bottom), (0.06, 0.36), 4, Touch(seeks=0.2, blush=9))
    yield _Row((upper, top), (0.45, 1), 4, Touch(accent=-4, blush=9), (0.03, 0.97))
    yield _Row((upper, top), (0.06, 0.55), 5, Touch(seeks=0.2, blush=9))
    yield _Row((upper, lower), (1, 1), 4, _LOWER_LIP_LINE, (0.05, 0.95))
    yield _Row((upper, lower), (0, 0), 5, _UPPER_LIP_LINE)


class Layout:
    """The same strokes for every face, from back to front."""

    def __init__(self, fineness: int) -> None:
        """Where a stroke keeps its ribbon's own outline, there are `fineness` shorter ones in its place."""
        whites, others = ([_placed(row, fineness) for row in rows] for rows in (_whites(), [*_lids(), *_mouth()]))
        discs = np.zeros((4, 2 * len(_DISCS), _LANDMARKS), np.float32)  # which are shaped in their own way
        weights = np.concatenate([*(each for each, _ in whites), discs, *(each for each, _ in others)], axis=1)
        self._used = np.flatnonzero(weights.any(axis=(0, 1)))
        self._weights = np.ascontiguousarray(weights[..., self._used]).reshape(-1, len(self._used))
        under, over = ([touch for _, touches in rows for touch in touches] for rows in (whites, others))
        self._under = len(under)
        self.touch = Touch(*np.array(under + 2 * _DISC_TOUCHES + over, np.float32).T.copy())
        self.pupils, self.glints = (self._under + np.array([0, len(_DISCS)]) + place for place in (1, 2))

    def strokes_on(self, face: Face, weight: float) -> Strokes:
        """Their shapes. `weight` is a factor on the thickness of lines."""
        face = _with_lids_shut(face)
        strokes = np.zeros((len(self.touch.skin), shape.FIELDS), np.float32)
        features.span((self._weights @ face.points[self._used]).reshape(4, -1, 2), strokes)
        strokes[self._under : self._under + 2 * len(_DISCS), GEOMETRY] = _discs(face)
        strokes[:, shape.RADIUS] += self.touch.thickness * (face.size * weight)
        return strokes


layout_of = cache(Layout)


def _placed(row: _Row, fineness: int) -> tuple[Floats, list[Touch]]:
    """Each stroke's tail, middle, head and half-width as weights on the landmarks, (4, strokes, 478); and its touch."""
    own = row.touch.outline == Outline.OWN
    count = row.strokes * (fineness if own else 1)
    middles = np.interp(np.arange(count) + 0.5, (0, count), row.along)
    reach = (_REACH if own else _LINE_REACH) * np.ptp(row.along) / count
    places = np.clip(middles + reach * np.array([[-1], [0], [1]]), 0, 1)
    one, other = weights = np.zeros((2, *places.shape, _LANDMARKS), np.float32)
    for side, curve in zip(weights, row.curves, strict=True):
        side[..., list(curve)] = np.maximum(0, 1 - np.abs(places[..., None] * (len(curve) - 1) - np.arange(len(curve))))
    low, high = row.across
    spines, half_widths = one + (other - one) * (low + high) / 2, (other - one)[1:2] * (high - low) / 2
    return np.concatenate([spines, half_widths]), [row.touch] * count


def _with_lids_shut(face: Face) -> Face:
    """The mesh leaves a shut eye a little open, so lids that are nearly shut are brought the rest of the way."""
    if not (closing := ramp(face.eye_opening, *_SHUTTING)):
        return face
    points = face.points.copy()
    for upper, lower in map(_halves, EYES):
        points[upper] += np.float32(closing) * (points[lower] - points[upper])
    return Face(points, face.presence)


def _discs(face: Face) -> list[list[float]]:
    """For each eye an iris, a pupil and a glint, none taller than the lids allow."""
    rows = []
    for index, eye, outwards in zip(_IRISES, EYES, (1, -1), strict=True):
        points = face.points[[index, index + 1, index + 3, *eye[::4]]].view(np.complex64).ravel().tolist()
        centre, rim, other_rim, corner, top, other_corner, bottom = points
        way = outwards * (other_corner - corner) + 1e-6
        way, radius = way / abs(way), _IRIS * abs(rim - other_rim)
        high, low = (((each - centre) / way).imag for each in (top, bottom))
        tucked = _TUCKED * max(0, low - high)
        for place, share in _DISCS:
            first = max(radius * (place.imag - share), high - tucked * share)
            last = min(radius * (place.imag + share), low + tucked * share / 2)
            middle, length = centre + way * complex(radius * place.real, (first + last) / 2), 1.1 * radius * share + 0.1
            rows.append([middle.real, middle.imag, way.real, way.imag, length, length, 0, 0, max(0, last - first) / 2])
    return rows
