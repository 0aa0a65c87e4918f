"""Batches to learn from: pieces of pairs, at other scales, in other rooms and light, and through a poorer camera."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import cv2
import numpy as np

from stylecam.arrays import LEVELS, Bytes, Floats, Grey, Image, Plane, blurred, pixel_grid, size_of
from stylecam.methods.network.planes import (
    IMPORTANCE,
    SKIN,
    TILE,
    Exposure,
    labels_of,
    marks_at,
    planes_of,
    thumbnail_of,
)
from stylecam.offline.learning.examples import Example
from stylecam.offline.learning.habits import Habits

# How often each thing is done to a crop
_SCALED, _MOVED_HOUSE, _RELIT, _BLURRED, _NOISY, _COMPRESSED, _MISPLACED = 0.4, 0.3, 0.7, 0.35, 0.5, 0.25, 0.5
_ZOOMS = (0.65, 1.2)  # enlarged further, the paint would go soft
_STOPS, _CAST, _GAMMA, _HAZE = (-1.2, 0.3), 0.15, 0.3, 25  # the middle two are logarithms; the last is levels
_BLURS, _MOST_NOISE, _QUALITIES = (0.4, 1.2), 7, (35, 90)
_METERING = 0.12  # the deviation of a gamma's logarithm: a live frame holds other things than a portrait does
_ROOM = 0.02  # how often a spot of the room is chosen, beside one of the eyes
_OWN_MARKS = 0.9  # of the crops; the others keep the network from leaning on them


class Batch(NamedTuple):
    planes: Bytes  # (count, side, side, CHANNELS)
    painted: Bytes  # (count, side, side, 3)


class _Piece(NamedTuple):
    photograph: Image
    painted: Image
    parts: Image
    marks: Image
    calm: Grey


def batch_of(examples: Sequence[Example], habits: Habits, count: int, side: int, random: np.random.Generator) -> Batch:
    return Batch(*map(np.stack, zip(*(_crop(examples, habits, side, random) for _ in range(count)), strict=True)))


def _crop(examples: Sequence[Example], habits: Habits, side: int, random: np.random.Generator) -> tuple[Bytes, Image]:
    whole, other = (examples[each] for each in random.integers(len(examples), size=2))
    piece = _piece(whole, whole.spot(random, 0 if habits.backdrop is not None else _ROOM), side, random)
    if random.random() < _MOVED_HOUSE:
        piece = _in_room(piece, _room_from(other, side, random), habits)
    if habits.follows_light:  # the levelled planes could only mislead, so they are made worthless
        seen, exposure = piece.photograph, Exposure(random.uniform(128, 255), np.exp(random.normal(0, 0.4, 3)))
    else:
        light = _light(random)
        seen = cv2.LUT(piece.photograph, light)
        exposure = Exposure.of(cv2.LUT(thumbnail_of(whole.photograph), light), whole.parts)
        exposure = exposure._replace(gammas=exposure.gammas * math.exp(random.normal(0, _METERING)))
    parts = _misplaced(piece.parts, random)
    marks = marks_at(
        pixel_grid((side, side)) + random.uniform(0, TILE, 2).astype(np.float32), labels_of(parts), habits.tiles
    )
    if random.random() < _OWN_MARKS and not habits.follows_light:
        marks = _mixed(piece.marks, marks, np.divide(piece.calm, 255, dtype=np.float32))
    return planes_of(_filmed(seen, random), exposure, parts, marks), piece.painted


def _piece(example: Example, middle: Floats, side: int, random: np.random.Generator) -> _Piece:
    """A picture that is too small for it is mirrored at its edges."""
    zoom = math.exp(random.uniform(*np.log(_ZOOMS))) if random.random() < _SCALED else 1
    span = round(side / zoom)
    room = np.subtract(size_of(example.painted), span)
    left, top = np.clip(middle - span / 2, 0, np.maximum(room, 0)).astype(int)
    across, down = np.maximum(-room, 0)

    def cut(picture: Image, interpolation: int = cv2.INTER_CUBIC) -> Image:
        picture = cv2.copyMakeBorder(
            picture[top : top + span, left : left + span], 0, down, 0, across, cv2.BORDER_REFLECT
        )
        return cv2.resize(picture, (side, side), interpolation=interpolation)

    parts, calm = (cut(each, cv2.INTER_LINEAR) for each in (example.parts, example.marks.calm))
    return _Piece(cut(example.photograph), cut(example.painted), parts, cut(example.marks.paint), calm)


def _room_from(example: Example, side: int, random: np.random.Generator) -> _Piece:
    """Portraits have bare walls, so somebody's shoulder or hair, turned over, stands in for a room's things."""
    middles = random.random((4, 2)) * size_of(example.painted)
    middle = min(middles, key=lambda at: _around(example.parts, at, side // 2)[..., SKIN].mean())
    return _Piece(*(cv2.flip(each, -1) for each in _piece(example, middle, side, random)))


def _around(picture: Image, middle: Floats, reach: int) -> Image:
    left, top = np.maximum(middle - reach, 0).astype(int)
    return picture[top : top + 2 * reach : 8, left : left + 2 * reach : 8]


def _in_room(piece: _Piece, room: _Piece, habits: Habits) -> _Piece:
    figure = np.minimum(piece.parts[..., IMPORTANCE] / np.float32(60), 1)
    piece = piece._replace(photograph=_blended(piece.photograph, room.photograph, figure))
    if habits.hides_room:
        return piece
    if not habits.follows_light:
        figure = cv2.dilate(figure, np.ones((5, 5), np.uint8))  # a painter's outline lies beside the figure
    painted, marks = _blended(piece.painted, room.painted, figure), _mixed(piece.marks, room.marks, figure)
    return piece._replace(painted=painted, marks=marks, calm=_blended(piece.calm, room.calm, figure))


def _blended(first: Bytes, second: Bytes, share: Plane) -> Bytes:
    return cv2.blendLinear(first, second, share, 1 - share)


def _mixed(first: Image, second: Image, share: Plane) -> Image:
    """Two sets of marks, with no loss of contrast."""
    share = share[..., None]
    mixed = np.sqrt(share) * (first - np.float32(128)) + np.sqrt(1 - share) * (second - np.float32(128))
    return np.clip(mixed + 128.5, 0, 255).astype(np.uint8)


def _light(random: np.random.Generator) -> Bytes:
    """A table for red, green and blue."""
    curves: Floats = np.repeat(LEVELS[:, None], 3, axis=1)
    if random.random() < _RELIT:
        gains = 2 ** random.triangular(_STOPS[0], 0, _STOPS[1]) * np.exp(random.triangular(-_CAST, 0, _CAST, 3))
        haze = _HAZE * random.random() ** 2
        curves = haze + (255 - haze) * gains * (curves / 255) ** math.exp(random.triangular(-_GAMMA, 0, _GAMMA))
    return np.clip(np.rint(curves), 0, 255).astype(np.uint8)[:, None]


def _filmed(picture: Image, random: np.random.Generator) -> Image:
    if random.random() < _BLURRED:
        picture = blurred(picture, random.uniform(*_BLURS))
    if random.random() < _NOISY:
        side = len(picture) // int(random.integers(1, 3))
        noise = cv2.resize(random.standard_normal((side, side, 3), np.float32), size_of(picture))
        picture = cv2.add(picture, noise * np.float32(_MOST_NOISE * random.random() ** 2), dtype=cv2.CV_8U)
    if random.random() < _COMPRESSED:
        quality = [cv2.IMWRITE_JPEG_QUALITY, int(random.integers(*_QUALITIES))]
        picture = cv2.imdecode(cv2.imencode(".jpg", picture, quality)[1], cv2.IMREAD_COLOR)
    return picture


def _misplaced(parts: Image, random: np.random.Generator) -> Image:
    """Live parts are coarse and a little late, so outlines must be taken from the picture."""
    if random.random() >= _MISPLACED:
        return parts
    shift = np.column_stack([np.eye(2), random.normal(0, 2, 2)])
    return blurred(
        cv2.warpAffine(parts, shift, size_of(parts), borderMode=cv2.BORDER_REPLICATE), random.uniform(0.5, 3)
    )
