"""What lends no paint: lettering, mats and frames, and things that occur once and would be known if they came again."""

from __future__ import annotations

import cv2
import numpy as np

from stylecam.arrays import Floats, Image, Mask, Y, blurred, grown, pixel_grid, resized, size_of, size_within
from stylecam.models.face import CHIN, Face
from stylecam.models.lettering import lettering_belief
from stylecam.perception.outlines import OUTLINES, draw
from stylecam.style.marks import Mark
from stylecam.style.sitter import MASK_SIDE, Sitter

_LEAST_SIDE = 48  # pixels across a painting that has room for any of these
_READING_SIDES = (1500, 650)  # for small lettering, and for large
_SURELY = (0.03, 0.25), (0.62, 0.97)  # by the painting's usual belief, that which a line of lettering has somewhere
_USUAL, _PERHAPS = 0.7, 0.4  # the quantile that is usual; and by how much less a line is believed in along its length
_LEGIBLE = 3  # levels of contrast
_MOST_LETTERED = 0.35  # of a painting: with more, the lettering is the picture
# Borders
_RULED, _STRETCHES = 4, 4  # the least step in levels across a border's edge, in each of so many stretches of it
_FRAME, _STRIP = 0.2, 0.1  # of the painting's side: how deep a border may be on three sides or four, and on fewer
_PLAIN = 6  # levels by which a lone strip may vary along its length
# One-off things
_STANDS_OUT = 4, 5  # times the ground's usual contrast, plus levels
_MOST_ODD, _MOST_ON_BODY, _MOST_ON_WALL = (
    0.01,
    0.05,
    0.09,
)  # shares of the ground: with more, they are the painter's way
_SPECK = 12  # pixels: a smaller one is a touch of the brush
_COLOUR_CELL = np.array([32, 8, 8])  # levels of YCrCb that count as one colour
_RARE = 0.03  # the share of a part, near the head, that a colour must have
_SHOULDERS, _CHEST = 0.4, 1.3  # face sizes below the chin, and from it


def lettering_of(painting: Image) -> Mask:
    """With its borders, at the size of a painting's masks."""
    view = resized(painting, size_within(size_of(painting), MASK_SIDE))
    return _lettering(painting, view) | border_of(view) if has_room(painting) else np.zeros(view.shape[:2], bool)


def has_room(painting: Image) -> bool:
    short, long = sorted(size_of(painting))
    return short >= _LEAST_SIDE and short / long * MASK_SIDE >= _LEAST_SIDE / 2


def blemishes_of(painting: Image, lettering: Mask, sitter: Sitter | None) -> Mask:
    """Its `lettering`, and its one-off things."""
    view, found = resized(painting, size_of(lettering)), lettering.copy()
    if not has_room(painting):
        return found
    if sitter is None:
        return found | _standing_out(view, ~found, _MOST_ODD)
    marks, face = sitter.marks, sitter.face.scaled(np.divide(size_of(view), size_of(painting)))
    wall = ~grown(marks != Mark.BACKGROUND, 4) & ~found
    clothes, below_chin = (marks == Mark.CLOTHES) & ~found, (pixel_grid(size_of(view)) - face.points[CHIN]) / face.size
    found |= _standing_out(view, wall, _MOST_ON_WALL) & (marks == Mark.BACKGROUND)
    body = (marks != Mark.BACKGROUND) & (below_chin[..., Y] > _SHOULDERS)
    found |= _standing_out(view, body & ~found, _MOST_ON_BODY) & body
    found |= _unlike(view, wall, wall & (below_chin[..., Y] < _SHOULDERS))
    found |= _unlike(view, clothes, clothes & (np.linalg.norm(below_chin, axis=2) < _CHEST))
    return found & ~_features(face, found)


def _features(face: Face, like: Mask) -> Mask:
    """A drawn eye is much like a letter."""
    drawn = np.zeros(like.shape, np.uint8)
    draw(drawn, face, [line for lines in OUTLINES.values() for line in lines], 1, grow=0.07, smooth=False)
    return drawn > 0


