"""Puts a portrait together: FaceStyle's skin, over the default look."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import cv2
import numpy as np

from stylecam.arrays import (
    CHROMA,
    LEVELS,
    LUMA,
    NEUTRAL,
    Floats,
    Grey,
    Image,
    Shares,
    Ycc,
    blended,
    blurred,
    pixel_grid,
    ramp,
    resized,
    size_of,
)
from stylecam.engine.background import AUTO, PAINTING, ROOM
from stylecam.engine.colour.complexion import complexion_of, in_colour
from stylecam.engine.colour.palette import chroma_of
from stylecam.engine.renderer import Renderer
from stylecam.engine.settings import Settings
from stylecam.guides.features import LIPS, OPENINGS, Feature, mark
from stylecam.guides.portrait import Portrait
from stylecam.methods.facestyle.study import Study, study_of
from stylecam.methods.strokes.hand import Hand, hand_of
from stylecam.methods.strokes.layers import StrokeLayers
from stylecam.methods.strokes.tone_map import ToneMap
from stylecam.models.face import Face
from stylecam.perception.scene import Scene
from stylecam.style import Style

_MOSTLY = (255 * ramp(LEVELS, 60, 170)).astype(np.uint8)  # from the share of skin to its paint's opacity
_INSIDE = (255 * ramp(LEVELS, 50, 15)).astype(np.uint8)  # by the share of background, so that the contour shows
_REACH = (1.35, 1.0)  # face sizes from a face's middle, between which strokes give way to it: an arm is strokes
_NARROWER = 1.45  # that is, to the sides
_UNCOVERED = [Feature(OPENINGS, 0.004, level=0)]
_COARSE = 32  # samples along each side of a frame, for the reach
_CONTOUR = 0.004  # of the frame's long side
_OWN_CHEEKS, _OWN_LIPS = 0.3, (1.0, 0.4)  # shares of their colour: the lips' is less if the painter has lips to lend
_RED_LIPS = 4  # levels
_TONE = 0.004  # face sizes: the blur under which paint keeps its own contrast, whatever the complexion


def skin_cover(shares: Shares, scene: Scene) -> Grey:
    """Where the skin is FaceStyle's, at the size of the `shares`. What lies between lids and lips is not."""
    near = np.zeros((_COARSE, _COARSE), np.float32)
    places = (pixel_grid(size_of(near)) + 0.5) * np.divide(scene.size, _COARSE, dtype=np.float32)
    ground, *_, skin = cv2.split(shares)
    cover = cv2.LUT(skin, _MOSTLY)
    for face in scene.faces:
        x, y = cv2.split((places - face.centre) / face.size)[:: -1 if face.turns % 2 else 1]
        near = np.maximum(near, face.presence * ramp(cv2.magnitude(x * _NARROWER, y), *_REACH))
    mark(cover, scene.faces, _UNCOVERED, scene.size)
    sigma = max(0.5, _CONTOUR * max(ground.shape))
    cover = cv2.multiply(blurred(cover, sigma / 2), cv2.LUT(blurred(ground, sigma), _INSIDE), scale=1 / 255)
    return cv2.multiply(cover, cv2.resize(cv2.convertScaleAbs(near, alpha=255), size_of(cover)), scale=1 / 255)


def skin_changes(tone_map: ToneMap, study: Study, hand: Hand) -> Floats:
    """What gives the painted skin the sitter's complexion: the change to YCrCb at each level of `skin_tone`."""
    usual = np.interp(LEVELS, hand.flesh[:, LUMA], chroma_of(hand.flesh))
    return complexion_of(tone_map.readings, tone_map.middle, study.skin, usual, hand.palette)


def skin_tone(luma: Grey, faces: Sequence[Face]) -> Grey:
    return blurred(luma, max(0.5, _TONE * max(face.size for face in faces)))


class Assembly:
    """For a still, or for the frames of a shot in turn. Unless a background is named, a figure has the painting's."""

    def __init__(self, style: Style, look: Settings) -> None:
        self._hand, self._study = hand_of(style), study_of(style)
        self._strokes, usual = StrokeLayers(style, lightened=False), PAINTING if look.background == AUTO else ROOM
        self._body = Renderer(style, look.unfinished, self._strokes, usual_background=usual)

    def body(self, scene: Scene) -> Image:
        """All in the default look, at the scene's working size. Scenery is painted, whoever was in view before."""
        return resized(self._body.paint(replace(scene, arrival=scene.presence)), scene.size)

    def with_skin(self, body: Image, scene: Scene, photograph: Portrait, skin: Image) -> Image:
        """At the size of `photograph`, from which the `skin` was synthesized."""
        under, over, seen = (cv2.cvtColor(each, cv2.COLOR_RGB2YCrCb) for each in (body, skin, photograph.image))
        tone_map, tone = self._strokes.tone_map, skin_tone(cv2.extractChannel(over, LUMA), photograph.faces)
        changes = cv2.LUT(cv2.merge([tone] * 3), skin_changes(tone_map, self._study, self._hand)[None])
        over = cv2.add(over, changes, dtype=cv2.CV_8U)
        over[..., CHROMA] = np.clip(over[..., CHROMA] + self._blush(seen, photograph, tone_map) + 0.5, 0, 255)
        cover = skin_cover(photograph.shares, scene) * np.float32(scene.presence / 255)
        ycc = blended(over, resized(under, photograph.size), cover)
        return cv2.cvtColor(ycc, cv2.COLOR_YCrCb2RGB)

    def _blush(self, seen: Ycc, photograph: Portrait, tone_map: ToneMap) -> Floats:
        """The sitter's own changes of colour over the face: some of their cheeks', and their lips'."""
        face_size, lips = (
            max(face.size for face in photograph.faces),
            photograph.region(Feature(LIPS, 0.005), feather=0.008),
        )
        own = blurred(seen[..., CHROMA].astype(np.float32), max(0.5, _TONE * face_size)) - NEUTRAL
        own -= ramp(seen[..., :1] / tone_map.readings.middle, 0, 0.9) * (tone_map.readings.red, tone_map.readings.blue)
        own = np.stack([own[..., 0] + _RED_LIPS * lips, np.minimum(own[..., 1], 0)], axis=2)  # never bluer
        share = _OWN_CHEEKS + lips * (_OWN_LIPS[not self._study.was_bearded] - _OWN_CHEEKS)
        return in_colour(self._hand.palette) * share[..., None] * own
