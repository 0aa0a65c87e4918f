"""The parts of a picture in which to seek faces too small for the detectors, which see the whole at 192 pixels."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import product

import numpy as np

from stylecam.arrays import Image, Size, resized, size_of, size_within
from stylecam.models.face import FaceBox
from stylecam.perception.sighting import Look, detections

SMALLEST_FACE = 32  # pixels: the networks make little of a smaller one, and each halving costs four times as much
_TILE = 192  # pixels, as the far detector takes them
_FACE_IN_TILE = 24  # of those pixels: it finds 95% of such faces, and 77% of those of 17
_OVERLAP = 2 * _FACE_IN_TILE / _TILE  # of a tile: the largest face that the level before may have missed

Tile = tuple[slice, slice]


def tile_levels(size: Size, least: float) -> Iterator[list[Tile]]:
    """Sets of tiles that cover a picture, at most halving in side, down to those that show a face of `least` pixels."""
    finest = max(size) * _FACE_IN_TILE / max(least, SMALLEST_FACE) / _TILE  # in tiles along the picture
    count = math.ceil(math.log2(finest))
    for level in range(1, count + 1):
        side = round(max(size) / finest ** (level / count))
        corners = product(*(_starts(length, side) for length in size))
        yield [np.s_[top : top + side, left : left + side] for left, top in corners]


def boxes_in(image: Image, tile: Tile, turns: Sequence[int] = (0,)) -> Iterator[FaceBox]:
    """What the detector finds in a `tile` at each of the quarter `turns`, in the pixels of `image`."""
    part = image[tile]
    view, zoom = resized(part, size_within(size_of(part), _TILE)), max(size_of(part)) / _TILE
    for turn in turns:
        for _, box in detections(view, Look(far=True, turns=turn)):
            yield replace(box.scaled(zoom), x=box.x * zoom + tile[1].start, y=box.y * zoom + tile[0].start)


def _starts(length: int, side: int) -> list[int]:
    spare = max(0, length - side)
    return [round(start) for start in np.linspace(0, spare, math.ceil(spare / (side * (1 - _OVERLAP))) + 1)]