def _lettering(painting: Image, view: Image) -> Mask:
    sides = {min(side, 2 * max(painting.shape)) for side in _READING_SIDES}
    belief = np.max([cv2.resize(lettering_belief(painting, side), size_of(view)) for side in sides], axis=0)
    belief *= grown(cv2.absdiff(view, cv2.medianBlur(view, 5)).max(axis=2) > _LEGIBLE, 2)
    surely = np.interp(np.quantile(belief, _USUAL), *_SURELY)  # some brushwork is much like writing
    _, pieces = cv2.connectedComponents((belief > surely - _PERHAPS).view(np.uint8))
    found = grown(np.isin(pieces, pieces[belief > surely]), 3)
    return found & (found.mean() < _MOST_LETTERED)


def border_of(view: Image) -> Mask:
    """All that lies outside the innermost straight edge that runs the length of a side."""
    edges = [_straight_edges(np.rot90(view, turns)) for turns in range(4)]
    framed = sum(bool(each[: round(_FRAME * len(each))].any()) for each in edges) >= 3
    border = np.zeros(view.shape[:2], bool)
    for turns, rows in enumerate(edges):
        lines = np.flatnonzero(rows[: round((_FRAME if framed else _STRIP) * len(rows))])
        if lines.size and (framed or _is_plain(np.rot90(view, turns)[: lines[-1] + 1])):
            np.rot90(border, turns)[: lines[-1] + 3] = True
    return border


def _is_plain(strip: Image) -> bool:
    """Whether each of its rows is of one colour."""
    return bool(np.median(np.abs(strip - np.median(strip, axis=1, keepdims=True))) < _PLAIN)


def _straight_edges(view: Image) -> Mask:
    """For each row, whether one runs along it. It may be a little askew."""
    corner = view.shape[1] // 8
    steps = (view[2:].astype(np.float32) - view[:-2])[:, corner:-corner]
    stretches = [np.abs(np.median(each, axis=1)).max(axis=1) for each in np.array_split(steps, _STRETCHES, axis=1)]
    usual = np.median(stretches)
    return cv2.dilate(np.column_stack(stretches), np.ones((3, 1), np.uint8)).min(axis=1) > _RULED + 2 * usual


def _standing_out(view: Image, ground: Mask, most: float) -> Mask:
    """Marks of far more contrast than the `ground` has elsewhere: a seal, a stamp, a second head."""
    if not ground.any():
        return ground
    contrast = blurred(cv2.absdiff(view, cv2.medianBlur(view, 21)).max(axis=2).astype(np.float32), 1.5)
    times, levels = _STANDS_OUT
    least = times * np.median(contrast[ground]) + levels
    choices = (ground & (contrast > each * least) for each in (1, 2))  # among drawn lines, a stamp is blacker still
    marks = next((each for each in choices if each.sum() < most * ground.sum()), np.zeros_like(ground))
    _, pieces, stats, _ = cv2.connectedComponentsWithStats(marks.view(np.uint8))
    things = grown(marks & (stats[pieces, cv2.CC_STAT_AREA] > _SPECK), 4).view(np.uint8)
    return cv2.morphologyEx(things, cv2.MORPH_CLOSE, np.ones((15, 15), np.uint8)) > 0  # a blot stands out at its rim


def _unlike(view: Image, part: Mask, nearby: Mask) -> Mask:
    """Where `part` has a colour that it lacks `nearby`, around the head: a table, a book, a bunch of roses."""
    if np.count_nonzero(nearby) < _LEAST_SIDE:
        return np.zeros_like(part)
    cells = tuple(np.moveaxis(cv2.cvtColor(cv2.medianBlur(view, 7), cv2.COLOR_RGB2YCrCb) // _COLOUR_CELL, 2, 0))
    shares: Floats = np.zeros(256 // _COLOUR_CELL)
    np.add.at(shares, tuple(each[nearby] for each in cells), 1 / np.count_nonzero(nearby))
    for axis in range(3):
        shares = shares + np.roll(shares, 1, axis) + np.roll(shares, -1, axis)
    rare = cv2.morphologyEx((part & (shares[cells] < _RARE)).view(np.uint8), cv2.MORPH_OPEN, np.ones((5, 5), np.uint8))
    return grown(rare > 0, 3)
