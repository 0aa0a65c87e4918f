"""Takes synthesized skin towards the sitter's own lights and shadows, and draws in lines such as a pair of glasses."""

from __future__ import annotations

import cv2
import numpy as np

from stylecam.arrays import LEVELS, LUMA, RED_CHROMA, Floats, Image, Plane, blurred, ramp
from stylecam.engine.colour.by_tone import palette_of
from stylecam.guides.facestyle import FaceGuides, Relighting
from stylecam.guides.features import LIPS, Feature
from stylecam.perception.parts import Part
from stylecam.perception.tone import tone_of

_USUAL, _MISSED = 0.6, 0.85  # shares of the gap to the wanted tone that are closed: of a small one, and of a large
_LARGE_GAP = (12, 45)  # levels
_BRUSH = 0.006  # of the face's size
_BRUSHWORK = 60  # levels: weaker edges in the paint are left as they are
_LINE = (8, 28)  # levels by which a line is darker than its sides: where it begins to be drawn, and wholly is
_DARKEST = 15  # levels
_LIP_MARGIN, _MOUTH = 0.02, 0.14  # face sizes around the lips
_VIVID, _EVEN_LIPS = (14, 26), 0.7  # levels by which such lips are redder than skin, and how far that is evened out
_LIPSTICK = 0.65  # the share of that red which anybody can wear
_SPARSELY = np.s_[::3, ::3]  # pixels enough for a palette


def retouched(painted: Image, guides: FaceGuides, light: Relighting, amount: float) -> Image:
    """`painted`, moved towards the wanted appearance along the palette of the painted skin."""
    ycc, brush = cv2.cvtColor(painted, cv2.COLOR_RGB2YCrCb), max(0.8, _BRUSH * guides.painting.faces[0].size)
    luma, wanted = cv2.extractChannel(ycc, LUMA), guides.wanted.astype(np.float32)
    usual = _USUAL * light.own_shape
    gap = blurred(wanted - np.asarray(tone_of(luma, _BRUSHWORK)), brush)
    change = gap * (usual + (_MISSED - usual) * ramp(np.abs(gap), *_LARGE_GAP))
    depth = blurred(wanted, brush) - blurred(wanted, brush / 3)
    change -= depth * ramp(depth, *_LINE)
    goal, palette = cv2.add(luma, amount * change, dtype=cv2.CV_8U), _palette(guides)
    result = ycc + (cv2.LUT(cv2.merge([goal] * 3), palette) - cv2.LUT(cv2.merge([luma] * 3), palette))
    result[..., RED_CHROMA] += amount * _lip_red(
        result[..., RED_CHROMA] - palette[0, goal, RED_CHROMA], guides, palette
    )
    return cv2.cvtColor(cv2.convertScaleAbs(np.maximum(result, 0)), cv2.COLOR_YCrCb2RGB)


def _lip_red(redness: Plane, guides: FaceGuides, palette: Floats) -> Plane | float:
    """What puts the red of vivid lips on the sitter's own, and takes it off a moustache, which is as dark."""
    paint = cv2.cvtColor(np.ascontiguousarray(guides.painting.image[_SPARSELY]), cv2.COLOR_RGB2YCrCb)
    lips = paint[guides.painting.region(Feature(LIPS), feather=_BRUSH)[_SPARSELY] > 1 / 2]
    red = np.quantile(lips[:, RED_CHROMA] - palette[0, lips[:, LUMA], RED_CHROMA], 0.7) if len(lips) else 0
    if not (vivid := float(ramp(red, *_VIVID))):
        return 0
    own, around = (
        guides.photograph.region(Feature(LIPS, margin), feather=_BRUSH + margin / 4) for margin in (0, _MOUTH)
    )
    return vivid * (own * (_LIPSTICK * red - redness) * _EVEN_LIPS - (1 - own) * around * np.maximum(redness, 0))


def _palette(guides: FaceGuides) -> Floats:
    """The painted skin's colour at each luma, as a table for `cv2.LUT`."""
    paint = cv2.cvtColor(np.ascontiguousarray(guides.painting.image[_SPARSELY]), cv2.COLOR_RGB2YCrCb)
    lips = guides.painting.region(Feature(LIPS, _LIP_MARGIN), feather=_BRUSH)  # on a pale face, its only middle tone
    weights = (guides.painting.shares[_SPARSELY][..., Part.SKIN] + 1.0) * (1 - lips[_SPARSELY])
    palette = palette_of(paint, weights)
    palette[LUMA] = np.minimum(palette[LUMA], LEVELS + _DARKEST * (1 - LEVELS / 255))  # a rebuilt face has no darks
    return np.ascontiguousarray(palette.T[None], np.float32)
