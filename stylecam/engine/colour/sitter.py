"""Gives the paint the sitter's own colouring, where the painted sitter's would make somebody else of them.

Skin and hair are only made lighter, darker or greyer, so their hues and strokes remain the painter's.
"""

from __future__ import annotations

from typing import NamedTuple

import cv2
import numpy as np

from stylecam.arrays import LEVELS, LUMA, NEUTRAL, Floats, Plane, Size, Ycc, blurred, pixel_grid, ramp, size_of
from stylecam.engine.colour.tones import darkening
from stylecam.guides.features import EYES, FACE, Feature
from stylecam.guides.portrait import Portrait
from stylecam.models.face import Face
from stylecam.perception.outlines import box_around, draw
from stylecam.perception.parts import Part

_DARK_SKIN = (0.64, 0.28)  # its luma over the picture's whites, which discounts a dim exposure
_SHEEN = (0.6, 0.45)  # the same for hair beside dark skin: so dim a grey is light on black hair, and is not followed
_SURE_WHITE = 0.35  # how far full white stands in for those, since a picture may have nothing white in it
_OWN_TONE, _OWN_IRIS = 0.65, 0.8  # how much of the way to the sitter's luma the paint goes
_EXPOSURES = (0.9, 1.2)  # how far hair and eyes follow a face that is painted darker or lighter than it is
_RICHER = 1.8  # than the photograph's chroma, which paint may be without looking dyed
_GREYEST_SKIN, _RICHEST_HAIR = 0.6, 1.5  # factors on the painted chroma
_LEAST_CHROMA = 4  # levels, on a face: under it the photograph is grey, and tells nothing of colours
_IRISES = (468, 473)  # the landmark at each one's centre; the four after it are on its edge
_IRIS_EDGE = (1.05, 0.8)  # of its radius: where its mask begins, and is full
_FULL_COLOUR = (6, 16)  # a painted face's chroma: in a drawing or a statue, a blue eye would be out of place
_BEYOND_WHITE = 300  # the luma at which lightening would take an infinite power
_BLACK = np.array([0, NEUTRAL, NEUTRAL], np.float32)
_SPARSELY = np.s_[::4, ::4]  # pixels enough for a mean


class _Tone(NamedTuple):
    luma: float
    chroma: float  # its strength

    @classmethod
    def of(cls, ycc: Ycc | Floats, weights: Plane) -> _Tone:
        """Both are above 0. They are means, which unlike medians move smoothly in a video."""
        sure = weights[_SPARSELY] ** 3 + 1e-9
        luma, red, blue = np.einsum("yx,yxc->c", sure, ycc[_SPARSELY], dtype=float) / sure.sum() - _BLACK
        return cls(float(np.clip(luma, 1, 245)), max(0.5, float(np.hypot(red, blue))))

    def towards(self, goal: _Tone, luma: float, chroma: float) -> _Tone:
        return _Tone(self.luma + luma * (goal.luma - self.luma), self.chroma + chroma * (goal.chroma - self.chroma))


class _Sitter(NamedTuple):
    """As the photograph shows them."""

    face: _Tone
    hair: _Tone
    whites: float  # the picture's

    @classmethod
    def of(cls, seen: Ycc, face: Plane, hair: Plane) -> _Sitter:
        lightest = float(np.quantile(seen[_SPARSELY][..., LUMA], 0.99))
        return cls(_Tone.of(seen, face), _Tone.of(seen, hair), _SURE_WHITE * 255 + (1 - _SURE_WHITE) * lightest)

    @property
    def darkness(self) -> float:
        """Of their skin, from 0 to 1."""
        return float(ramp(self.face.luma / self.whites, *_DARK_SKIN))

    @property
    def coloured(self) -> float:
        """From 0 in a grey photograph to 1."""
        return float(ramp(self.face.chroma, _LEAST_CHROMA / 2, _LEAST_CHROMA))


