"""Matches the tones and colours of one part of the frame to those of its paint.

The result is the tables that `render.lay` reads and explains.
"""

from __future__ import annotations

import cv2
import numpy as np

from stylecam.arrays import CHROMA, LEVELS, NEUTRAL, TONE, Floats, Grey, Pixels, ramp
from stylecam.engine.layer_settings import LayerSettings
from stylecam.engine.picture import GAPS, Shading
from stylecam.engine.source import Chroma, Source
from stylecam.guides.tone import DARKS, LIGHTS, MEDIAN, complexion_gain, quantiles, tone_curve
from stylecam.kernels import render

_LEAST_SHARE = 12  # of 255: a part with less than this everywhere is out of view
_EASING = 0.3  # of the way to the latest tables, each frame
# Tone
_DEEPENING = np.array([1, 0.45, 0.12, 0.04, 0])  # how far each quantile goes with the darkest
_PAPER = 220  # a white that is averaged with the painting's own, which may be dull
_PLANE = 44  # levels from one flat tone to the next
_TOLERATED = 1.3, 10  # a gap that is only brushwork: this many times the search's slack, plus these levels
_EXCESS_CLOSED = 0.7  # of what the usual correction leaves of any more
# Fine lines
_SIGNED = LEVELS - 128  # the difference of luma from tone that each entry stands for
_GRAIN = 2.0  # levels of fine detail that are taken for noise
_LINE_GAINS = 0.65, 2.2  # the least and the most
_DARK_LINES, _LIGHT_LINES = 1.25, 0.85  # a drawn line is dark
# The eyes and mouth
_FOCUS_DETAIL = 1.2
_OBEY, _WIPE = 256 * ramp(LEVELS, 0, 130), 256 * ramp(LEVELS, 20, 255)  # in 256ths, by focus
_BLEACH, _WHITE = 0.45, np.array([[250], [NEUTRAL], [NEUTRAL]])
_OWN_COLOUR = 0.7  # of the frame's own colour: irises, lips and white teeth
_COLOURFUL = 12  # levels of chroma from which paint can take all of that; a pencil drawing takes none
# The wanted picture
_CHROMA_NOISE, _CHROMA_GAINS = 3, (0.3, 2.5)


