"""Matches the tones and colours of one part of the frame to those of its paint."""

from __future__ import annotations

import cv2
import numpy as np

from stylecam.arrays import LEVELS, Array, Floats, Grey, Pixels, ramp
from stylecam.engine.layer_settings import LayerSettings
from stylecam.engine.picture import Shading
from stylecam.engine.source import Source
from stylecam.guides.tone import MEDIAN, quantiles, tone_curve
from stylecam.kernels import render

_SIGNED = LEVELS - 128
_GRAIN = 2.0  # levels of fine detail that are taken for noise
_BLEACH = 0.45
_LEAST_SHARE = 12
_PLANE = 44  # levels from one flat tone to the next
_OWN_COLOUR = 0.7  # of the frame's own colour at the eyes and mouth: irises, lips and white teeth


class Tint:
    def __init__(self, settings: LayerSettings) -> None:
        self._settings = settings
        self._seen: Array | None = None  # tone quantiles, then chroma means and spreads
        self._goal: Array | None = None  # rows of tables, then of the palette
        self._rows: Array | None = None
        self.wanted = np.zeros((1, 256, 4), np.uint8)  # from a guide pixel to a wanted one

    def observe(self, guide: Pixels, share: Grey, source: Source, key: Floats) -> None:
        """Follow the part that `share` marks in a reduced `guide`. `key` is the tone curve of the whole picture."""
        if self._goal is not None and share.max() < _LEAST_SHARE:  # out of view: it will come back as it was
            return
        mean, spread = cv2.meanStdDev(guide, mask=(share >= max(1, share.max() // 2)).view(np.uint8))
        seen = np.concatenate([quantiles(guide[..., 3], share), mean[1:3, 0], spread[1:3, 0]])
        if self._seen is not None:  # drift with small changes, keep up with a change of exposure
            seen = self._seen + (seen - self._seen) * (0.1 + 0.6 * ramp(np.abs(seen - self._seen), 4, 30))
        self._seen = seen
        self._fill_tables(seen[:-4], seen[-4:].reshape(2, 2), source, key)

    @property
    def curve(self) -> Floats:
        """From the frame's tone to the paint's."""
        assert self._goal is not None
        return self._goal[render.TONE]

    def advance(self) -> Shading:
        """The shading for the next frame, a step nearer to what was last observed."""
        assert self._goal is not None
        self._rows = self._goal if self._rows is None else cv2.addWeighted(self._rows, 0.7, self._goal, 0.3, 0)
        rows = np.rint(self._rows).astype(np.int16)
        return Shading(rows[: render.TABLES], np.ascontiguousarray(rows[render.TABLES :].T))

    def _fill_tables(self, tones: Floats, chroma: Floats, source: Source, key: Floats) -> None:
        settings = self._settings
        own = np.interp(tones[MEDIAN], LEVELS, key)
        painted = source.tones - settings.shadows * max(0, source.tones[0] - key[0]) * np.array(
            [1, 0.45, 0.12, 0.04, 0]
        )
        middle = painted[MEDIAN] + settings.own_tone * (own - painted[MEDIAN])
        middle = max(middle, settings.lift * (key[-1] + 220) / 2)
        middle *= np.interp(tones[MEDIAN], (50, 125), (1 - settings.complexion, 1))
        curve = tone_curve(tones, painted, middle, settings.gains)
        gain = np.clip(np.ptp(np.interp(tones[[0, -1]] + (-5, 5), LEVELS, curve)) / (np.ptp(tones) + 10), 0.65, 2.2)
        curve -= settings.planes * _PLANE / (2 * np.pi) * np.sin(2 * np.pi * (curve - middle) / _PLANE)
        gap = 2 * _SIGNED  # a large gap is a thing that the paint has missed, and is closed more fully
        excess = np.sign(gap) * np.maximum(np.abs(gap) - 1.3 * settings.slack * source.unrest[-1] - 10, 0)
        correction = settings.correction * gap + 0.7 * (1 - settings.correction) * excess
        detail = (
            gain * _SIGNED * ramp(np.abs(_SIGNED), 0, 3 * _GRAIN) * np.where(_SIGNED < 0, 1.25, 0.85)
        )  # lines are dark

        rows = np.zeros((render.TABLES, 256))
        rows[render.TONE], rows[render.CORRECTION] = curve, correction
        rows[render.DETAIL], rows[render.FOCUS_DETAIL] = settings.detail * detail, 1.2 * detail
        rows[render.OBEY], rows[render.WIPE] = 256 * ramp(LEVELS, 0, 130), 256 * ramp(LEVELS, 20, 255)
        light = ramp(LEVELS, 0.6 * middle, middle)  # in an eye or a mouth, what is as light as skin is white
        rows[render.BLEACH :] = _BLEACH * light * (np.array([[250], [128], [128]]) - source.palette)
        colourful = np.clip(np.hypot(*source.chroma[0] - 128) / 12 + source.chroma[1].mean() / 12, 0, 1)
        rows[render.TINT + 1 : render.BLEACH] = _OWN_COLOUR * colourful * (LEVELS - chroma[0, :, None])
        self._goal = np.vstack([rows, source.palette, LEVELS]).astype(np.float32)

        chroma_gain = np.clip(source.chroma[1] / (chroma[1] + 3), 0.3, 2.5)
        red, blue = source.chroma[0, :, None] + chroma_gain[:, None] * (LEVELS - chroma[0, :, None])
        self.wanted = np.clip(
            np.dstack([LEVELS, red, blue, np.clip(curve, *source.tones[[0, -1]])]) + 0.5, 0, 255
        ).astype(np.uint8)
