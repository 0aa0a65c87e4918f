"""Paints a stream of scenes in strokes. A still is a stream of one."""

from __future__ import annotations

from collections.abc import Callable
from weakref import WeakKeyDictionary, proxy

import cv2
import numpy as np

from stylecam.arrays import LEVELS, Held, Image, Size, ramp
from stylecam.engine.drape import Drape
from stylecam.engine.last_pass import composed, united
from stylecam.engine.layer_sources import LayerSources
from stylecam.engine.renderer import ShotRenderer
from stylecam.engine.settings import Settings
from stylecam.engine.stack import drape_for, shares_of_drapes
from stylecam.kernels import Device
from stylecam.methods.strokes.brushes import Brushes, brushes_of
from stylecam.methods.strokes.features import Features
from stylecam.methods.strokes.heads import Overpaint
from stylecam.methods.strokes.key import Key
from stylecam.methods.strokes.sheet import Mender, Sheet
from stylecam.methods.strokes.wall import Wall
from stylecam.perception.maps import Maps
from stylecam.perception.parts import Part
from stylecam.perception.scene import Scene
from stylecam.style import Style
from stylecam.system.stopwatch import Stopwatch

_BOUNDS = (255 * ramp(LEVELS, 249, 25)).astype(np.uint8)  # by the share of background, as `compose` takes them
_SOFT = cv2.getGaussianKernel(7, 0, cv2.CV_32F)
_sources: WeakKeyDictionary[Style, tuple[tuple[Size, float], LayerSources]] = WeakKeyDictionary()


class StrokeRenderer(ShotRenderer):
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
        if not self.settings.keep_colors:
            scene.maps.forgo()
        return super().paint(scene)

    def _new_sources(self, size: Size) -> LayerSources:
        """A wall's paint takes as long to prepare as a still to paint, so each painting's last is kept."""
        purpose, kept = (size, self.settings.stroke_size), _sources.get(self.style)
        if kept is None or kept[0] != purpose:
            kept = _sources[self.style] = purpose, super()._new_sources(size)
        return kept[1]

    def _new_shot(self, sources: LayerSources, scene: Scene, device: Device) -> _Shot:
        renderer, size = proxy(self), scene.size  # in a circle with its shot, it would outlast its use

        def new_sheet(*, scenery: bool) -> Sheet:
            drape = drape_for(sources, size, device, ground=False)
            overpaint = None if scenery else renderer._new_overpaint(sources, drape)
            return Sheet(drape, renderer._brushes, renderer.settings, renderer._mender, overpaint, scenery=scenery)

        return _Shot(sources, new_sheet, self._new_features(), self.settings.seed, device)

    def _new_features(self) -> Features | None:
        return Features(self._brushes, self.settings.stroke_size, self.settings.seed)

    def _new_overpaint(self, sources: LayerSources, drape: Drape) -> Overpaint | None:
        return None


class _Shot:
    """People are strokes before a wall. With nobody in view, all the frame is strokes."""

    def __init__(
        self,
        sources: LayerSources,
        new_sheet: Callable[..., Sheet],
        features: Features | None,
        seed: int,
        device: Device,
    ) -> None:
        self.sources, self.device = sources, device
        self._new_sheet, self._features, self._seed = new_sheet, features, seed
        self._figure: Sheet | None = None
        self._scenery: Sheet | None = None
        self._wall: Wall | None = None
        self._frames = 0

    @property
    def key(self) -> Key | None:
        return self._figure.key if self._figure else None

    def paint(self, scene: Scene, maps: Maps, watch: Stopwatch, *, as_rgb: bool) -> Held:
        self._follow(scene)
        watch.lap("propagate")
        self._tend_wall(scene)
        watch.lap("repair")
        self._tend_strokes(scene)
        watch.lap("keyframes")
        self._frames += 1
        return self._compose(scene, as_rgb=as_rgb)

    def _follow(self, scene: Scene) -> None:
        figure, ground = shares_of_drapes(scene)
        for canvas, share in ((self._figure, figure), (self._wall, ground), (self._scenery, np.ones_like(ground))):
            if canvas and any(roll := canvas.drape.follow(scene.motion, share)):
                canvas.roll(*roll)

    def _tend_wall(self, scene: Scene) -> None:
        if scene.presence > 0:
            if self._wall is None:
                drape = drape_for(self.sources, scene.size, self.device, ground=True)
                self._wall = Wall(self.sources, drape, self._seed)
            self._wall.tend(scene)
        elif self._frames == 1:
            self.sources.source(Part.BACKGROUND, None)  # made on another thread, for when somebody comes

    def _tend_strokes(self, scene: Scene) -> None:
        def tended(sheet: Sheet | None, wall: Wall | None) -> Sheet:
            sheet = sheet or self._new_sheet(scenery=wall is None)
            sheet.tend(scene, wall)
            return sheet

        self._figure = tended(self._figure, self._wall) if scene.presence > 0 else None
        self._scenery = tended(self._scenery, None) if scene.presence < 1 else None

    def _compose(self, scene: Scene, *, as_rgb: bool) -> Held:
        scenery = composed(self._scenery.hung, as_rgb=as_rgb) if self._scenery else None
        if not (self._figure and self._figure.key and self._wall):
            assert scenery is not None
            return scenery
        features, key = self._features, self._figure.key
        front = united(list(features.patches(scene.working, scene.faces, scene.hands, key))) if features else None
        bounds = cv2.LUT(cv2.sepFilter2D(cv2.extractChannel(scene.shares, Part.BACKGROUND), -1, _SOFT, _SOFT), _BOUNDS)
        peopled = composed(self._wall.hung, self._figure.hung, bounds, front, as_rgb=as_rgb)
        return peopled if scenery is None else self.device.pictures.mixed(peopled, scenery, scene.presence)
