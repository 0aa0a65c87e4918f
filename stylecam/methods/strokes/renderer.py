"""Paints a stream of scenes in strokes. A still is a stream of one."""

from __future__ import annotations

from typing import Protocol
from weakref import WeakKeyDictionary

import cv2
import numpy as np

from stylecam.arrays import LEVELS, Held, Image, Size, Ycc, pixel_grid, ramp, resized, size_of
from stylecam.engine.layer_sources import LayerSources
from stylecam.engine.picture import Picture
from stylecam.engine.renderer import ShotRenderer
from stylecam.engine.settings import Settings
from stylecam.engine.stack import drape_for, shares_of_drapes
from stylecam.kernels import NODE, Device
from stylecam.kernels.cpu.render import OWN_OPACITY
from stylecam.methods.strokes.brushes import Brushes, brushes_of
from stylecam.methods.strokes.features import Features
from stylecam.methods.strokes.key import Key
from stylecam.methods.strokes.sheet import Mender, Sheet
from stylecam.methods.strokes.sizes import Sizes
from stylecam.methods.strokes.wall import Wall
from stylecam.perception.maps import Maps
from stylecam.perception.nodes import node_counts
from stylecam.perception.parts import Part
from stylecam.perception.scene import Scene
from stylecam.style import Style
from stylecam.system.stopwatch import Stopwatch

_BOUNDS = (255 * ramp(LEVELS, 6, 230)).astype(np.uint8)  # by the share of figure, as `lay_plain` takes them
_sources: WeakKeyDictionary[Style, tuple[tuple[Size, float], LayerSources]] = WeakKeyDictionary()


class Faces(Protocol):
    """What is painted over a shot's figure."""

    def tend(self, scene: Scene, watch: Stopwatch) -> None: ...

    def lay(self, scene: Scene, ycc: Ycc, key: Key, picture: Picture) -> None: ...


class FeatureStrokes:
    """Eyes and mouths."""

    def __init__(self, features: Features) -> None:
        self._features = features

    def tend(self, scene: Scene, watch: Stopwatch) -> None:
        """They are painted afresh in every frame."""

    def lay(self, scene: Scene, ycc: Ycc, key: Key, picture: Picture) -> None:
        for patch in self._features.patches(ycc, scene.faces, scene.hands, key):
            places = picture.fixed(pixel_grid(node_counts(size_of(patch.cover))) * NODE)
            picture.lay_plain(patch.paint, places, patch.cover, patch.corner)


class StrokeRenderer(ShotRenderer):
    _needs_maps = False

    def __init__(
        self, style: Style, settings: Settings, mender: Mender | None = None, brushes: Brushes | None = None
    ) -> None:
        super().__init__(style, settings)
        self._brushes, self._mender = brushes or brushes_of(style), mender or Mender()

    @property
    def key(self) -> Key | None:
        """Of the figure in the last frame, if there was one."""
        assert isinstance(self._shot, _Shot)
        return self._shot.key

    def paint(self, scene: Scene) -> Image:
        if not (self._needs_maps or self.settings.keep_colors):
            scene.maps.forgo()
        return super().paint(scene)

    def _new_sources(self, size: Size) -> LayerSources:
        """A wall's paint takes as long to prepare as a still to paint, so each painting's last is kept."""
        purpose, kept = (size, self.settings.stroke_size), _sources.get(self.style)
        if kept is None or kept[0] != purpose:
            kept = _sources[self.style] = purpose, super()._new_sources(size)
        return kept[1]

    def _new_shot(self, sources: LayerSources, scene: Scene, device: Device) -> _Shot:
        return _Shot(
            sources, self._new_faces(sources, scene, device), self.settings, self._brushes, self._mender, device
        )

    def _new_faces(self, sources: LayerSources, scene: Scene, device: Device) -> Faces | None:
        return FeatureStrokes(Features(self._brushes, self.settings.stroke_size, self.settings.seed))


class _Shot:
    """People are strokes before a wall. With nobody in view, all the frame is strokes."""

    def __init__(
        self,
        sources: LayerSources,
        faces: Faces | None,
        settings: Settings,
        brushes: Brushes,
        mender: Mender,
        device: Device,
    ) -> None:
        self.sources, self.device = sources, device
        self._settings, self._brushes, self._mender = settings, brushes, mender
        self._faces = faces
        self._figure: Sheet | None = None
        self._scenery: Sheet | None = None
        self._wall: Wall | None = None
        self._frames = 0

    @property
    def key(self) -> Key | None:
        return self._figure.key if self._figure else None

    def paint(self, scene: Scene, maps: Maps, watch: Stopwatch) -> Held:
        self._follow(scene)
        watch.lap("propagate")
        self._tend_wall(scene, maps)
        watch.lap("repair")
        ycc = cv2.cvtColor(resized(scene.image, scene.size), cv2.COLOR_RGB2YCrCb)
        self._tend_strokes(scene, ycc)
        watch.lap("keyframes")
        if self._faces:
            self._faces.tend(scene, watch)
        self._frames += 1
        return self._compose(scene, ycc, maps)

    def _follow(self, scene: Scene) -> None:
        figure, ground = shares_of_drapes(scene)
        for canvas, share in ((self._figure, figure), (self._wall, ground), (self._scenery, np.ones_like(ground))):
            if canvas and any(roll := canvas.drape.follow(scene.motion, share)):
                canvas.roll(*roll)

    def _tend_wall(self, scene: Scene, maps: Maps) -> None:
        if scene.presence > 0:
            if self._wall is None:
                drape = drape_for(self.sources, scene.size, self.device, ground=True)
                self._wall = Wall(self.sources, drape, self._settings.seed)
            self._wall.tend(scene, maps)
        elif self._frames == 1:
            self.sources.source(Part.BACKGROUND, None)  # made on another thread, for when somebody comes

    def _tend_strokes(self, scene: Scene, ycc: Ycc) -> None:
        def tended(sheet: Sheet | None, wall: Wall | None) -> Sheet:
            if sheet is None:
                sizes = Sizes(scene.size, self._settings.stroke_size, scenery=wall is None)
                drape = drape_for(self.sources, scene.size, self.device, ground=False)
                sheet = Sheet(drape, self._brushes, sizes, self._settings.seed, self._mender)
            sheet.tend(scene, ycc, wall)
            return sheet

        self._figure = tended(self._figure, self._wall) if scene.presence > 0 else None
        self._scenery = tended(self._scenery, None) if scene.presence < 1 else None

    def _compose(self, scene: Scene, ycc: Ycc, maps: Maps) -> Held:
        picture, device = Picture(maps), self.device

        def lay(sheet: Sheet, cover: Held) -> None:
            picture.lay_plain(sheet.shown, picture.on(sheet.drape), cover)

        if self._scenery:
            bound = round(OWN_OPACITY * (1 - scene.presence)) if scene.presence else 255
            lay(self._scenery, device.full(scene.size[::-1], byte=bound))
        if self._figure and self._figure.key and self._wall:
            if self._faces:
                self._faces.lay(scene, ycc, self._figure.key, picture)
            person = cv2.GaussianBlur(255 - cv2.extractChannel(scene.shares, Part.BACKGROUND), (7, 7), 0)
            lay(self._figure, device.pictures.stretched(cv2.LUT(person, _BOUNDS), scene.size))
            self._wall.lay(picture)
        return picture.colours()
