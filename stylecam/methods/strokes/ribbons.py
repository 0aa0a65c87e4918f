"""Cutting a painting into ribbons: runs of its own brushwork, straightened, for each colour of its palette."""

from __future__ import annotations

import math

import cv2
import numpy as np
from numpy.typing import NDArray

from stylecam.arrays import CHROMA, LUMA, Bytes, Floats, Ints, Mask, Pixels, Places, Plane, blurred, ramp, sampled
from stylecam.kernels.cpu.strokes.draw import OUTLINE_UNIT
from stylecam.kernels.cpu.strokes.shape import MARGIN
from stylecam.methods.strokes.handling import Handling, stroke_directions

# (count, rows, columns, 4), as `draw` takes them: marks in YCrCb, and how far inside the outline each pixel is
Ribbons = NDArray[np.uint8]
_YCC, _INSIDE = slice(3), 3
_ZERO = 128  # of all four, which are signed
_CLARITY, _USABLE = 2, 3  # channels of a field, after the cosine and sine of twice the brushwork's angle

RADII = (2.0, 3.5, 6.0)  # of the sets of ribbons, in the painting's pixels
CHOICES = 8  # ribbons for each colour
_CANDIDATES = 52  # ribbons that are traced for each colour, to choose those from
_JOINTS = 9  # along a traced ribbon
_PENALTY_FOR_COLOUR = 0.03  # for each level from the colour that a ribbon stands for
_PENALTY_FOR_UNUSABLE = 9  # for straying off the usable part of the painting
_SOFT_LIMIT = 2.5  # times the usual strength of brushwork
_MARKS = (  # for a brush, and for a pen
    (0.55, 0.9),  # how far marks are drawn out into streaks
    (0.55, 1.0),  # how much of the broad ones is taken out
    (1.6, 0.65),  # pixels from which they count as broad
    (5, 35),  # the most gain on faint ones: beyond it, a file's noise would show
)
_PEN = (0.35, -0.45)  # marks, over their usual strength, that a pen leaves as bare paper and as a full line
_INK = 2.1  # times that strength: from bare paper to a full line
_TAPER = 0.35  # of its width, that a long stroke loses at one end
_FRAYING, _END_FRAYING = 0.08, 0.2  # radii, along the sides, and more at the ends
_PIECE_SIDE = 48  # pixels, at which a mosaic's pieces are cut
_LEAD, _LEAD_WIDTH, _PIECE_MARKS = 85, 0.12, 30  # a piece's outline in levels and radii; the most levels of its marks


def cut_ribbons(ycc: Floats, usable: Mask, colours: Floats, handling: Handling) -> list[Ribbons]:
    """For each of RADII, a set with CHOICES for each of the `colours`."""
    random = np.random.default_rng(0)
    angles, clarity = stroke_directions(cv2.extractChannel(ycc, LUMA))
    field = cv2.merge([np.cos(2 * angles), np.sin(2 * angles), clarity, usable.astype(np.float32)])
    seeds = random.choice(np.argwhere(usable), _CANDIDATES * len(colours))[:, ::-1].astype(np.float32)
    sets = []
    for radius in RADII:
        spines = _traced(field, seeds, radius * handling.length)
        chosen = _best_for(colours, sampled(blurred(ycc, radius / 2), spines), sampled(field, spines))
        rows, columns = math.ceil(2 * MARGIN * radius) + 2, math.ceil(1.5 * handling.length * radius) + 4
        marks = _marks(_straightened(ycc, spines[chosen], radius, rows, columns), handling)
        sets.append(_with_outlines(marks, handling, random))
    return sets


def cut_pieces(ycc: Floats, pieces: Ints, colours: Floats) -> list[Ribbons]:
    """The same for a mosaic: each ribbon is one of its `pieces`, with half of the line around it."""
    flat = pieces.ravel()
    areas = np.bincount(flat)[1:]
    means = np.stack([np.bincount(flat, each.ravel())[1:] / areas for each in cv2.split(ycc)], axis=1)
    smallness = 0.5 * np.log(areas.max() / areas)
    costs = _PENALTY_FOR_COLOUR * np.linalg.norm(colours[:, None] - means, axis=2) + smallness
    chosen = np.argsort(costs, axis=1, kind="stable")[:, :CHOICES].ravel().tolist()
    cut = {index: _piece(ycc, pieces, index + 1, means[index]) for index in set(chosen)}
    sets = []
    for radius in RADII:
        rows = math.ceil(3 * MARGIN * radius) + 2
        small = {index: _leaded(each, rows, radius) for index, each in cut.items()}
        sets.append(np.array([small[index] for index in chosen]))
    return sets


