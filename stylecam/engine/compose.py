"""Lays a stack's layers over one another."""

from __future__ import annotations

import cv2
import numpy as np

from stylecam.arrays import Array
from stylecam.engine.keyframe import following
from stylecam.engine.layer import Layer
from stylecam.engine.masks import PARTS
from stylecam.engine.outline import ink, outline_cover
from stylecam.engine.perception import Scene
from stylecam.engine.picture import Picture, Shading
from stylecam.engine.stack import Stack
from stylecam.style.parts import Part

_RAGGED = 14  # how far the edge of a layer follows its strokes


def compose(stack: Stack, scene: Scene) -> Array:
    """The painted frame as YCrCb."""
    picture = Picture(scene.guide, scene.focus)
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
        for part, cover in zip(PARTS, scene.covers, strict=True):
            lay(stack.parts[part], under_keyframes(part, cover, shadings[part]), shadings[part])
    if scene.presence < 1 and stack.scenery:
        shading, cover = stack.scenery.tint.advance(), np.full(scene.guide.shape[:2], 255, np.uint8)
        lay(stack.scenery, under_keyframes(Part.BACKGROUND, cover, shading), shading)
    return picture.colours()
