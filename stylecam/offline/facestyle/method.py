"""The whole picture in one synthesis, and then each head that needs the painting at another size or side."""

from __future__ import annotations

import math

import cv2
import numpy as np

from stylecam.arrays import Array, Image, pixel_grid, ramp, resized
from stylecam.engine.settings import Settings
from stylecam.guides.facestyle import FaceGuides, face_guides
from stylecam.guides.features import box_around
from stylecam.guides.portrait import Portrait
from stylecam.models.face import OVAL, Face
from stylecam.offline.facestyle.pairing import SAME_SIZE, looks_away, main_face, paired
from stylecam.offline.facestyle.retouch import retouched
from stylecam.offline.facestyle.settings import FaceStyleSettings
from stylecam.offline.facestyle.weights import weighted
from stylecam.offline.synthesis import SynthesisSettings, synthesize
from stylecam.style.parts import Part

_HEAD = 0.75  # face sizes around the face's outline


def facestyle(painting: Portrait, photograph: Portrait, look: Settings, settings: FaceStyleSettings) -> Image:
    """`photograph`, at its own size, as the painter of `painting` would have painted it."""
    main, scale = main_face(photograph)
    scale *= look.stroke_size
    guides = face_guides(*paired(painting, photograph, main, scale))
    picture = resized(paint(guides, settings, look.seed), photograph.size)
    for face in photograph.faces:
        same_side = looks_away(painting.faces[0], face) == looks_away(painting.faces[0], main)
        box = box_around(face, OVAL, _HEAD, photograph.size)
        if box and not (same_side and abs(math.log(face.size / scale)) < math.log(SAME_SIZE)):
            head, face = photograph.cropped(box), face.moved(-box[1].start, -box[0].start)
            guides = face_guides(*paired(painting, head, face, face.size))
            cover = _cover(head, face)
            picture[box] = cv2.blendLinear(
                resized(paint(guides, settings, look.seed), head.size), picture[box], cover, 1 - cover
            )
    return picture


def paint(
    guides: FaceGuides, settings: FaceStyleSettings, seed: int, *, where: Array | None = None, parallel: bool = True
) -> Image:
    """One synthesis, of all the photograph or of the mask `where`."""
    painted = synthesize(
        guides.painting.image, weighted(guides, settings), SynthesisSettings(seed=seed),
        source_mask=guides.painting.usable, target_mask=where, start=guides.places, parallel=parallel,
    ).image  # fmt: skip
    return retouched(painted, guides, settings.retouch) if settings.retouch else painted


def _cover(head: Portrait, face: Face) -> Array:
    """The skin and hair of `face`, fading out before the edges of its box."""
    reach = np.hypot(*np.moveaxis(pixel_grid(head.size) - face.centre, 2, 0)) / face.size
    own = (head.shares[..., Part.SKIN] / np.float32(255) + head.shares[..., Part.HAIR] / np.float32(255)).clip(0, 1)
    return (own * ramp(reach, 0.35 + _HEAD, 0.1 + _HEAD)).astype(np.float32)
