"""Gives the paint the sitter's own colouring, where the painted sitter's would make somebody else of them.

Skin and hair are only made lighter, darker or greyer, so their hues and strokes remain the painter's.
"""

from __future__ import annotations

from typing import NamedTuple

import cv2
import numpy as np

from stylecam.arrays import LEVELS, Array, Floats, Plane, Size, blurred, pixel_grid, ramp, size_of
from stylecam.guides.portrait import Portrait
from stylecam.models.face import EYES, OVAL, Face
from stylecam.perception.outlines import box_around, draw
from stylecam.perception.parts import Part

_DARK_SKIN = (0.64, 0.28)  # its luma over the picture's whites, which discounts a dim exposure
_SHEEN = (0.6, 0.45)  # the same for hair beside dark skin: so dim a grey is light on black hair, and is not followed
_SURE_WHITE = 0.35  # how far full white stands in for those, since a picture may have nothing white in it
_OWN_TONE, _OWN_IRIS = 0.65, 0.8  # how much of the way to the sitter's luma the paint goes
_EXPOSURES = (0.9, 1.2)  # how far hair and eyes follow a face that is painted darker or lighter than it is
_RICHER = 1.8  # than the photograph's chroma, which paint may be without looking dyed
_LEAST_CHROMA = 4  # levels, on a face: under it the photograph is grey, and tells nothing of colours
_IRISES = (468, 473)  # the landmark at each one's centre; the four after it are on its edge
_FULL_COLOUR = (6, 16)  # a painted face's chroma: in a drawing or a statue, a blue eye would be out of place
_BLACK = np.array([0, 128, 128], np.float32)


class _Tone(NamedTuple):
    luma: float
    chroma: float  # its strength

    @classmethod
    def of(cls, ycc: Array, weights: Plane) -> _Tone:
        """Both are above 0. They are means, which unlike medians move smoothly in a video."""
        weights = weights[::4, ::4] ** 3 + 1e-9
        luma, red, blue = np.einsum("yx,yxc->c", weights, ycc[::4, ::4], dtype=float) / weights.sum() - _BLACK
        return cls(float(np.clip(luma, 1, 245)), max(0.5, float(np.hypot(red, blue))))

    def towards(self, goal: _Tone, luma: float, chroma: float) -> _Tone:
        return _Tone(self.luma + luma * (goal.luma - self.luma), self.chroma + chroma * (goal.chroma - self.chroma))


def recolour(ycc: Floats, photograph: Portrait, openings: Plane, amount: float) -> None:
    """Change the float32 YCrCb picture `ycc` in place. `openings` is a mask of the eyes and teeth, which stay light."""
    seen = cv2.cvtColor(photograph.image, cv2.COLOR_RGB2YCrCb)
    skin, hair = (photograph.shares[..., part] / np.float32(255) for part in (Part.SKIN, Part.HAIR))
    face = skin * photograph.region([([OVAL], 0.0)], 0)
    own, painted = _Tone.of(seen, face), _Tone.of(ycc, face)
    coloured = float(ramp(own.chroma, _LEAST_CHROMA / 2, _LEAST_CHROMA))
    hues = coloured * float(ramp(painted.chroma, *_FULL_COLOUR))
    whites = _SURE_WHITE * 255 + (1 - _SURE_WHITE) * float(np.quantile(seen[::4, ::4, 0], 0.99))
    dark = amount * float(ramp(own.luma / whites, *_DARK_SKIN))
    complexion = _Tone(min(own.luma, painted.luma), np.clip(_RICHER * own.chroma, 0.6 * painted.chroma, painted.chroma))
    complexion = painted.towards(complexion, dark * _OWN_TONE, dark * coloured)
    _retone(ycc, skin * (1 - openings), painted, complexion)

    exposure = float(np.clip(complexion.luma / own.luma, *_EXPOSURES))
    own, painted = _Tone.of(seen, hair), _Tone.of(ycc, hair)
    sheen = dark * float(ramp(own.luma / whites, *_SHEEN)) * max(0, exposure * own.luma - painted.luma)
    shade = _Tone(exposure * own.luma - sheen, min(_RICHER * own.chroma, 1.5 * painted.chroma))
    _retone(ycc, hair, painted, painted.towards(shade, amount * _OWN_TONE, amount * _OWN_TONE * coloured))

    for each in photograph.faces:
        if box := box_around(each, [*EYES[0], *EYES[1]], 0.02, photograph.size):
            iris = _irises(each.moved(-box[1].start, -box[0].start), size_of(ycc[box])) * openings[box]
            colour = (seen[box] - _BLACK) * (exposure, _RICHER, _RICHER) + _BLACK
            ycc[box] += amount * iris[..., None] * (_OWN_IRIS, hues, hues) * (colour - ycc[box])


def _retone(ycc: Floats, mask: Plane, tone: _Tone, goal: _Tone) -> None:
    """Darkening spares the lights, and lightening levels off towards white, so that strokes keep their contrast."""
    left, top, width, height = cv2.boundingRect((mask > 0).view(np.uint8))
    if goal == tone or not width:
        return
    box, gain = np.s_[top : top + height, left : left + width], goal.luma / tone.luma
    if gain < 1:
        curve = np.minimum(LEVELS, LEVELS * gain * (LEVELS / tone.luma) ** (1.5 * (1 - gain)))
    else:
        curve = 255 * (1 - (1 - LEVELS / 255) ** (np.log1p(-goal.luma / 300) / np.log1p(-tone.luma / 300)))
    chroma = (LEVELS - 128) * (goal.chroma / tone.chroma - 1)
    changes = np.dstack([curve - LEVELS, chroma, chroma]).astype(np.float32)
    ycc[box] += mask[box][..., None] * cv2.LUT(cv2.convertScaleAbs(np.maximum(ycc[box], 0)), changes)


def _irises(face: Face, size: Size) -> Plane:
    """A soft mask of what the lids leave of them."""
    lids, discs = np.zeros(size[::-1], np.uint8), np.zeros(size[::-1], np.float32)
    draw(lids, face, EYES, 255)
    for centre in _IRISES:
        radius = np.linalg.norm(face.points[centre + 1 : centre + 5] - face.points[centre], axis=1).mean() + 1e-3
        reach = np.linalg.norm(pixel_grid(size) - face.points[centre], axis=2) / radius
        discs = np.maximum(discs, ramp(reach, 1.05, 0.8))
    return discs * blurred(lids, 0.8) / 255
