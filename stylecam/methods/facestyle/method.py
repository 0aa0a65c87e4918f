"""The whole picture in one synthesis, and then each head that needs the painting at another size, side or turn."""

from __future__ import annotations

import math
from dataclasses import replace

import cv2
import numpy as np

from stylecam.arrays import Grey, Image, Plane, pixel_grid, ramp, resized
from stylecam.engine.settings import Settings
from stylecam.engine.source import without_grain
from stylecam.guides.facestyle import FaceGuides, face_guides
from stylecam.guides.portrait import Portrait
from stylecam.methods.facestyle.pairing import SAME_SIZE, looks_away, main_face, paired, turn_for, turned_like
from stylecam.methods.facestyle.portraits import photographed_portrait
from stylecam.methods.facestyle.retouch import retouched
from stylecam.methods.facestyle.settings import FaceStyleSettings
from stylecam.methods.facestyle.weights import weighted
from stylecam.methods.synthesis import SynthesisSettings, synthesize
from stylecam.models.face import OVAL, Face
from stylecam.perception.outlines import box_around
from stylecam.perception.parts import Part
from stylecam.perception.scene import Scene

_HEAD = 0.75  # face sizes around the face's outline
_HEAD_EDGE = (0.35 + _HEAD, 0.1 + _HEAD)  # face sizes from its centre: where a head's own paint begins, and is full
_KEYFRAME = FaceStyleSettings(retouch=0)  # the live engine draws the frame's own lines
_HASTY = SynthesisSettings(iterations=3, search_iterations=2)


def facestyle(
    painting: Portrait, photograph: Portrait, look: Settings, settings: FaceStyleSettings, *, hasty: bool = False
) -> Image:
    """`photograph`, at its own size, as the painter of `painting` would have painted it."""
    main, scale = main_face(photograph)
    search = replace(_HASTY if hasty else SynthesisSettings(), seed=look.seed)
    scale *= look.stroke_size
    guides = face_guides(*paired(painting, photograph, main, scale))
    picture = resized(_paint(guides, settings, search), photograph.size)
    for face in photograph.faces:
        same_side = looks_away(painting.faces[0], face) == looks_away(painting.faces[0], main)
        same_pose = same_side and turn_for(face, turn_for(main)) == turn_for(main)
        box = box_around(face, OVAL, _HEAD, photograph.size)
        if box and not (same_pose and abs(math.log(face.size / scale)) < math.log(SAME_SIZE)):
            head, face = photograph.cropped(box), face.moved(-box[1].start, -box[0].start)
            guides = face_guides(*paired(painting, head, face, face.size))
            painted, cover = resized(_paint(guides, settings, search), head.size), _cover(head, face)
            picture[box] = cv2.blendLinear(painted, picture[box], cover, 1 - cover)
    return picture


def keyframe(painting: Portrait, scene: Scene, where: Grey, look: Settings) -> Image:
    """The part of a live frame under the mask `where`, painted in haste and on this thread alone."""
    photograph = photographed_portrait(scene, scene.size)
    face, scale = main_face(photograph)
    guides = face_guides(turned_like(painting, face, scale * look.stroke_size), photograph)
    return without_grain(_paint(guides, _KEYFRAME, replace(_HASTY, seed=look.seed), where))


def _paint(
    guides: FaceGuides, settings: FaceStyleSettings, search: SynthesisSettings, where: Grey | None = None
) -> Image:
    painted = synthesize(
        guides.painting.image,
        weighted(guides, settings),
        search,
        source_mask=guides.painting.usable,
        target_mask=where,
        start=guides.places,
        parallel=where is None,
    ).image
    return retouched(painted, guides, settings.retouch) if settings.retouch else painted


def _cover(head: Portrait, face: Face) -> Plane:
    """The skin and hair of `face`, fading out before the edges of its box."""
    reach = np.hypot(*np.moveaxis(pixel_grid(head.size) - face.centre, 2, 0)) / face.size
    own = (head.shares[..., Part.SKIN] / np.float32(255) + head.shares[..., Part.HAIR] / np.float32(255)).clip(0, 1)
    return (own * ramp(reach, *_HEAD_EDGE)).astype(np.float32)
