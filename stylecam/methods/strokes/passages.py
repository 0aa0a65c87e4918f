"""A painting's marks apart from its colours, its brushstrokes, and the places from which both can be taken."""

from __future__ import annotations

from dataclasses import dataclass

import cv2
import numpy as np

from stylecam.arrays import (
    CHROMA,
    LUMA,
    NEUTRAL,
    Bytes,
    Floats,
    Grey,
    Ints,
    Mask,
    Plane,
    Ycc,
    blurred,
    pixel_grid,
    ramp,
    reduced,
    resized,
    sampled,
    size_of,
)
from stylecam.guides.directions import stroke_directions
from stylecam.kernels.cpu.strokes.stamping import WAY_UNIT
from stylecam.methods.strokes.handling import Handling, wide_blur
from stylecam.style.marks import Mark

RADIUS = 24  # pixels: of a passage
_MARKS, _PATCHES = 17, 60  # pixels across the medians that leave out marks, and patches of colour too
_MOST_MARK = np.array([110, 40, 40], np.float32)  # levels
_CRISPER = 0.3, 0.8  # makes up for the blur of being turned, and then hung; and more for grainy marks
_MOST_PATCH, _PATCH_GAINS = 22, np.array([0.5, 0.7, 0.7], np.float32)
_CHROMA_COUNTS = np.array([1, 1.5, 1.5], np.float32)  # in telling one stroke from the next
_STROKE_BLURS = (0.7, 1.6), (2.2, 1.2)  # by the sharpness of the marks, pixels: a soft painter's strokes are broad
_STROKE_RUNS = (0.28, 0.55), (0.4, 1.6)  # by their coherence, a factor on the blur along them
_UNMARKED = (0.1, 0.7)  # levels: where the marks are fainter there are no strokes, whatever the watershed says
_LONGEST_WAY = 16  # pixels
_PLAIN_STROKES, _MOST_FACET = 9, 14  # levels: fainter strokes are raised towards the first, and none by over the second
_UNLINING, _LINE_DEPTHS = (0.2, 0.55), (20, 45)  # by the weight of its line, an oil's own are taken out; levels
_HATCHED = (0.7, 0.45)  # but not if it is so grainy that they are its brushwork
_PUDDLES, _RIM, _MOST_RIM = 2.2, 1.4, 12  # how much larger a wash is than a stroke; the gain on its rim, and levels
_BROAD, _BLEND = 3, 1.5  # pixels: the blur that leaves a mark's broad part, and that melts blended strokes
_SPACING = 8  # pixels between passages


@dataclass(frozen=True, eq=False)
class Passages:
    paint: Bytes  # as `stamp` reads it
    # The rest have a row for each passage.
    places: Floats  # x, y
    angles: Floats  # along which its marks run
    coherences: Floats  # how clearly they do, from 0 to 1
    colours: Floats  # YCrCb
    strengths: Floats  # of its marks, in levels
    ranks: Floats  # of those strengths, from 0 to 1
    borders: Floats  # levels by which its local colour changes
    lumps: Floats  # how far its marks are a few strong ones, such as an outline or a blot: 0 is even brushwork
    parts: Floats  # its shares of clothes, hair and skin; all 0 unless it is a portrait's figure
    features: Floats  # its share of eyes, nostrils and lips


def local_colour(ycc: Ycc) -> Floats:
    """Without marks. A median keeps the borders between things, which would otherwise come away as halos."""
    return blurred(cv2.medianBlur(ycc, _MARKS).astype(np.float32), 1)


