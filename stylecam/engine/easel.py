"""Paints a stream of scenes in one style."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import reduce

import cv2
import numpy as np

from stylecam.arrays import Array, Image, ramp, resized, size_of, size_within
from stylecam.engine.features import Features, focus_of
from stylecam.engine.finish import finish
from stylecam.engine.kit import Kit
from stylecam.engine.layer import Layer
from stylecam.engine.manner import SCENERY
from stylecam.engine.outline import ink, outline_cover
from stylecam.engine.perception import Scene
from stylecam.engine.picture import Picture, Shading
from stylecam.engine.settings import Settings
from stylecam.engine.stopwatch import Stopwatch
from stylecam.guides.features import Part, draw
from stylecam.guides.tone import LEVELS, key_curve, quantiles
from stylecam.kernels import CELL
from stylecam.models.face import OVAL
from stylecam.motion.drape import Drape
from stylecam.style import Style

_PARTS = (Part.SKIN, Part.HAIR, Part.CLOTHES, Part.BACKGROUND)  # front to back
_TURNS = (Part.SKIN, Part.HAIR, Part.CLOTHES, Part.SKIN, Part.BACKGROUND)  # one layer is repaired in each frame
_SURVEY_SIDE = 80
_RESCALE = 1.4  # a face that grows or shrinks by this factor gets its paint at a new scale
_RAGGED = 14  # how far the edge of a layer follows its strokes
_CRISP = (255 * ramp(LEVELS, 70, 185)).astype(np.uint8)


class Easel:
    """Holds the layers: skin, hair, clothes and background, or scenery when nobody is in view."""

    def __init__(self, style: Style, settings: Settings) -> None:
        self.style, self.settings = style, settings
        self.timings: dict[str, float] = {}
        self._size = (0, 0)

    def paint(self, scene: Scene) -> Image:
        watch = Stopwatch()
        if scene.size != self._size:
            self._size, self._kit = scene.size, Kit(self.style, scene.size, self.settings.stroke_size)
            self._clear()
        elif scene.motion.cut:
            self._clear()
        shares = cv2.split(scene.shares)
        self._follow(scene, shares[Part.BACKGROUND])
        watch.lap("propagate")
        self._tend(scene, shares)
        watch.lap("repair")
        picture = self._render(scene, shares)
        result = finish(picture, scene, self.settings)
        watch.lap("render")
        self.timings = watch.laps
        return result

    def _clear(self) -> None:
        stride = CELL << self._kit.depth - 1
        self._figure, self._ground = Drape(self._size, stride, 0.1), Drape(self._size, stride, 0.6)
        self._layers: dict[Part, Layer] = {}
        self._scenery: Layer | None = None
        self._features: Features | None = None
        self._face_size: float | None = None
        self._frames = 0

    def _all_layers(self) -> list[Layer]:
        return [*self._layers.values(), *([self._scenery] if self._scenery else [])]

    def _follow(self, scene: Scene, background: Array) -> None:
        background = resized(background, size_within(scene.size, _SURVEY_SIDE)).astype(np.float32) / 255
        clear_of_people = cv2.erode(background, np.ones((7, 7), np.uint8))  # flow spills past a moving outline
        for drape, share in ((self._figure, 1 - background), (self._ground, clear_of_people)):
            layers = [layer for layer in self._all_layers() if layer.drape is drape]
            if layers and any(roll := drape.follow(scene.motion, share)):
                for layer in layers:
                    layer.canvas.roll(*roll)

    def _tend(self, scene: Scene, shares: Sequence[Array]) -> None:
        """Add and drop layers as people come and go, and repair those whose turn it is."""
        fresh = self._staff(scene)
        turn = _TURNS[self._frames % len(_TURNS)]
        self._frames += 1
        survey = cv2.resize(scene.guide, size_within(scene.size, _SURVEY_SIDE))
        key = key_curve(quantiles(survey[..., 3], np.ones(survey.shape[:2])), self._kit.tones)
        work = [(layer, shares[part], part == turn) for part, layer in self._layers.items()]
        if self._scenery:
            work.append((self._scenery, np.full_like(shares[0], 255), self._frames % 2 == 0))
        for layer, share, due in work:
            if due or layer in fresh:
                sample = resized(share, size_of(survey))
                if layer is self._layers.get(Part.SKIN):
                    sample = _favouring_faces(sample, scene)
                layer.tint.observe(survey, sample, layer.source, key)
                layer.repair(scene, share, self._kit.face)
            layer.canvas.fade()

    def _staff(self, scene: Scene) -> list[Layer]:
        """Returns the layers that are new."""
        before, kit, seed = self._all_layers(), self._kit, self.settings.seed
        size = max((face.size for face in scene.faces), default=None)
        if size and not (self._face_size and 1 / _RESCALE < size / self._face_size < _RESCALE):
            self._face_size, self._features = size, kit.features(size)
            if Part.SKIN in self._layers:
                self._layers[Part.SKIN].source = kit.source(Part.SKIN, size)
        if scene.presence == 0:
            self._layers = {}
        elif not self._layers:
            for part in _PARTS:
                drape = self._ground if part == Part.BACKGROUND else self._figure
                self._layers[part] = Layer(kit.manners[part], kit.source(part, self._face_size), drape, seed + part)
        if scene.presence == 1:
            self._scenery = None
        elif not self._scenery:
            self._scenery = Layer(SCENERY, kit.scenery(), self._ground, seed)
        return [layer for layer in self._all_layers() if layer not in before]

    def _render(self, scene: Scene, shares: Sequence[Array]) -> Array:
        """The layers, front to back, as YCrCb."""
        picture = Picture(scene.guide, focus_of(scene))
        shadings = {layer: layer.tint.advance() for layer in self._all_layers()}

        def lay(layer: Layer, cover: Array, shading: Shading) -> None:
            picture.lay(layer.canvas.shown, layer.drape.places(), cover, shading, ragged=_RAGGED)

        if self._layers:
            skin, hair = self._layers[Part.SKIN], self._layers[Part.HAIR]
            if self._features:
                self._features.lay(scene, picture, shadings[skin])
            if self._kit.outline:
                lay(hair, outline_cover(scene, self._kit.outline), ink(shadings[hair], self._kit.tones[0]))
            for layer, cover in zip(self._layers.values(), _covers(scene, shares), strict=True):
                lay(layer, cover, shadings[layer])
        if self._scenery:
            lay(self._scenery, np.full(scene.guide.shape[:2], 255, np.uint8), shadings[self._scenery])
        return picture.colours()


def _favouring_faces(skin: Array, scene: Scene) -> Array:
    """Skin is toned for the face, however much lighter a neck or an arm may be."""
    weights = np.full_like(skin, 16)
    for face in scene.faces:
        draw(weights, face.scaled(np.divide(size_of(skin), scene.size)), [OVAL], 255)
    return cv2.multiply(skin, weights, scale=1 / 255)


def _covers(scene: Scene, shares: Sequence[Array]) -> Iterator[Array]:
    """The opacity of each part's layer: its share of what the layers in front of it have left."""
    crisp = (_CRISP * scene.presence).astype(np.uint8)
    behind = reduce(cv2.add, shares)
    for part in _PARTS[:-1]:
        yield cv2.LUT(cv2.resize(cv2.divide(shares[part], cv2.max(behind, 8), scale=255), scene.size), crisp)
        behind = cv2.subtract(behind, shares[part])
    yield np.full(scene.guide.shape[:2], crisp[-1])