def outlined(ribbons: Ribbons, bluntness: float) -> Ribbons:
    """`ribbons` with a clean outline. A `bluntness` of 2 is an ellipse, and a higher one is nearer a rectangle."""
    along, across = _places(*ribbons.shape[1:3])
    result = ribbons.copy()
    inside = 1 - (np.abs(1.08 * along) ** bluntness + across**2) ** 0.5
    roughness = np.clip(0.6 * (ribbons[..., LUMA] - np.float32(_ZERO)), -10, 10)  # a little of its own marks
    result[..., _INSIDE] = _levels(OUTLINE_UNIT * inside + roughness)
    return result


def _traced(field: Floats, seeds: Places, length: float) -> Places:
    """(seeds, joints, 2): paths along the brushwork, `length` pixels each way."""

    def heading(places: Places) -> Places:
        cos, sin, *_ = sampled(field, places[None])[0].T
        angles = np.arctan2(sin, cos) / 2
        return np.stack([np.cos(angles), np.sin(angles)], axis=1)

    halves = []
    for way in (-1, 1):
        path, last = [seeds], way * heading(seeds)
        for _ in range(_JOINTS // 2):
            ahead = heading(path[-1])
            last = last + ahead * np.sign(np.sum(ahead * last, axis=1, keepdims=True))
            last /= np.linalg.norm(last, axis=1, keepdims=True)
            path.append(path[-1] + last * np.float32(length / (_JOINTS // 2)))
        halves.append(path)
    return np.stack(halves[0][:0:-1] + halves[1], axis=1)


def _best_for(colours: Floats, along: Floats, field: Floats) -> Ints:
    """For each colour, the candidates near it that change least along their length and run most clearly."""
    means = along.mean(axis=1)
    change = np.linalg.norm(along - means[:, None], axis=2).mean(axis=1)
    unevenness, clarity = change / (np.median(change) + 1), field[..., _CLARITY].mean(axis=1)
    penalty = unevenness * 0.5 - clarity + _PENALTY_FOR_UNUSABLE * (1 - field[..., _USABLE].min(axis=1))
    costs = _PENALTY_FOR_COLOUR * np.linalg.norm(colours[:, None] - means, axis=2) + penalty
    return np.argsort(costs, axis=1, kind="stable")[:, :CHOICES].ravel()


def _straightened(ycc: Floats, spines: Places, radius: float, rows: int, columns: int) -> Floats:
    joints = np.linspace(0, _JOINTS - 1, columns)
    between = np.maximum(0, 1 - np.abs(joints[:, None] - np.arange(_JOINTS)))
    tangents = between @ np.gradient(spines, axis=1)
    normals = tangents[..., ::-1] * (-1, 1) / (np.linalg.norm(tangents, axis=2, keepdims=True) + 1e-6)
    places = (between @ spines)[:, None] + normals[:, None] * radius * _places(rows, columns)[1][..., None]
    cut = sampled(ycc, places.reshape(-1, columns, 2).astype(np.float32), cv2.INTER_CUBIC)
    return cut.reshape(len(spines), rows, columns, 3)


def _marks(cut: Floats, handling: Handling) -> Floats:
    """The brushwork in ribbons, less their own colours, at the strength of the painter's."""
    _, across = _places(*cut.shape[1:3])
    is_body = np.abs(across[:, 0]) < 0.8  # the rows that are clear of its sides
    marks = cut - cut[:, is_body].mean(axis=(1, 2), keepdims=True)
    # What runs the length of a ribbon is its bristles. What does not may be a window or a leaf, and counts for less.
    streaks = cv2.blur(marks.reshape(-1, cut.shape[2], 3), (max(1, cut.shape[2] // 3), 1)).reshape(marks.shape)
    streakiness, flattening, breadth, most_gain = (one + (other - one) * handling.inked for one, other in _MARKS)
    marks += streakiness * (streaks - marks)
    marks -= flattening * _blurred_across(marks, breadth)
    marks *= np.minimum(1 / _strengths(marks), most_gain / handling.grain)[:, None, None, None]
    marks = _SOFT_LIMIT * np.tanh(marks / _SOFT_LIMIT)
    lines = ramp(marks[..., LUMA], *_PEN)
    penned = _INK * (lines.mean(axis=(1, 2), keepdims=True) - lines)
    marks[..., LUMA] += handling.inked * (penned - marks[..., LUMA])
    return handling.grain * marks


def _strengths(marks: Floats) -> Floats:
    """The RMS of each ribbon's marks, in which chroma counts for half."""
    squares = marks[..., LUMA] ** 2 + 0.5 * np.sum(marks[..., CHROMA] ** 2, axis=3)
    return np.sqrt(np.mean(squares, axis=(1, 2))) + 1e-3


def _with_outlines(marks: Floats, handling: Handling, random: np.random.Generator) -> Ribbons:
    """Ribbons whose outlines taper to one end, and fray along their own bristles."""
    along, across = _places(*marks.shape[1:3])
    heads, frays = random.choice((-1, 1), (2, len(marks), 1, 1))
    towards_head, elongated = ramp(heads * along, -0.2, 1), ramp(handling.length, 1.2, 3)  # a dab is round
    width, bluntness = 1 - _TAPER * towards_head**2 * elongated, min(2 * handling.length, 6)
    inside = 1.08 - np.sqrt((across / width) ** 2 + np.abs(1.1 * along) ** bluntness)  # of a superellipse, in radii
    inside += (_FRAYING + _END_FRAYING * along**2) * frays * marks[..., LUMA] / handling.grain
    within_sides, within_ends = MARGIN - 0.2 - np.abs(across), 3 * (0.93 - np.abs(along))  # of the ribbon itself
    inside = np.minimum(inside / handling.softness, np.minimum(within_sides, within_ends))
    return _levels(np.concatenate([marks, OUTLINE_UNIT * inside[..., None]], axis=3))


def _blurred_across(marks: Floats, sigma: float) -> Floats:
    rows = np.arange(marks.shape[1])
    weights = np.exp(-0.5 * ((rows[:, None] - rows) / sigma) ** 2).astype(np.float32)
    return np.einsum("ij,njkc->nikc", weights / weights.sum(axis=1, keepdims=True), marks, optimize=True)


def _piece(ycc: Floats, pieces: Ints, number: int, mean: Floats) -> Floats:
    """One piece, turned to lie along its length, less its mean, and with its mask as `_INSIDE`."""
    mask = (pieces == number).view(np.uint8)
    (x, y), (long, short), degrees = cv2.minAreaRect(cv2.findNonZero(mask))
    if long < short:
        long, short, degrees = short, long, degrees + 90
    along, across = _places(_PIECE_SIDE, _PIECE_SIDE)
    turn = np.exp(1j * math.radians(degrees))
    places = x + 1j * y + turn * (along * (long / 2 + 0.5) * 1.2 + 1j * across * (short / 2 + 0.5))
    places = np.dstack([places.real, places.imag]).astype(np.float32)
    within = sampled(mask, places, cv2.INTER_NEAREST)
    return np.dstack([(sampled(ycc, places) - mean) * within[..., None], within]).astype(np.float32)


def _leaded(piece: Floats, rows: int, radius: float) -> Pixels:
    """A piece as a square ribbon, with a dark line round it that is never lost between pixels."""
    hull = cv2.convexHull(cv2.findNonZero(piece[..., _INSIDE].astype(np.uint8)))
    mask = cv2.fillConvexPoly(np.zeros(piece.shape[:2], np.uint8), hull, (1,))
    inside = cv2.distanceTransform(mask, cv2.DIST_L2, 3) - cv2.distanceTransform(1 - mask, cv2.DIST_L2, 3)
    inside = blurred(inside, 1.5) * (2 * MARGIN / len(piece)) + _LEAD_WIDTH
    marks = _PIECE_MARKS * np.tanh(piece[..., _YCC] / _PIECE_MARKS)
    lead = ramp(inside, _LEAD_WIDTH + 0.04 + 0.3 / radius, _LEAD_WIDTH - 0.02)  # softer on a small ribbon
    marks[..., LUMA] += _LEAD * (0.1 - lead)
    return _levels(cv2.resize(np.dstack([marks, OUTLINE_UNIT * inside]), (rows, rows), interpolation=cv2.INTER_AREA))


def _places(rows: int, columns: int) -> tuple[Plane, Plane]:
    """Each pixel of a ribbon: from -1 to 1 along it, and in radii across it."""
    along, across = np.meshgrid(np.linspace(-1, 1, columns), np.linspace(-MARGIN, MARGIN, rows))
    return along.astype(np.float32), across.astype(np.float32)


def _levels(signed: Floats) -> Bytes:
    return np.clip(signed + (_ZERO + 0.5), 0, 255).astype(np.uint8)
