"""The eyes and the mouth. They move too finely for a shift, and open on what the photograph may not show.

Each is a few curves from corner to corner. Along its own axes, paint is slid until every curve lies on its like.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import cv2
import numpy as np

from stylecam.arrays import (
    ALPHA,
    A,
    Floats,
    Flow,
    Grey,
    Image,
    Ints,
    Pixels,
    Plane,
    Size,
    blurred,
    pixel_grid,
    ramp,
    sampled,
    size_of,
)
from stylecam.engine.laying import Patch
from stylecam.guides.features import EYES_AND_LIPS, Feature, mark
from stylecam.kernels import NODE
from stylecam.methods.paint_over.grid import Grid
from stylecam.methods.paint_over.heads import Match
from stylecam.methods.paint_over.masks import both, mixed
from stylecam.methods.paint_over.openings import Openings
from stylecam.methods.paint_over.plate import Plate
from stylecam.models.face import EYES, INNER_MOUTH, LIPS, Face

_COLUMNS, _ROWS = 28, 48  # of the table that a feature's slide is worked out in
_SHUT = 0.17, 0.08  # an eye's height over its width, as it begins and ends to shut: the mesh never quite shuts one
_LASHES = np.array([0.06, -0.04])  # of a painted eye's height: what a shut one keeps above and below, for its line
_TURNED = 0.3, 0.45  # of its painted width: an eye that is narrower has gone behind the nose
_AROUND = 0.04  # face sizes
_WIDER = 1.3, 2.2  # times its painted opening, between which a mouth or an eye comes to be painted anew
_IRIS, _GAZE = 0.2, (0.25, 0.75)  # shares of an eye's width: its radius, and where its middle may be


class _Curves(NamedTuple):
    curves: list[list[int]]  # from top to bottom; the middle two are its opening
    reach: float  # face sizes around it, over which the slide dies away
    least_opening: float  # height over width
    iris: int | None = None


def _halves(outline: list[int]) -> list[list[int]]:
    middle = len(outline) // 2
    return [outline[: middle + 1], [outline[0], *outline[: middle - 1 : -1]]]


_CURVES = (
    _Curves(_halves(EYES[0]), 0.08, 0.12, 468),
    _Curves(_halves(EYES[1]), 0.08, 0.12, 473),
    _Curves([_halves(LIPS)[0], *_halves(INNER_MOUTH), _halves(LIPS)[1]], 0.05, 0.035),
)


class Slide(NamedTuple):
    """Of one eye or mouth. Its pictures cover whole tiles of the frame."""

    corner: Ints  # x, y
    shift: Flow  # to be added to the face's
    near: Plane  # 0..1, to the feature
    inside: Plane  # 0..1, of its opening
    shown: float  # 0..1: less for a face that is being lost, or an eye that goes behind the nose
    anew: float  # 0..1: how far it has opened on what was never painted
    is_eye: bool

    def opened(self, frame: Image, openings: Openings, face: Face) -> Pixels:
        """The paint for its inside."""
        size = size_of(self.near)
        seen = cv2.getRectSubPix(frame, size, (self.corner + np.subtract(size, 1) / 2).tolist())
        return openings.painted(blurred(seen, max(0.6, 0.003 * face.size)), is_eye=self.is_eye)


@dataclass(frozen=True, eq=False)
class PaintedFeatures:
    """Of one frame."""

    plate: Plate
    shift: Flow
    own: Grey  # where its paint is right
    frame: Image
    openings: Openings | None

    def patches(self, match: Match) -> Iterator[Patch]:
        return (self._patch(each, match) for each in slides_of(match, self.shift, size_of(self.frame)))

    def _patch(self, slide: Slide, match: Match) -> Patch:
        corner, size = slide.corner, size_of(slide.near)
        places = self._part(self.shift, corner, size) + slide.shift + pixel_grid(size)
        doubled, origin = self.plate.doubled(match.painted)
        paint = sampled(doubled, cv2.transform(places, np.column_stack([2 * np.eye(2), 2 * (corner - origin) + 0.5])))
        near = cv2.convertScaleAbs(np.minimum(4 * slide.near, 1), alpha=255 * slide.shown)
        opacity = both(near, cv2.extractChannel(paint, ALPHA))
        if self.openings and slide.anew:
            opened = slide.opened(self.frame, self.openings, match.face)
            paint = mixed(opened, paint, cv2.convertScaleAbs(slide.inside, alpha=255 * slide.anew))
        paint[..., ALPHA] = both(opacity, self._part(self.own, corner, size))
        return Patch(paint, (int(corner[0]), int(corner[1])))

    def _part(self, small: A, corner: Ints, size: Size) -> A:
        """Of a reduced picture of the frame, at the frame's own scale."""
        scale = np.divide(size_of(small), size_of(self.frame))
        matrix = np.column_stack([np.diag(scale), (corner + 0.5) * scale - 0.5])
        flags = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
        return cv2.warpAffine(small, matrix, size, flags=flags, borderMode=cv2.BORDER_REPLICATE)


def slides_of(match: Match, shift: Flow, frame: Size) -> list[Slide]:
    """For those that are in view. `shift`, at any resolution, leads from the frame to the painting."""
    return [slide for feature in _CURVES if (slide := _slide(feature, match, shift, frame))]