def passages_of(ycc: Ycc, local: Floats, usable: Mask, parts: Grey, features: Mask, handling: Handling) -> Passages:
    """`parts` has a `Mark` for each pixel."""
    painting, size = ycc.astype(np.float32), size_of(ycc)
    in_oil = (1 - handling.drawn) * (1 - handling.printed) * ramp(handling.grainy, *_HATCHED)
    if unlined := ramp(handling.line, *_UNLINING) * in_oil:
        painting += np.float32(unlined) * (_without_lines(ycc) - painting)
    crisper = np.float32(_CRISPER[0] * (1 - handling.blended) + _CRISPER[1] * handling.grainy)
    fine = limited(painting - local + crisper * (painting - blurred(painting, 1)), _MOST_MARK)
    paint = _paint(painting, fine, _patches(ycc, local, handling), usable, handling)

    def around(values: Floats | Mask) -> Floats:
        small = reduced(values.astype(np.float32, copy=False), grid)
        return cv2.blur(small, (2 * RADIUS // _SPACING + 1,) * 2).reshape(grid[0] * grid[1], -1).squeeze()

    grid = max(size[0] // _SPACING, 2), max(size[1] // _SPACING, 2)
    whole, grain = around(usable), cv2.extractChannel(fine, LUMA)
    kept, energy = whole >= 0.97 * whole.max(), blurred(grain * grain, 4) ** 0.5
    angles, clarity = stroke_directions(cv2.extractChannel(painting, LUMA))
    cos, sin = (around(each(2 * angles) * clarity * energy)[kept] for each in (np.cos, np.sin))
    marks = paint[..., LUMA] - np.float32(NEUTRAL)
    strengths, colours, squares = np.abs(around(marks**2)[kept]) ** 0.5, around(local)[kept], grain * grain
    hair = np.isin(parts, (Mark.HAIR, Mark.BEARD))
    shares = np.isin(parts, (Mark.CLOTHES, Mark.HEADWEAR)), hair, parts == Mark.SKIN
    return Passages(
        paint=paint,
        places=((pixel_grid(grid).reshape(-1, 2) + 0.5) * np.divide(size, grid) - 0.5)[kept].astype(np.float32),
        angles=np.arctan2(sin, cos) / 2,
        coherences=np.hypot(cos, sin) / (around(energy)[kept] + 0.1),
        colours=around(painting)[kept],
        strengths=strengths,
        ranks=(strengths.argsort(kind="stable").argsort() / len(strengths)).astype(np.float32),
        borders=np.sqrt(np.maximum(around(local * local)[kept] - colours**2, 0).sum(axis=1)),
        lumps=np.log1p(np.abs(around(squares * squares)) / (around(squares) ** 2 + 1))[kept],
        parts=np.stack([around(each)[kept] for each in shares], axis=1),
        features=around(features)[kept],
    )


def limited(values: Floats, most: Floats | float) -> Floats:
    """Eased to stay within `most` of 0."""
    return most * np.tanh(values / most)


def _patches(ycc: Ycc, local: Floats, handling: Handling) -> Floats:
    """How the local colour differs from that of a wider surround."""
    size = size_of(ycc)
    quarter = resized(ycc, (max(size[0] // 4, 1), max(size[1] // 4, 1)))
    patches = local - cv2.resize(blurred(cv2.medianBlur(quarter, _PATCHES // 4).astype(np.float32), 1), size)
    gain = (1 - 0.7 * handling.flat * handling.line) * (1 - 0.7 * handling.grainy)
    return np.float32(gain) * _PATCH_GAINS * limited(patches, _MOST_PATCH)


def _paint(painting: Floats, fine: Floats, patches: Floats, usable: Mask, handling: Handling) -> Bytes:
    """The marks, with faint strokes made plainer, and the way to the middle of each stroke."""
    marks, strokes, here = fine + patches, _strokes(painting, handling), pixel_grid(size_of(painting))
    ways = blurred(limited(_mean_by(strokes, here) - here, _LONGEST_WAY), 0.5 + _BLEND * handling.blended)
    ways *= ramp(wide_blur(np.abs(fine[..., LUMA]), 6), *_UNMARKED)[..., None]
    facets = blurred(_mean_by(strokes, marks), 0.5 + _BLEND / 2 * handling.blended)
    tones = cv2.extractChannel(facets, LUMA)
    plainness = float(np.median(wide_blur(tones**2, 6)[usable][::7])) ** 0.5
    gain = np.clip(_PLAIN_STROKES / (plainness + 0.1) - 1, 0.15, 1.2) * (1 - handling.grainy)
    marks += np.float32(gain * max(handling.brushed, handling.washed)) * limited(facets, _MOST_FACET)
    if handling.washed:
        marks[..., LUMA] += _RIM * handling.washed * np.minimum(limited(tones - blurred(tones, 2), _MOST_RIM), 0)
    paint = np.dstack([marks, ways / WAY_UNIT, blurred(marks[..., LUMA], _BROAD)])
    return np.clip(paint + np.float32(NEUTRAL + 0.5), 0, 255).astype(np.uint8)


def _without_lines(ycc: Ycc) -> Floats:
    """With the local colour wherever a dark line ran. The drawing has its own, where the frame's edges are."""
    luma = cv2.extractChannel(ycc, LUMA)
    depth = cv2.morphologyEx(luma, cv2.MORPH_BLACKHAT, np.ones((7, 7), np.uint8))
    is_line = blurred(ramp(cv2.dilate(depth, np.ones((3, 3), np.uint8)).astype(np.float32), *_LINE_DEPTHS), 0.7)[
        ..., None
    ]
    weights = 1.001 - is_line
    around = blurred(ycc * weights, 3) / blurred(weights, 3)[..., None]
    return (ycc + is_line * (around - ycc)).astype(np.float32)


def _strokes(ycc: Floats, handling: Handling) -> Ints:
    """Numbers the brushstrokes: a watershed from the spots that stand out most, once each is blurred along itself."""
    sigma, run = float(np.interp(handling.sharpness, *_STROKE_BLURS)), np.interp(handling.coherence, *_STROKE_RUNS)
    sigma *= 1 + _PUDDLES * handling.washed
    luma = blurred(cv2.extractChannel(ycc, LUMA), 1)
    x, y = (cv2.Scharr(luma, cv2.CV_32F, dx, 1 - dx) for dx in (1, 0))
    angles = cv2.phase(blurred(y * y - x * x, 5), blurred(-2 * x * y, 5)) / 2
    along, here = cv2.merge([np.cos(angles), np.sin(angles)]), pixel_grid(size_of(ycc))
    smooth = blurred(ycc * _CHROMA_COUNTS, 0.8 * sigma)
    for reach in np.float32(run) * np.array([1.5, 3, 6], np.float32):
        smooth = (smooth + sampled(smooth, here + reach * along) + sampled(smooth, here - reach * along)) / 3
    detail = smooth - wide_blur(smooth, 3.5 * sigma)
    height = np.abs(detail[..., LUMA])
    peaks = height >= cv2.dilate(height, np.ones((2 * round(1.3 * sigma) + 1,) * 2, np.uint8))
    usual: Plane = wide_blur(height + np.abs(detail[..., CHROMA]).sum(axis=2), 8) + np.float32(0.5)
    relief = np.clip(NEUTRAL + 40 * detail / usual[..., None], 0, 255).astype(np.uint8)
    numbers = cv2.watershed(relief, cv2.connectedComponents(peaks.view(np.uint8))[1]).astype(np.float32)
    for side in (2, 3):  # the watershed's own lines go to a neighbour
        numbers = np.where(numbers > 0, numbers, cv2.dilate(numbers, np.ones((side, side), np.uint8)))
    return np.maximum(numbers, 0).astype(np.intp)


def _mean_by(numbers: Ints, values: Floats) -> Floats:
    """Each pixel as the mean of those that have its number."""
    flat = numbers.ravel()
    sums = np.stack([np.bincount(flat, each.ravel()) for each in cv2.split(values)], axis=1)
    return (sums / np.maximum(np.bincount(flat), 1)[:, None]).astype(np.float32).take(numbers, axis=0)
