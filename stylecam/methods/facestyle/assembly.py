"""Puts a portrait together: FaceStyle's skin, over hair and clothes in strokes, before a wall."""

from __future__ import annotations

import cv2
import numpy as np

from stylecam.arrays import (
    ALPHA,
    CHROMA,
    LEVELS,
    LUMA,
    NEUTRAL,
    Floats,
    Grey,
    Image,
    Shares,
    Ycc,
    blurred,
    pixel_grid,
    ramp,
    resized,
    size_of,
)
from stylecam.engine.last_pass import Patch
from stylecam.engine.settings import Settings
from stylecam.guides.portrait import Portrait
from stylecam.methods.facestyle.complexion import in_colour
from stylecam.methods.facestyle.openings import Openings
from stylecam.methods.facestyle.preparation import portrait_brushes
from stylecam.methods.facestyle.study import study_of
from stylecam.methods.strokes.key import Key
from stylecam.methods.strokes.renderer import StrokeRenderer
from stylecam.models.face import EYES, LIPS
from stylecam.perception.outlines import draw
from stylecam.perception.scene import Scene
from stylecam.style import Style

_MOSTLY = (255 * ramp(LEVELS, 60, 170)).astype(np.uint8)  # from the share of skin to its paint's opacity
_INSIDE = (255 * ramp(LEVELS, 50, 15)).astype(np.uint8)  # by the share of background, so that the contour shows
_REACH = (1.35, 1.0)  # face sizes from a face's middle, between which strokes give way to it: an arm is strokes
_NARROWER = 1.45  # that is, to the sides
_EYES = 0.04  # face sizes around them
_COARSE = 96  # samples along each side of a frame, for that
_CONTOUR = 0.004  # of the frame's long side
_OWN_CHEEKS, _OWN_LIPS = 0.3, (1.0, 0.4)  # shares of their colour: the lips' is less if the painter has lips to lend
_RED_LIPS = 4  # levels
_TONE = 0.004  # face sizes: the blur under which paint keeps its own contrast, whatever the complexion


def skin_cover(shares: Shares, scene: Scene, boldness: float) -> Grey:
    """Where the skin is FaceStyle's, at the size of the `shares`. With full `boldness`, only round the eyes."""
    side = _COARSE if boldness else _COARSE // 3
    near, places = (
        np.zeros((side, side), np.float32),
        (pixel_grid((side, side)) + 0.5) * np.divide(scene.size, side, dtype=np.float32),
    )
    for face in scene.faces:
        x, y = cv2.split((places - face.centre) / face.size)[:: -1 if face.turns % 2 else 1]
        near = np.maximum(near, face.presence * ramp(cv2.magnitude(x * _NARROWER, y), *_REACH))
    if boldness:
        eyes = np.zeros((side, side), np.uint8)
        for face in scene.faces:
            draw(eyes, face.scaled(np.divide(side, scene.size)), EYES, 255, grow=_EYES)
        near *= 1 - boldness * (1 - blurred(eyes, 0.8) / np.float32(255))
    ground, *_, skin = cv2.split(shares)
    inside = cv2.LUT(blurred(ground, max(0.5, _CONTOUR * max(ground.shape))), _INSIDE)
    cover = cv2.multiply(cv2.LUT(skin, _MOSTLY), inside, scale=1 / 255)
    return cv2.multiply(cover, cv2.resize(cv2.convertScaleAbs(near, alpha=255), size_of(cover)), scale=1 / 255)


class Assembly:
    """For a still, or for the frames of a shot in turn."""

    def __init__(self, style: Style, look: Settings, retouch: float) -> None:
        self._retouch = retouch
        self._brushes = portrait_brushes(style)
        self._body = _BodyRenderer(style, look.unfinished, brushes=self._brushes)
        self._openings = Openings(self._brushes, look)
        self._has_lips = not study_of(style).was_bearded

    def body(self, scene: Scene) -> Image:
        """All in strokes, at the scene's working size."""
        return resized(self._body.paint(scene), scene.size)

    def with_skin(self, body: Image, scene: Scene, photograph: Portrait, skin: Image) -> Image:
        """At the size of `photograph`, from which the `skin` was synthesized."""
        if (key := self._body.key) is None:  # a face that has no figure under it, such as an animal's
            return resized(body, photograph.size)
        under, over, seen = (cv2.cvtColor(each, cv2.COLOR_RGB2YCrCb) for each in (body, skin, photograph.image))
        tone = blurred(cv2.extractChannel(over, LUMA), max(0.5, _TONE * max(face.size for face in photograph.faces)))
        changes = cv2.LUT(cv2.merge([tone] * 3), self._brushes.complexion(key).changes[None])
        changes[..., CHROMA] += self._blush(seen, photograph, key)
        over = cv2.add(over, changes, dtype=cv2.CV_8U)
        cover = skin_cover(photograph.shares, scene, self._retouch * self._brushes.strokes_on_face(key)) / np.float32(
            255
        )
        ycc = cv2.blendLinear(over, resized(under, photograph.size), cover, 1 - cover)
        for patch in self._openings.patches(photograph.image, photograph.faces, photograph.hands, key):
            _lay(patch, ycc)
        return cv2.cvtColor(ycc, cv2.COLOR_YCrCb2RGB)

    def _blush(self, seen: Ycc, photograph: Portrait, key: Key) -> Floats:
        """The sitter's own changes of colour over the face: some of their cheeks', and their lips'."""
        face_size, lips = (
            max(face.size for face in photograph.faces),
            photograph.region([([LIPS], 0.005)], feather=0.008),
        )
        own = blurred(seen[..., CHROMA].astype(np.float32), max(0.5, _TONE * face_size)) - NEUTRAL
        own -= ramp(seen[..., :1] / key.readings.middle, 0, 0.9) * (key.chroma.real, key.chroma.imag)
        own = np.stack([own[..., 0] + _RED_LIPS * lips, np.minimum(own[..., 1], 0)], axis=2)  # never bluer
        share = _OWN_CHEEKS + lips * (_OWN_LIPS[self._has_lips] - _OWN_CHEEKS)
        return in_colour(self._brushes.palette) * share[..., None] * own


class _BodyRenderer(StrokeRenderer):
    def _new_features(self) -> None:
        return None


def _lay(patch: Patch, ycc: Image) -> None:
    (left, top), (width, height) = patch.corner, size_of(patch.paint)
    box = np.s_[top : top + height, left : left + width]
    paint = patch.paint[: len(ycc) - top, : ycc.shape[1] - left]
    opacity = paint[..., ALPHA] / np.float32(255)
    ycc[box] = cv2.blendLinear(np.ascontiguousarray(paint[..., :ALPHA]), ycc[box], opacity, 1 - opacity)
