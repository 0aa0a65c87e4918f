"""FaceStyle's guides as files, named as in ebsynth's own example."""

from __future__ import annotations

import cv2
import numpy as np

from stylecam.arrays import Grey, Image, size_of
from stylecam.guides.facestyle import FaceGuides
from stylecam.methods.facestyle.weights import eyes_and_mouth
from stylecam.style import Style
from stylecam.style.corrections import corrections_text
from stylecam.style.marks import MARK_COLOURS, with_blemishes
from stylecam.style.named_points import named_points

PAINTING, PARTS = "source_painting.png", "source_parts.png"
CORRECTIONS = "corrections.json"
GUIDES = ("Gseg", "Gpos", "Gapp", "Gfeat")
NAMES = (PAINTING, *(f"{side}_{guide}.png" for guide in GUIDES for side in ("source", "target")), PARTS, CORRECTIONS)


def guide_pictures(guides: FaceGuides) -> dict[str, Image | Grey]:
    """Gfeat is the appearance at the eyes and mouth alone: the thesis's way round ebsynth's one weight a guide."""
    pictures = {PAINTING: guides.painting.image}
    for name, pair in zip(GUIDES, (guides.segmentation, guides.position, guides.appearance), strict=False):
        pictures[f"source_{name}.png"], pictures[f"target_{name}.png"] = pair.source, pair.target
    for side, portrait in (("source", guides.painting), ("target", guides.photograph)):
        pictures[f"{side}_Gfeat.png"] = cv2.convertScaleAbs(pictures[f"{side}_Gapp.png"] * eyes_and_mouth(portrait))
    return pictures


def findings(style: Style, mask_name: str) -> tuple[Image, str]:
    """The parts and landmarks found in a portrait, as a mask and a corrections file to start from."""
    assert style._sitter
    size, full_size = size_of(style.image), style._full_size
    marks = with_blemishes(style._sitter.marks, style._blemishes)
    mask = MARK_COLOURS[cv2.resize(marks, size, interpolation=cv2.INTER_NEAREST_EXACT)]
    points = named_points(style._sitter.face.scaled(np.divide(full_size, size)))
    return mask, corrections_text({name: point.clip(0, full_size) for name, point in points.items()}, mask_name)