def recolour(ycc: Floats, photograph: Portrait, openings: Plane, amount: float) -> None:
    """Change the picture `ycc` in place. `openings` is a mask of the eyes and teeth, which stay light."""
    seen = cv2.cvtColor(photograph.image, cv2.COLOR_RGB2YCrCb)
    skin, hair = (np.divide(photograph.shares[..., part], 255, dtype=np.float32) for part in (Part.SKIN, Part.HAIR))
    face = skin * photograph.region(Feature(FACE), feather=0)
    sitter, painted_face = _Sitter.of(seen, face, hair), _Tone.of(ycc, face)

    complexion = _complexion(sitter, painted_face, amount)
    _retone(ycc, skin * (1 - openings), painted_face, complexion)

    exposure, painted_hair = float(np.clip(complexion.luma / sitter.face.luma, *_EXPOSURES)), _Tone.of(ycc, hair)
    _retone(ycc, hair, painted_hair, _hair_tone(sitter, painted_hair, exposure, amount))

    hues = sitter.coloured * float(ramp(painted_face.chroma, *_FULL_COLOUR))
    for each in photograph.faces:
        if box := box_around(each, [*EYES[0], *EYES[1]], margin=0.02, frame=photograph.size):
            iris = _irises(each.moved(-box[1].start, -box[0].start), size_of(ycc[box])) * openings[box]
            colour = (seen[box] - _BLACK) * (exposure, _RICHER, _RICHER) + _BLACK
            ycc[box] += amount * iris[..., None] * (_OWN_IRIS, hues, hues) * (colour - ycc[box])


def _complexion(sitter: _Sitter, painted: _Tone, amount: float) -> _Tone:
    """Skin is only made darker or greyer, and only as far as the sitter's is dark."""
    chroma = np.clip(_RICHER * sitter.face.chroma, _GREYEST_SKIN * painted.chroma, painted.chroma)
    goal, dark = _Tone(min(sitter.face.luma, painted.luma), chroma), amount * sitter.darkness
    return painted.towards(goal, dark * _OWN_TONE, dark * sitter.coloured)


def _hair_tone(sitter: _Sitter, painted: _Tone, exposure: float, amount: float) -> _Tone:
    luma, chroma = exposure * sitter.hair.luma, min(_RICHER * sitter.hair.chroma, _RICHEST_HAIR * painted.chroma)
    dim = float(ramp(sitter.hair.luma / sitter.whites, *_SHEEN))
    sheen = amount * sitter.darkness * dim * max(0, luma - painted.luma)
    return painted.towards(_Tone(luma - sheen, chroma), amount * _OWN_TONE, amount * _OWN_TONE * sitter.coloured)


def _retone(ycc: Floats, mask: Plane, tone: _Tone, goal: _Tone) -> None:
    """Move what lies under `mask` from `tone` to `goal`."""
    left, top, width, height = cv2.boundingRect((mask > 0).view(np.uint8))
    if goal == tone or not width:
        return
    box = np.s_[top : top + height, left : left + width]
    chroma = (LEVELS - NEUTRAL) * (goal.chroma / tone.chroma - 1)
    changes = np.dstack([_curve(tone.luma, goal.luma) - LEVELS, chroma, chroma]).astype(np.float32)
    ycc[box] += mask[box][..., None] * cv2.LUT(cv2.convertScaleAbs(np.maximum(ycc[box], 0)), changes)


def _curve(luma: float, goal: float) -> Floats:
    """It takes `luma` to `goal`. Lightening levels off towards white, so that strokes keep their contrast."""
    if goal < luma:
        return darkening(luma, goal)
    power = np.log1p(-goal / _BEYOND_WHITE) / np.log1p(-luma / _BEYOND_WHITE)
    return 255 * (1 - (1 - LEVELS / 255) ** power)


def _irises(face: Face, size: Size) -> Plane:
    """A soft mask of what the lids leave of them."""
    lids, discs = np.zeros(size[::-1], np.uint8), np.zeros(size[::-1], np.float32)
    draw(lids, face, EYES, 255)
    for centre in _IRISES:
        radius = np.linalg.norm(face.points[centre + 1 : centre + 5] - face.points[centre], axis=1).mean() + 1e-3
        reach = np.linalg.norm(pixel_grid(size) - face.points[centre], axis=2) / radius
        discs = np.maximum(discs, ramp(reach, *_IRIS_EDGE))
    return discs * blurred(lids, 0.8) / 255
