"""Lays a stack's layers over one another."""

from __future__ import annotations

from functools import cache

from stylecam.arrays import Held
from stylecam.engine.keyframe import following
from stylecam.engine.layer import Layer
from stylecam.engine.outline import ink, outline_cover
from stylecam.engine.picture import Picture, Shading
from stylecam.engine.stack import Stack
from stylecam.guides.tone import DARKS
from stylecam.perception.maps import Maps
from stylecam.perception.masks import PARTS
from stylecam.perception.parts import Part
from stylecam.perception.scene import Scene

_RAGGED = 14  # how far the edge of a layer follows its strokes


def compose(stack: Stack, scene: Scene, maps: Maps) -> Held:
    """The painted frame as YCrCb."""
    device, picture = maps.device, Picture(maps)
    places = cache(lambda drape: picture.fixed(drape.places()))
    keyed = [(keyframes, keyframes.cover(scene.size)) for keyframes in stack.keyframes]

    def lay(layer: Layer, cover: Held, shading: Shading) -> None:
        picture.lay(layer.canvas.shown, places(layer.drape), cover, shading, ragged=_RAGGED)

    def under_keyframes(part: Part, cover: Held, shading: Shading) -> Held:
        """Lay what keyframes have for `part`, and return the cover that is left to its own layer."""
        for keyframes, shown in keyed:
            if part in keyframes.parts and shown is not None:
                over, under = device.pictures.split_cover(cover, shown)
                picture.lay(keyframes.canvas, places(keyframes.drape), over, following(shading))
                return under
        return cover

    if scene.presence > 0:
        shadings = {part: layer.tint.advance() for part, layer in stack.parts.items()}
        if stack.features:
            stack.features.lay(scene, picture, shadings[Part.SKIN])
        if stack.sources.outline:
            line = outline_cover(scene, stack.sources.outline, device)
            lay(stack.parts[Part.HAIR], line, ink(shadings[Part.HAIR], stack.sources.tones[DARKS]))
        for part, cover in zip(PARTS, maps.covers, strict=True):
            lay(stack.parts[part], under_keyframes(part, cover, shadings[part]), shadings[part])
    if scene.presence < 1 and stack.scenery:
        shading, cover = stack.scenery.tint.advance(), device.full(scene.size[::-1], byte=255)
        lay(stack.scenery, under_keyframes(Part.BACKGROUND, cover, shading), shading)
    return picture.colours()
