"""What a painted portrait cannot lend: the sitter's gaze, a shut eye, teeth. They are painted in small strokes."""

from __future__ import annotations

import cv2
import numpy as np

from stylecam.arrays import LEVELS, LUMA, NEUTRAL, Floats, Grey, Pixels, ramp, size_of
from stylecam.engine.settings import Settings
from stylecam.kernels.cpu.strokes import shape
from stylecam.kernels.cpu.strokes.features import cut_out
from stylecam.methods.facestyle.brushes import PortraitBrushes
from stylecam.methods.facestyle.complexion import in_colour
from stylecam.methods.strokes.columns import LOAD, PAINT, Strokes
from stylecam.methods.strokes.features import Features
from stylecam.methods.strokes.key import Key
from stylecam.methods.strokes.palette import chroma_of
from stylecam.models.face import EYES, INNER_MOUTH, LIPS, Face
from stylecam.perception.outlines import box_around
from stylecam.style.marks import Mark

# In face sizes:
_LASHES, _LIDS, _LIP_LINE, _FEATHER = 0.005, 0.022, 0.005, 0.008
_LEAST_FEATHER, _RIM, _GAP_WIDTH = 1.8, 0.5, 1.3  # pixels
_SHUTTING = (0.2, 0.1)  # an eye's height over its width, between which the painter's lids give way
_WHITEST = 0.75  # of the way from the skin's luma to the painting's lights, that teeth and whites may go
_MOST_ABOVE = 80  # and levels: they must not glow in a dark face
_LEAST_WHITE = 0.95  # of the skin's luma: the white of an eye is seldom lit, but is painted so
_IVORY = 7 - 9j
_PALER, _LIT = (-3, 3), (0.45, 0.75)  # levels of chroma under the skin's, and shares of its luma, that make a white
_DARKS = 0.7  # a factor on the luma of pupils, lashes and the line between the lips
_BLUSH = 0.6
_PARTED = 0.04  # a mouth's height over its width, from which it may show teeth
_IRIS = 1.3  # a factor on its chroma. Whoever paints in colour finds a blue for an eye.
_TEETH = np.transpose([INNER_MOUTH[2:9], INNER_MOUTH[18:11:-1]]).copy()  # landmarks above and below the gaps
_GAPS, _TOOTH_FACE = (0.3, 0.2, 0.1, 0.16, 0.08, 0.2, 0.3), 300  # how much darker each is, in a face of so many pixels


class Openings(Features):
    """The strokes of eyes and mouths, cut to the gaps between lids and lips. Around those, paint is the portrait's."""

    def __init__(self, brushes: PortraitBrushes, look: Settings) -> None:
        super().__init__(brushes.parts[Mark.SKIN].brushes, look.stroke_size, look.seed)
        self._portrait = brushes

    def _open(self, face: Face, cover: Grey) -> None:
        shutting, feather = float(ramp(face.eye_opening, *_SHUTTING)), _feather(face)
        shapes = [(eye, shutting, _LIDS, _LIDS * face.size + feather / 2) for eye in EYES]
        shapes += [(LIPS, self._portrait.boldness, _LIP_LINE, feather)]
        shapes += [(each, 1, _LASHES, feather) for each in (*EYES, INNER_MOUTH)]
        for outline, strength, grow, edge in shapes:
            if strength:
                cut_out(face.points[outline], 255 * strength * face.presence, grow * face.size + _RIM, edge, cover)

    def _finish(self, face: Face, paint: Pixels) -> None:
        """Draw the gaps between the teeth."""
        if face.mouth_opening < _PARTED or not (box := box_around(face, INNER_MOUTH, _LIDS, size_of(paint))):
            return
        mouth, gaps, reach = paint[box], face.moved(-box[1].start, -box[0].start).points[_TEETH], _feather(face)
        shade = np.zeros(mouth.shape[:2], np.uint8)
        weight = min(1, face.size / _TOOTH_FACE) * (1 + int(face.size > 2 * _TOOTH_FACE)) * _GAP_WIDTH / reach
        for gap, depth in zip(gaps, _GAPS, strict=True):
            cut_out(gap, 255 * depth * weight, reach / 2, reach, shade)
        mouth[..., LUMA] = cv2.multiply(cv2.extractChannel(mouth, LUMA), ~shade, scale=1 / 255)

    def _paint_for(self, seen: Floats, strokes: Strokes, key: Key) -> Floats:
        brushes, touch, seen_chroma = self._portrait, self._touch, chroma_of(seen)
        wanted = np.interp(seen[:, LUMA], LEVELS, key.curve).astype(np.float32)
        luma, chroma = brushes.flesh(self._accented(wanted, wanted, key), seen_chroma, key)
        white = (
            (touch.accent > 0) * ramp(abs(key.chroma) - np.abs(seen_chroma), *_PALER) * ramp(wanted / key.middle, *_LIT)
        )
        luma = self._in_range(luma, white, brushes.complexion(key).middle)

        coloured, paper, irises = in_colour(brushes.palette), brushes.palette.usual(luma), self._layout.pupils - 1
        chroma += white * (paper + coloured * (_IVORY - paper) - chroma) + _BLUSH * coloured * touch.blush
        mixed = brushes.colour(luma[irises], seen_chroma[irises], key)
        cast = key.neutral * ramp(seen[irises, LUMA], 0, key.readings.white)  # a dark iris has little of the light's
        chroma[irises] = mixed + coloured * (_IRIS * (seen_chroma[irises] - cast) - mixed)
        chroma[irises + 1] = paper[irises + 1] * (1 - coloured)
        colours = np.column_stack([luma, chroma.real + NEUTRAL, chroma.imag + NEUTRAL, np.full_like(luma, 255)])
        strokes[:, PAINT], strokes[:, shape.RIBBON] = colours.clip(0, 255), np.arange(len(strokes))
        strokes[:, shape.GRAIN] = self._most_grain() * touch.boldness * (1 - white / 2)
        return strokes[:, LOAD].copy()

    def _in_range(self, luma: Floats, white: Floats, skin: float) -> Floats:
        """With lines as dark as a painter draws them, and whites between the `skin` and the painting's lights."""
        luma = luma + white * np.maximum(_LEAST_WHITE * skin - luma, 0) * (self._touch.contrast == 0)
        lines = self._touch.accent < 0
        lines[self._layout.pupils - 1] = False  # irises
        luma *= 1 - (1 - _DARKS) * lines * ramp(luma / skin, 0.8, 0.55)
        above, room = (
            np.maximum(luma - skin, 0),
            max(1.0, min(_WHITEST * (self._portrait.gamut.lightest - skin), _MOST_ABOVE)),
        )
        above[self._layout.glints] = 0
        return luma - above * (1 - room / max(room, above.max()))


def _feather(face: Face) -> float:
    return max(_LEAST_FEATHER, _FEATHER * face.size)
