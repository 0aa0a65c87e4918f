"""Lays a stack's layers over one another."""

from __future__ import annotations

from collections.abc import Iterator
from functools import reduce

import cv2
import numpy as np

from stylecam.arrays import Array, ramp
from stylecam.engine.features import focus_of
from stylecam.engine.keyframe import following
from stylecam.engine.layer import Layer
from stylecam.engine.outline import ink, outline_cover
from stylecam.engine.perception import Scene
from stylecam.engine.picture import Picture, Shading
from stylecam.engine.stack import PARTS, Stack
from stylecam.guides.tone import LEVELS
from stylecam.style.parts import Part

_RAGGED = 14  # how far the edge of a layer follows its strokes
_CRISP = 255 * ramp(LEVELS, 70, 185)


def compose(stack: Stack, scene: Scene) -> Array:
    """The painted frame as YCrCb."""
    picture = Picture(scene.guide, focus_of(scene))
    keyed = [(keyframes, keyframes.cover(scene.size)) for keyframes in stack.keyframes]

    def lay(layer: Layer, cover: Array, shading: Shading) -> None:
        picture.lay(layer.canvas.shown, layer.drape.places(), cover, shading, ragged=_RAGGED)

    def under_keyframes(part: Part, cover: Array, shading: Shading) -> Array:
        """Lay what keyframes have for `part`, and return the cover that is left to its own layer."""
        for keyframes, shown in keyed:
            if part in keyframes.parts and shown is not None:
                over = cv2.multiply(cover, shown, scale=1 / 255)
                picture.lay(keyframes.canvas, keyframes.drape.places(), over, following(shading))
                return cv2.divide(cv2.subtract(cover, over), 255 - over, scale=255)
        return cover

    if scene.presence > 0:
        shadings = {part: layer.tint.advance() for part, layer in stack.parts.items()}
        if stack.features:
            stack.features.lay(scene, picture, shadings[Part.SKIN])
        if stack.kit.outline:
            line = outline_cover(scene, stack.kit.outline)
            lay(stack.parts[Part.HAIR], line, ink(shadings[Part.HAIR], stack.kit.tones[0]))
        for part, cover in zip(PARTS, _covers(scene), strict=True):
            lay(stack.parts[part], under_keyframes(part, cover, shadings[part]), shadings[part])
    if scene.presence < 1 and stack.scenery:
        shading, cover = stack.scenery.tint.advance(), np.full(scene.guide.shape[:2], 255, np.uint8)
        lay(stack.scenery, under_keyframes(Part.BACKGROUND, cover, shading), shading)
    return picture.colours()


def _covers(scene: Scene) -> Iterator[Array]:
    """The opacity of each part's layer: its share of what the layers in front of it have left."""
    crisp = (_CRISP * scene.presence).astype(np.uint8)
    shares = cv2.split(scene.shares)
    behind: Array = reduce(cv2.add, shares)
    for part in PARTS[:-1]:
        yield cv2.LUT(cv2.resize(cv2.divide(shares[part], np.maximum(behind, 8), scale=255), scene.size), crisp)
        behind = cv2.subtract(behind, shares[part])
    yield np.full(scene.guide.shape[:2], crisp[-1])
