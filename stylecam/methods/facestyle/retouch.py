"""Draws in what the painting has no paint for: teeth, shut eyes, glasses, a gaze to one side."""

from __future__ import annotations

from dataclasses import replace

import cv2
import numpy as np

from stylecam.arrays import LUMA, NEUTRAL, RED_CHROMA, Floats, Grey, Image, Plane, blurred, ramp
from stylecam.guides.facestyle import FaceGuides
from stylecam.guides.tone import palette_of
from stylecam.methods.colouring import recolour
from stylecam.methods.facestyle.weights import eyes_and_mouth
from stylecam.models.face import OVAL
from stylecam.perception.outlines import OUTLINES
from stylecam.perception.parts import FIGURE_PARTS, Part

# The share of the gap to the wanted tone that is closed:
_USUAL = np.array([[0.1, 0.15, 0.15, 0.2]]) / 255  # on background, clothes, hair and skin
_MISSED = np.array([[0.3, 0.45, 0.4, 0.7]]) / 255  # on the same, where the gap is too large to be brushwork
_FEATURES, _OPENINGS = 0.45, 0.85  # around the eyes and the mouth, and inside them
_LARGE_GAP = (15, 50)  # levels
_BRUSH = 0.003  # of the face's size
_AJAR = 0.05  # the least `Face.mouth_opening` that shows teeth
_BLEACH = 0.75  # of the way to white that teeth go
_TOOTH_LIGHT = (0.5, 0.9)  # luma over the skin's: no tooth, and surely one
_TOOTH_RED = (12, 0)  # the same, in levels of red chroma beyond the skin's
_SPARSELY = np.s_[::3, ::3]  # pixels enough for a palette or a quantile


def retouched(painted: Image, guides: FaceGuides, amount: float) -> Image:
    """`painted`, moved towards the wanted appearance along the painting's own palette."""
    photograph = guides.photograph
    ycc, shares = cv2.cvtColor(painted, cv2.COLOR_RGB2YCrCb), photograph.shares.astype(np.float32)
    mouth = _open_mouths(guides)
    openings = np.maximum(mouth, photograph.region([(OUTLINES[Part.EYES], 0.004)], feather=0.006))
    luma = cv2.extractChannel(ycc, LUMA)
    goal = _goal(luma, guides, shares, openings, amount)

    result = ycc.astype(np.float32)
    before, after = cv2.merge([luma] * 3), cv2.merge([goal] * 3)
    for part in FIGURE_PARTS:
        palette = _palette(guides, guides.stand_ins[part])
        result += (cv2.LUT(after, palette) - cv2.LUT(before, palette)) * (shares[..., part, None] / 255)
    recolour(result, photograph, openings, amount)
    _whiten_teeth(result, guides, amount * mouth)
    return cv2.cvtColor(cv2.convertScaleAbs(np.maximum(result, 0)), cv2.COLOR_YCrCb2RGB)


def _goal(luma: Grey, guides: FaceGuides, shares: Floats, openings: Plane, amount: float) -> Grey:
    """`luma` with some of its gap to the wanted tone closed: most at the eyes and mouth, and where the gap is large."""
    brush = max(0.6, _BRUSH * guides.painting.faces[0].size)
    gap = blurred(cv2.subtract(guides.wanted, luma, dtype=cv2.CV_32F), brush)
    by_part = np.maximum(cv2.transform(shares, _USUAL), cv2.transform(shares, _MISSED) * ramp(np.abs(gap), *_LARGE_GAP))
    by_feature = np.maximum(_FEATURES * eyes_and_mouth(guides.photograph), _OPENINGS * openings)
    return cv2.add(luma, amount * np.maximum(by_part, by_feature) * gap, dtype=cv2.CV_8U)


def _palette(guides: FaceGuides, part: Part) -> Floats:
    """The painting's colour on `part` at each luma, as a table for `cv2.LUT`."""
    paint = cv2.cvtColor(np.ascontiguousarray(guides.painting.image[_SPARSELY]), cv2.COLOR_RGB2YCrCb)
    weights = guides.painting.shares[_SPARSELY][..., part] + 1.0
    return np.ascontiguousarray(palette_of(paint, weights).T[None], np.float32)


def _open_mouths(guides: FaceGuides) -> Plane:
    photograph = guides.photograph
    faces = [face for face in photograph.faces if face.mouth_opening > _AJAR]
    if not faces:
        return np.zeros(photograph.image.shape[:2], np.float32)
    return replace(photograph, faces=faces).region([(OUTLINES[Part.INNER_MOUTH], 0.0)], feather=0.005)


def _whiten_teeth(ycc: Floats, guides: FaceGuides, mouth: Floats) -> None:
    """A painted mouth that is shut has only lip to fill an open one with."""
    inside = mouth > 0.01
    if not inside.any():
        return
    photograph = guides.photograph
    seen = cv2.cvtColor(photograph.image, cv2.COLOR_RGB2YCrCb).astype(np.float32)
    skin = np.array(cv2.mean(seen, cv2.convertScaleAbs(photograph.region([([OVAL], 0.0)], feather=0))))
    seen = seen[inside]
    light = ramp(seen[:, LUMA] / (skin[LUMA] + 1), *_TOOTH_LIGHT)
    pale = ramp(seen[:, RED_CHROMA] - skin[RED_CHROMA], *_TOOTH_RED)
    teeth = _BLEACH * mouth[inside] * light * pale
    lightest_paint = np.quantile(guides.appearance.source[_SPARSELY], 0.995)
    brightened = 1.25 * guides.wanted[inside] + 25
    white = np.column_stack([np.minimum(lightest_paint, brightened), np.full((len(seen), 2), NEUTRAL)])
    ycc[inside] += teeth[:, None] * (white - ycc[inside])