class Tint:
    def __init__(self, settings: LayerSettings) -> None:
        self._settings = settings
        self._seen: Floats | None = None  # tone quantiles, then chroma means and spreads
        self._goal: Floats | None = None  # rows of tables, then of the palette
        self._rows: Floats | None = None
        self.wanted: Pixels = np.zeros((1, 256, 4), np.uint8)  # from a guide pixel to a wanted one

    def observe(self, guide: Pixels, share: Grey, source: Source, key: Floats) -> None:
        """Follow the part that `share` marks in a reduced `guide`. `key` is the tone curve of the whole picture."""
        if self._goal is not None and share.max() < _LEAST_SHARE:  # it will come back as it was
            return
        core = (share >= max(1, share.max() // 2)).view(np.uint8)
        seen = np.concatenate([quantiles(guide[..., TONE], share), *Chroma.of(guide, core)])
        self._seen = seen if self._seen is None else _steadied(self._seen, seen)
        tones, chroma = self._seen[: LIGHTS + 1], self._seen[LIGHTS + 1 :]
        self._fill_tables(tones, Chroma(*chroma.reshape(2, 2)), source, key)

    @property
    def curve(self) -> Floats:
        """From the frame's tone to the paint's."""
        assert self._goal is not None
        return self._goal[render.CURVE]

    def advance(self, frames: int = 1) -> Shading:
        """The shading after so many more `frames`, each a step nearer to what was last observed."""
        assert self._goal is not None
        before, left = self._rows, (1 - _EASING) ** frames
        self._rows = self._goal if before is None else cv2.addWeighted(before, left, self._goal, 1 - left, 0)
        rows = np.rint(self._rows).astype(np.int16)
        return Shading(rows[: render.TABLES], np.ascontiguousarray(np.tile(rows[render.TABLES :].T, (2, 1))))

    def _fill_tables(self, tones: Floats, chroma: Chroma, source: Source, key: Floats) -> None:
        settings = self._settings
        painted = _with_deeper_shadows(source.tones, key, settings.shadows)
        middle = _middle_tone(tones, painted, key, settings)
        smooth = tone_curve(tones, painted, middle, settings.gains)
        curve, lines = _in_planes(smooth, middle, settings.planes), _fine_lines(smooth, tones)

        rows = np.zeros((render.TABLES, 256))
        rows[render.CURVE], rows[render.CORRECTION] = curve, _correction(source, settings)
        rows[render.DETAIL], rows[render.FOCUS_DETAIL] = settings.detail * lines, _FOCUS_DETAIL * lines
        rows[render.OBEY], rows[render.WIPE] = _OBEY, _WIPE
        rows[render.TINT :][CHROMA] = _own_colour(chroma, source.chroma)
        rows[render.BLEACH :] = _bleaching(source.palette, middle)
        self._goal = np.vstack([rows, source.palette, LEVELS]).astype(np.float32)
        self.wanted = _wanted_table(curve, chroma, source)


def _steadied(before: Floats, now: Floats) -> Floats:
    """Levels that drift with small changes, and keep up with a change of exposure."""
    sudden = ramp(np.abs(now - before), 4, 30)
    return before + (now - before) * (0.1 + 0.6 * sudden)


def _with_deeper_shadows(painted: Floats, key: Floats, shadows: float) -> Floats:
    """A part's quantiles, with the darks taken towards the whole painting's black."""
    return painted - shadows * max(0, painted[DARKS] - key[0]) * _DEEPENING


def _middle_tone(seen: Floats, painted: Floats, key: Floats, settings: LayerSettings) -> float:
    """How light the part is painted: between the painting's part and the frame's."""
    own = np.interp(seen[MEDIAN], LEVELS, key)
    middle = painted[MEDIAN] + settings.own_tone * (own - painted[MEDIAN])
    least = settings.lift * (key[-1] + _PAPER) / 2
    return max(middle, least) * complexion_gain(seen, settings.complexion)


def _in_planes(curve: Floats, middle: float, planes: float) -> Floats:
    """`curve` as a soft staircase, with one tread at `middle`."""
    return curve - planes * _PLANE / (2 * np.pi) * np.sin(2 * np.pi * (curve - middle) / _PLANE)


def _fine_lines(curve: Floats, seen: Floats) -> Floats:
    """For each difference of luma from tone, how much of it shows. Lines gain as much contrast as the part does."""
    margin = 5  # levels, so that a flat part has a slope too
    ends = np.interp((seen[DARKS] - margin, seen[LIGHTS] + margin), LEVELS, curve)
    gain = np.clip(np.ptp(ends) / (np.ptp(seen) + 2 * margin), *_LINE_GAINS)
    above_noise = ramp(np.abs(_SIGNED), 0, 3 * _GRAIN)
    return gain * _SIGNED * above_noise * np.where(_SIGNED < 0, _DARK_LINES, _LIGHT_LINES)


def _correction(source: Source, settings: LayerSettings) -> Floats:
    """How much of each gap in tone is closed. A large one is a thing that the paint has missed, and gets more."""
    slacks, levels = _TOLERATED
    _, _, tone_unrest = source.unrest
    excess = np.sign(GAPS) * np.maximum(np.abs(GAPS) - slacks * settings.slack * tone_unrest - levels, 0)
    return settings.correction * GAPS + _EXCESS_CLOSED * (1 - settings.correction) * excess


def _own_colour(seen: Chroma, painted: Chroma) -> Floats:
    """For each red and blue chroma of the frame, how much of its departure from the part's mean comes through."""
    cast, variety = np.hypot(*painted.mean - NEUTRAL), painted.spread.mean()
    colourful = np.clip(cast / _COLOURFUL + variety / _COLOURFUL, 0, 1)
    return _OWN_COLOUR * colourful * (LEVELS - seen.mean[:, None])


def _bleaching(palette: Floats, middle: float) -> Floats:
    """In an eye or a mouth, what is as light as skin is white."""
    light = ramp(LEVELS, 0.6 * middle, middle)
    return _BLEACH * light * (_WHITE - palette)


def _wanted_table(curve: Floats, seen: Chroma, source: Source) -> Pixels:
    """The frame's chroma with the paint's mean and spread, and its tone within what the paint has."""
    gain = np.clip(source.chroma.spread / (seen.spread + _CHROMA_NOISE), *_CHROMA_GAINS)
    red, blue = source.chroma.mean[:, None] + gain[:, None] * (LEVELS - seen.mean[:, None])
    tone = np.clip(curve, source.tones[DARKS], source.tones[LIGHTS])
    return np.clip(np.dstack([LEVELS, red, blue, tone]) + 0.5, 0, 255).astype(np.uint8)
