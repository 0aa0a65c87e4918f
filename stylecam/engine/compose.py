"""Lays a stack's layers over one another."""

from __future__ import annotations

from stylecam.arrays import Held
from stylecam.engine.features import Features, lenient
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

RAGGED = 14  # how far the edge of a layer follows its strokes


def compose(stack: Stack, scene: Scene, maps: Maps) -> Held:
    """The painted frame as YCrCb."""
    device, picture = maps.device, Picture(maps, scene.size)
    if scene.presence > 0:
        shadings = {part: layer.tint.advance() for part, layer in stack.parts.items()}
        if stack.faces.features:
            _lay_features(stack.faces.features, scene, picture, lenient(shadings[Part.SKIN]))
        if stack.sources.outline:
            line = outline_cover(scene, stack.sources.outline, device)
            _lay(picture, stack.parts[Part.HAIR], line, ink(shadings[Part.HAIR], stack.sources.tones[DARKS]))
        for part, cover in zip(PARTS, maps.covers, strict=True):
            _lay_part(stack, picture, part, stack.parts[part], cover, shadings[part])
    if scene.presence < 1 and stack.scenery:
        cover = device.full(scene.size[::-1], byte=255)
        _lay_part(stack, picture, Part.BACKGROUND, stack.scenery, cover, stack.scenery.tint.advance())
    return picture.colours()


def _lay_part(stack: Stack, picture: Picture, part: Part, layer: Layer, cover: Held, shading: Shading) -> None:
    """Lay what keyframes have for `part`, and its own `layer` under that."""
    for keyframes in stack.keyframes:
        if part in keyframes.parts and keyframes.shown is not None:
            pictures = picture.maps.device.pictures
            over, cover = pictures.split_cover(cover, pictures.stretched(keyframes.shown, keyframes.drape.frame))
            picture.lay(keyframes.canvas, picture.on(keyframes.drape), over, following(shading))
    _lay(picture, layer, cover, shading)


def _lay_features(features: Features, scene: Scene, picture: Picture, shading: Shading) -> None:
    device = picture.maps.device
    for each in features.bent(scene):
        paint, cover = device.keep(features.paint), device.pictures.stretched(each.cover, each.size)
        picture.lay(paint, device.put(each.places), cover, shading, node_bits=each.node_bits, corner=each.corner)


def _lay(picture: Picture, layer: Layer, cover: Held, shading: Shading) -> None:
    picture.lay(layer.canvas.shown, picture.on(layer.drape), cover, shading, ragged=RAGGED)
