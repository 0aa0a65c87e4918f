"""Keeping a face legible: the coarse levels would wash out its eyes and mouth."""

from __future__ import annotations

from collections.abc import Sequence

import cv2
import numpy as np

from stylecam.arrays import Floats, Image, Plane, Size, blurred, resized, size_of
from stylecam.engine.colour.sitter import recolour
from stylecam.guides.features import BROWS, EYES, FACE, LIPS, NOSE, OPENINGS, Feature, soft_mask
from stylecam.guides.portrait import Portrait
from stylecam.methods.wct.codec import Planes
from stylecam.models.face import OVAL, Face
from stylecam.perception.outlines import box_around
from stylecam.perception.parts import Part
from stylecam.perception.scene import Scene

# Their levels are how much of the photograph's form is kept.
_FEATURES = Feature([*NOSE, *BROWS], 0.015, 0.6), Feature(LIPS, 0.015, 0.9), Feature(EYES, 0.03)
_FEATHER, _FORM = 0.02, 0.08  # in face sizes: the masks' softness, and the blur that parts form from tone
_CONTRASTS = (0.8, 1.5)  # of the form, as a ratio to the photograph's
_COLOUR = 0.6  # of the form's own colour: enough for lips and the whites of the eyes
_BROW_AND_EARS, _STROKE = 0.12, 0.012  # in face sizes: skin beyond the face's oval, and the detail that stays paint


def restore_faces(planes: Planes, scene: Scene, skin: float, features: float) -> None:
    """Put the photograph's forms back on each face, in place, over the tones and colours that are there."""
    size = size_of(planes[0])
    for face in (each.scaled(np.divide(size, scene.size)) for each in scene.faces):
        if box := box_around(face, OVAL, 3 * _FEATHER + _BROW_AND_EARS * bool(skin), size):
            painted, within = cv2.merge(list(planes[:, *box])), face.moved(-box[1].start, -box[0].start)
            own = resized(scene.image, size)[box] / np.float32(255)
            change = _with_form_of(own, painted, _FORM * face.size) - painted
            shown = features * _mask(within, size_of(own), _FEATURES)
            planes[:, *box] += shown * change.transpose(2, 0, 1)
            if skin:
                bare = cv2.resize(cv2.extractChannel(scene.shares, Part.SKIN), size)[box] / np.float32(255)
                modelled = skin * (1 - shown) * bare * _mask(within, size_of(own), [Feature(FACE, _BROW_AND_EARS)])
                planes[:, *box] += modelled * blurred(change, max(0.5, _STROKE * face.size)).transpose(2, 0, 1)


def with_own_colouring(painted: Image, photograph: Image, scene: Scene) -> Image:
    """Whitening takes out a part's mean, and with it a sitter's dark skin or black hair."""
    size = size_of(painted)
    faces = [face.scaled(np.divide(size, scene.size)) for face in scene.faces]
    sitter = Portrait(photograph, faces, cv2.resize(scene.shares, size))
    ycc = cv2.cvtColor(painted, cv2.COLOR_RGB2YCrCb).astype(np.float32)
    openings = sitter.region(Feature(OPENINGS, 0.004), feather=0.006)
    recolour(ycc, sitter, openings, amount=1)
    return cv2.cvtColor(cv2.convertScaleAbs(np.maximum(ycc, 0)), cv2.COLOR_YCrCb2RGB)


def _mask(face: Face, size: Size, features: Sequence[Feature]) -> Plane:
    present = [each._replace(level=each.level * face.presence) for each in features]
    return np.divide(soft_mask(face, present, size, _FEATHER), 255, dtype=np.float32)


def _with_form_of(own: Floats, painted: Floats, sigma: float) -> Floats:
    side = 2 * round(1.2 * sigma) + 1  # two box blurs of this side are about a Gaussian of `sigma`
    own_tone, tone = (cv2.blur(cv2.blur(each, (side, side)), (side, side)) for each in (own, painted))
    form = own - own_tone
    grey = cv2.cvtColor(form, cv2.COLOR_RGB2GRAY)[..., None]
    contrast = np.clip(cv2.cvtColor(painted - tone, cv2.COLOR_RGB2GRAY).std() / (grey.std() + 1e-3), *_CONTRASTS)
    colourful = min(1, _chroma(tone) / (_chroma(own_tone) + 1e-3))  # a pencil drawing gets no red lips
    return tone + contrast * grey + _COLOUR * colourful * (form - grey)


def _chroma(picture: Floats) -> float:
    return float(np.ptp(picture[::4, ::4], axis=2).mean())
