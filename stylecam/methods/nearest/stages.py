"""The sizes at which a picture is painted, each twice the last, and how much work each gets."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from stylecam.arrays import Size
from stylecam.methods.strokes.sizes import zoom_for

_USUAL = 512**2  # pixels
_LEAST_SIDE = 512  # a shorter long side has too few features
_LEAST_DETAIL = 0.18  # so a picture of 512x512 is begun at 128x128
_BROAD, _SHARPENING = 0.71, 1.5  # the detail under which a stage lays out shapes, and over which it only sharpens
# The network's last layer in such stages and in those between, and what a pixel costs to there.
_DEPTHS = ("4_2", 1.2), ("4_1", 1.0), ("3_1", 0.55)
_FIRST_ROUND, _ROUND = 0.4, 6  # the share of the steps before the picture is matched again, and about how many after
_LEAST_STEPS, _MOST_MORE = 5, 1.7


class Stage(NamedTuple):
    size: Size
    detail: float  # its pixels to one of a 512x512 picture
    zoom: float  # the same of the painting
    depth: str
    rounds: tuple[int, ...]  # the steps after each matching
    work: float  # in one step

    @property
    def steps(self) -> int:
        return sum(self.rounds)

    @property
    def key(self) -> tuple[float, str]:
        """Stages with the same one use the same features of the painting."""
        return round(self.zoom, 3), self.depth


def stages_for(frame: Size, stroke_size: float, steps: int, most_pixels: float) -> list[Stage]:
    """From the smallest. A small frame is painted enlarged, and one of over `most_pixels` reduced."""
    area = math.prod(frame)
    scale = min(max(1, _LEAST_SIDE / max(frame)), math.sqrt(most_pixels / area))
    last = _scaled(frame, scale)
    detail = zoom_for(last, 1) if scale > 1 else zoom_for(frame, 1) * scale
    halvings = max(0, math.floor(math.log2(detail / _LEAST_DETAIL)))
    scales = [0.5**each for each in range(halvings, -1, -1)]
    return [_stage(_scaled(last, each), detail * each, stroke_size, steps) for each in scales]


def _stage(size: Size, detail: float, stroke_size: float, steps: int) -> Stage:
    kind, area = int(np.searchsorted([_BROAD, _SHARPENING], detail)), math.prod(size)
    depth, cost = _DEPTHS[kind]
    steps = max(_LEAST_STEPS, round(steps * min(_MOST_MORE, (_USUAL / area) ** 0.45)))  # a large stage gets fewer
    first = round(_FIRST_ROUND * steps) if kind < 2 else steps
    later = (
        np.array_split(np.arange(steps - first), min(1 + 3 * kind, math.ceil((steps - first) / _ROUND)))
        if kind < 2
        else []
    )
    return Stage(size, detail, detail * stroke_size, depth, (first, *map(len, later)), cost * area)


def _scaled(size: Size, scale: float) -> Size:
    return max(1, round(size[0] * scale)), max(1, round(size[1] * scale))
