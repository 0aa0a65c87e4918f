"""Which of a painting's paint each part of the frame may use."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import cv2
import numpy as np

from stylecam.arrays import (
    BLUE_CHROMA,
    LUMA,
    RED_CHROMA,
    Grey,
    Image,
    Mask,
    Plane,
    blurred,
    ramp,
    resized,
    sampled,
    size_of,
    size_within,
)
from stylecam.models.face import NOSE, OVAL
from stylecam.perception.outlines import OUTLINES, draw, label_map
from stylecam.perception.parts import Part
from stylecam.style.marks import AS_PARTS, Mark
from stylecam.style.sitter import Sitter

_MASK_SIDE = 320
_OUTLINE_FACE = 100  # pixels
_JAW = OVAL[8:29]
_LINE_DEPTHS = 25, 90  # levels by which a line is darker than its sides: none, and the heaviest
_STAND_INS = {  # for a part that the painting lacks, in order of preference
    Part.BACKGROUND: (Part.CLOTHES, Part.HAIR, Part.SKIN),
    Part.CLOTHES: (Part.HAIR, Part.BACKGROUND, Part.SKIN),
    Part.HAIR: (Part.CLOTHES, Part.SKIN),
    Part.SKIN: (),
}
_LEAST_REGION = 16  # pixels of a mask
_LEAST_PART = 0.06  # of the face's size squared
_HAIRLINE, _HAIRLINE_MARGIN = OVAL[-3:] + OVAL[:4], 0.12  # the mesh stops short of the top of a forehead
_NOT_SKIN = (  # outlines, and their margins in face sizes
    ([NOSE[3:-2]], 0.02),  # the nostrils
    (OUTLINES[Part.EYES], 0.035),
    (OUTLINES[Part.BROWS], 0.02),
    (OUTLINES[Part.LIPS], 0.025),
)
# In a landscape
_FLESH = 185, 148, 110  # luma, red and blue chroma
_LUMA_WEIGHT, _UNREST_WEIGHT = 0.6, 0.7  # beside chroma, in a passage's misfit as skin
_SKIN_SHARE = 0.18  # of the painting
_MOST_SHUNNED, _DARK = 0.25, 0.65  # the share of it that a background may leave out, if under this much of its median


@dataclass(frozen=True, eq=False)
class Region:
    """Masks over a painting, at a reduced size: the paint that may be used, and the share of that to use first."""

    allowed: Mask
    preferred: Mask

    def within(self, mask: Mask) -> Region:
        """This region inside `mask`; all of `mask` if that leaves next to nothing."""
        if np.count_nonzero(self.preferred & mask) < _LEAST_REGION:
            return Region(mask, mask)
        return Region(self.allowed & mask, self.preferred & mask)


def label_portrait(painting: Image, sitter: Sitter) -> Grey:
    """One `Part` per pixel of a portrait, at a reduced size."""
    labels = AS_PARTS[sitter.marks]
    return label_map(
        np.eye(4, dtype=np.uint8)[labels], [sitter.face.scaled(np.divide(size_of(labels), size_of(painting)))]
    )


def portrait_regions(painting: Image, sitter: Sitter, usable: Mask | bool = True) -> dict[Part, Region]:
    """The paint for background, clothes, hair and skin. None may use another's.

    A part with too little that is `usable`, such as the background of a cut-out, counts as missing.
    """
    labels = label_portrait(painting, sitter)
    face = sitter.face.scaled(np.divide(size_of(labels), size_of(painting)))
    # An eye, a nostril or a lip must never turn up on a cheek, nor a rim of one part in another.
    skin = (sitter.marks == Mark.SKIN).astype(np.uint8)
    near_face = np.zeros_like(skin)
    draw(near_face, face, [OVAL], 1, smooth=False)
    draw(near_face, face, [_HAIRLINE], 1, grow=_HAIRLINE_MARGIN, smooth=False)
    for outlines, margin in _NOT_SKIN:
        draw(skin, face, outlines, 0, grow=margin, smooth=False)
    regions = {
        Part.BACKGROUND: _core(labels == Part.BACKGROUND, rim=4),
        Part.CLOTHES: _core(sitter.marks == Mark.CLOTHES, rim=2),
        Part.HAIR: _core(labels == Part.HAIR, rim=2),
        Part.SKIN: _core(skin & near_face, rim=2),
    }
    if not regions[Part.SKIN].any():
        regions[Part.SKIN] = np.ones_like(labels, bool)
    chosen = stand_ins_for({part: (region & usable).sum() / face.size**2 for part, region in regions.items()})
    return {part: Region(regions[stand_in], regions[stand_in]) for part, stand_in in chosen.items()}


def stand_ins_for(areas: Mapping[Part, float]) -> dict[Part, Part]:
    """Whose paint each part uses, given each one's area in the painting over the face's size squared."""
    return {
        part: next((each for each in (part, *others) if areas[each] >= _LEAST_PART), Part.SKIN)
        for part, others in _STAND_INS.items()
    }


def landscape_regions(painting: Image) -> dict[Part, Region]:
    """The same for a painting with nobody in it: skin gets its light, warm, calm passages.

    The background is kept out of the darkest masses, which hair and clothes need in order to stand out.
    """
    view = resized(painting, size_within(size_of(painting), _MASK_SIDE))
    luma, red, blue = cv2.split(blurred(cv2.cvtColor(view, cv2.COLOR_RGB2YCrCb).astype(np.float32), 1.5))
    misfit, mass, whole = _misfit_as_skin(luma, red, blue), blurred(luma, 4), np.ones(luma.shape, bool)
    darkest = min(np.quantile(mass, _MOST_SHUNNED), _DARK * np.median(mass))
    return {
        Part.BACKGROUND: Region(whole, mass >= darkest),
        Part.CLOTHES: Region(whole, whole),
        Part.HAIR: Region(whole, whole),
        Part.SKIN: Region(whole, misfit <= np.quantile(misfit, _SKIN_SHARE)),
    }


def _misfit_as_skin(luma: Plane, red: Plane, blue: Plane) -> Plane:
    """In levels, how far each passage is from being calm and of the colour of flesh."""
    unrest = np.sqrt(blurred((luma - blurred(luma, 5)) ** 2, 4))
    off_colour = np.hypot(red - _FLESH[RED_CHROMA], blue - _FLESH[BLUE_CHROMA])
    from_flesh = np.hypot(off_colour, _LUMA_WEIGHT * (luma - _FLESH[LUMA]))
    return blurred(from_flesh + _UNREST_WEIGHT * unrest, 6)


def outline_of(painting: Image, sitter: Sitter) -> float:
    """How heavy a line the painter drew around the face, from 0 to 1."""
    scale = _OUTLINE_FACE / sitter.face.size
    view = resized(painting, size_within(size_of(painting), max(painting.shape) * scale))
    lines = cv2.morphologyEx(cv2.cvtColor(view, cv2.COLOR_RGB2GRAY), cv2.MORPH_BLACKHAT, np.ones((7, 7), np.uint8))
    jaw = sitter.face.scaled(scale).points[None, _JAW]
    near_jaw = sampled(cv2.dilate(lines, np.ones((9, 9), np.uint8)), jaw)
    return float(ramp(np.median(near_jaw), *_LINE_DEPTHS))


def _core(mask: Mask | Grey, rim: int, least: float = 0.15) -> Mask:
    """`mask` without its rim, and without pieces under `least` of the largest."""
    disc = cv2.getStructuringElement(cv2.MORPH_ELLIPSE, (2 * rim + 1, 2 * rim + 1))
    core = cv2.erode(mask.astype(np.uint8), disc)
    _, pieces, stats, _ = cv2.connectedComponentsWithStats(core)
    areas = stats[:, cv2.CC_STAT_AREA] * (np.arange(len(stats)) > 0)
    return (areas > least * areas.max())[pieces]


def without_specks(labels: Grey) -> Grey:
    """`labels` with each small island given to what lies around it: a stroke of skin colour on a coat is coat."""
    kept = np.logical_or.reduce([_core(labels == part, rim=0, least=0.05) for part in np.unique(labels)])
    _, nearest = cv2.distanceTransformWithLabels((~kept).view(np.uint8), cv2.DIST_L2, 3, labelType=cv2.DIST_LABEL_PIXEL)
    return labels[kept][np.asarray(nearest) - 1]
