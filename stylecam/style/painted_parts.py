"""Which of a painting's paint each part of the frame may use."""

from __future__ import annotations

from collections.abc import Mapping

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
    resized,
    size_of,
    size_within,
)
from stylecam.perception.outlines import label_map
from stylecam.perception.parts import Part
from stylecam.style.marks import AS_PARTS
from stylecam.style.sitter import Sitter

_MASK_SIDE = 320
_STAND_INS = {  # for a part that the painting lacks, in order of preference
    Part.BACKGROUND: (Part.CLOTHES, Part.HAIR, Part.SKIN),
    Part.CLOTHES: (Part.HAIR, Part.BACKGROUND, Part.SKIN),
    Part.HAIR: (Part.CLOTHES, Part.SKIN),
    Part.SKIN: (),
}
_LEAST_PART = 0.06  # of the face's size squared
_LEAST_PIECE = 0.05  # of a part's largest
# In a landscape
_FLESH = 185, 148, 110  # luma, red and blue chroma
_LUMA_WEIGHT, _UNREST_WEIGHT = 0.6, 0.7  # beside chroma, in a passage's misfit as skin
_SKIN_SHARE = 0.18  # of the painting


def label_portrait(painting: Image, sitter: Sitter) -> Grey:
    """One `Part` per pixel of a portrait, at a reduced size."""
    labels = AS_PARTS[sitter.marks]
    return label_map(
        np.eye(4, dtype=np.uint8)[labels], [sitter.face.scaled(np.divide(size_of(labels), size_of(painting)))]
    )


def stand_ins_for(areas: Mapping[Part, float]) -> dict[Part, Part]:
    """Whose paint each part uses, given each one's area in the painting over the face's size squared."""
    return {
        part: next((each for each in (part, *others) if areas[each] >= _LEAST_PART), Part.SKIN)
        for part, others in _STAND_INS.items()
    }


def paint_for_skin(painting: Image) -> Mask:
    """The light, warm, calm passages of a painting with nobody in it, at a reduced size."""
    view = resized(painting, size_within(size_of(painting), _MASK_SIDE))
    misfit = _misfit_as_skin(*cv2.split(blurred(cv2.cvtColor(view, cv2.COLOR_RGB2YCrCb).astype(np.float32), 1.5)))
    return misfit <= np.quantile(misfit, _SKIN_SHARE)


def _misfit_as_skin(luma: Plane, red: Plane, blue: Plane) -> Plane:
    """In levels, how far each passage is from being calm and of the colour of flesh."""
    unrest = np.sqrt(blurred((luma - blurred(luma, 5)) ** 2, 4))
    off_colour = np.hypot(red - _FLESH[RED_CHROMA], blue - _FLESH[BLUE_CHROMA])
    from_flesh = np.hypot(off_colour, _LUMA_WEIGHT * (luma - _FLESH[LUMA]))
    return blurred(from_flesh + _UNREST_WEIGHT * unrest, 6)


def _large_pieces(mask: Mask) -> Mask:
    _, pieces, stats, _ = cv2.connectedComponentsWithStats(mask.view(np.uint8))
    areas = stats[:, cv2.CC_STAT_AREA] * (np.arange(len(stats)) > 0)
    return (areas > _LEAST_PIECE * areas.max())[pieces]


def without_specks(labels: Grey) -> Grey:
    """`labels` with each small island given to what lies around it: a stroke of skin colour on a coat is coat."""
    kept = np.logical_or.reduce([_large_pieces(labels == part) for part in np.unique(labels)])
    _, nearest = cv2.distanceTransformWithLabels((~kept).view(np.uint8), cv2.DIST_L2, 3, labelType=cv2.DIST_LABEL_PIXEL)
    return labels[kept][np.asarray(nearest) - 1]
