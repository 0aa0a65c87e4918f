"""The whole picture in one synthesis, and then each head that needs the painting at another size, side or turn."""

from __future__ import annotations

import math
from dataclasses import replace

import cv2
import numpy as np

from stylecam.arrays import Grey, Image, Plane, blended, grown, pixel_grid, ramp, resized
from stylecam.engine.grain import without_grain
from stylecam.engine.settings import Settings
from stylecam.guides.facestyle import FaceGuides, Relighting, face_guides
from stylecam.guides.portrait import Portrait
from stylecam.methods.facestyle.pairing import SAME_SIZE, looks_away, main_face, paired, turn_for, turned_like
from stylecam.methods.facestyle.retouch import retouched
from stylecam.methods.facestyle.settings import FaceStyleSettings
from stylecam.methods.facestyle.study import Study
from stylecam.methods.facestyle.weights import weighted
from stylecam.methods.synthesis import SynthesisSettings, synthesize
from stylecam.models.face import OVAL, Face
from stylecam.perception.outlines import box_around
from stylecam.perception.parts import Part
from stylecam.perception.scene import Scene

_HEAD = 0.75  # face sizes around the face's outline
_HEAD_EDGE = (0.35 + _HEAD, 0.1 + _HEAD)  # face sizes from its centre: where a head's own paint begins, and is full
_SOME_SKIN, _BLEED = 40, 6  # of 255, and pixels around that
_HASTY = SynthesisSettings(iterations=3, search_iterations=2)


def facestyle(
    painting: Portrait,
    photograph: Portrait,
    look: Settings,
    settings: FaceStyleSettings,
    skin: Relighting | None = None,
    *,
    hasty: bool = False,
) -> Image:
    """`photograph`, at its own size, as the painter of `painting` would have painted it.

    Given the light for the `skin`, only that is painted, and it is retouched. Otherwise this is the thesis.
    """
    main, scale = main_face(photograph)
    search = replace(_HASTY if hasty else SynthesisSettings(), seed=look.seed)
    scale = main.size if skin else scale * look.stroke_size

    def painted(part: Portrait, face: Face, face_size: float) -> Image:
        guides = face_guides(*paired(painting, part, face, face_size), skin)
        paint = _paint(guides, settings, search, skin_mask(guides.photograph) if skin else None, parallel=True)
        return resized(retouched(paint, guides, skin, settings.retouch) if skin else paint, part.size)

    picture = painted(photograph, main, scale)
    for face in photograph.faces:
        same_side = looks_away(painting.faces[0], face) == looks_away(painting.faces[0], main)
        same_pose = same_side and turn_for(face, turn_for(main)) == turn_for(main)
        box = box_around(face, OVAL, _HEAD, photograph.size)
        if box and not (same_pose and abs(math.log(face.size / scale)) < math.log(SAME_SIZE)):
            head, face = photograph.cropped(box), face.moved(-box[1].start, -box[0].start)
            cover = _cover(head, face)
            picture[box] = blended(painted(head, face, face.size), picture[box], cover)
    return picture


def keyframe(study: Study, scene: Scene, where: Grey, look: Settings) -> Image:
    """The skin of a live frame under the mask `where`, painted in haste and on this thread alone."""
    photograph = Portrait(
        scene.working,
        scene.faces,
        cv2.resize(scene.shares, scene.size),
        None if scene.hands is None else cv2.resize(scene.hands, scene.size),
    )
    settings = FaceStyleSettings()
    face, _ = main_face(photograph)
    guides = face_guides(turned_like(study.portrait, face, face.size), photograph, study.light)
    paint = _paint(guides, settings, replace(_HASTY, seed=look.seed), where, parallel=False)
    return without_grain(retouched(paint, guides, study.light, settings.retouch))


def skin_mask(photograph: Portrait) -> Grey | None:
    """Its skin with a margin, or None if it has none."""
    mask = grown(photograph.shares[..., Part.SKIN] > _SOME_SKIN, _BLEED)
    return mask.view(np.uint8) if mask.any() else None


def _paint(
    guides: FaceGuides, settings: FaceStyleSettings, search: SynthesisSettings, where: Grey | None, *, parallel: bool
) -> Image:
    painting, channels = guides.painting, weighted(guides, settings)
    masks = {"source_mask": painting.usable, "target_mask": where}
    return synthesize(painting.image, channels, search, start=guides.places, parallel=parallel, **masks).image


def _cover(head: Portrait, face: Face) -> Plane:
    """The skin and hair of `face`, fading out before the edges of its box."""
    reach = np.hypot(*np.moveaxis(pixel_grid(head.size) - face.centre, 2, 0)) / face.size
    own = (head.shares[..., Part.SKIN] / np.float32(255) + head.shares[..., Part.HAIR] / np.float32(255)).clip(0, 1)
    return (own * ramp(reach, *_HEAD_EDGE)).astype(np.float32)