def _slide(feature: _Curves, match: Match, shift: Flow, frame: Size) -> Slide | None:
    curves, goals = _curves(feature, match)
    reach, way = feature.reach * match.face.size, curves[0, -1] - curves[0, 0]
    axes = np.array([way, (-way[1], way[0])]) / (np.hypot(*way) + 1e-6)
    own = curves @ axes.T
    low, high = own.min(axis=(0, 1)) - reach, own.max(axis=(0, 1)) + reach
    corners = np.array([(x, y) for x in (low[0], high[0]) for y in (low[1], high[1])]) @ axes
    corner = np.maximum(corners.min(axis=0) // NODE, 0).astype(int) * NODE
    columns, rows = (np.ceil(np.minimum(corners.max(axis=0), frame) / NODE) * NODE - corner).tolist()
    if min(columns, rows) <= 0 or not way.any():
        return None
    size, cell = (int(columns), int(rows)), (high - low) / (_COLUMNS - 1, _ROWS - 1)
    places = (curves + 0.5) * np.divide(size_of(shift), frame) - 0.5
    pulls = goals - curves - sampled(shift, places.astype(np.float32))
    table = _table(own - low, pulls, cell, reach)
    if feature.iris:
        table[..., :2] += _gaze(feature, match, own - low, cell) * table[..., 3:] * (goals[0, -1] - goals[0, 0])
    to_table = np.column_stack([axes, axes @ corner - low]) / cell[:, None]
    table = cv2.warpAffine(table, to_table, size, flags=cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP)
    slide_x, slide_y, near, inside = cv2.split(table)
    width = np.hypot(*way) / (np.hypot(*(goals[0, -1] - goals[0, 0])) + 1e-6) * match.painted.size / match.face.size
    shown = match.face.presence * float(ramp(width, *_TURNED))
    anew = float(ramp(_opening(curves) / max(feature.least_opening, _opening(goals)), *_WIDER))
    return Slide(corner, cv2.merge([slide_x, slide_y]), near, inside, shown, anew, bool(feature.iris))


def features_in(matches: Sequence[Match], grid: Grid) -> Grey:
    """A small mask of where they are."""
    mask = np.zeros(grid.small[::-1], np.uint8)
    mark(mask, (each.face for each in matches), [Feature(EYES_AND_LIPS, _AROUND)], grid.frame, smooth=False)
    return cv2.blur(mask, (3, 3))


def _curves(feature: _Curves, match: Match) -> tuple[Floats, Floats]:
    """In the frame and in the painting, from left to right as the face has them."""
    way = -1 if feature.curves[0][0] == EYES[1][0] else 1
    curves, goals = (face.points[feature.curves][:, ::way] for face in match)
    if feature.iris:
        shut = ramp(_opening(curves), *_SHUT) * (1 - ramp(_opening(goals), *_SHUT))
        curves[0] += np.float32(shut) * (curves[1] - curves[0])
        goals += np.multiply.outer(shut * _LASHES, goals[1] - goals[0]).astype(np.float32)
    return curves, goals


def _opening(curves: Floats) -> float:
    upper, lower = curves[len(curves) // 2 - 1 : len(curves) // 2 + 1]
    return float(np.hypot(*(lower - upper)[len(upper) // 2]) / (np.hypot(*(upper[-1] - upper[0])) + 1e-3))


def _table(curves: Floats, pulls: Floats, cell: Floats, reach: float) -> Floats:
    """For each cell: the slide in x and y, how near it is to the feature, and how far inside its opening."""
    along, down = np.arange(_COLUMNS) * cell[0], np.arange(_ROWS)[:, None] * cell[1]
    lines = np.array(
        [
            [np.interp(along, np.maximum.accumulate(curve[:, 0]), each) for each in (curve[:, 1], *pull.T)]
            for curve, pull in zip(curves, pulls, strict=True)
        ]
    )
    heights, slides = np.maximum.accumulate(lines[:, 0]), lines[:, 1:].transpose(0, 2, 1)
    passed = np.clip((down - heights[:-1, None]) / (np.diff(heights, axis=0)[:, None] + 1e-3), 0, 1)
    slide = slides[0] + np.einsum("kij,kjc->ijc", passed, np.diff(slides, axis=0))
    beside = np.maximum(np.maximum(reach - along, along - (along[-1] - reach)), 0)
    near = ramp(np.hypot(beside, np.maximum(np.maximum(heights[0] - down, down - heights[-1]), 0)), reach, 0)
    upper, lower = heights[len(heights) // 2 - 1 : len(heights) // 2 + 1]
    inside = ramp(np.minimum(down - upper, lower - down), 0.3 * cell[1], 1.5 * cell[1])
    return np.dstack([slide * near[..., None], near, inside]).astype(np.float32)


def _gaze(feature: _Curves, match: Match, curves: Floats, cell: Floats) -> Plane:
    """For each column, the share of an eye's width by which paint slides, so that its iris is where the frame's is."""
    way = -1 if feature.curves[0][0] == EYES[1][0] else 1

    def looking(face: Face) -> float:
        first, last = face.points[feature.curves[0][::way]][[0, -1]]
        return float(
            np.clip((face.points[feature.iris] - first) @ (last - first) / (np.sum((last - first) ** 2) + 1e-6), *_GAZE)
        )

    now, then = map(looking, match)
    shares = (np.arange(_COLUMNS) * cell[0] - curves[0, 0, 0]) / (curves[0, -1, 0] - curves[0, 0, 0])
    return np.interp(shares, (0, now - _IRIS, now + _IRIS, 1), (0, then - now, then - now, 0))[:, None].astype(
        np.float32
    )
