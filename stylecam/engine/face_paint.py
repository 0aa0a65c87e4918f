"""Keeps the skin's paint, and the painter's features, at the scale of the faces in the frame."""

from __future__ import annotations

from concurrent.futures import Future

from stylecam.engine.features import Features
from stylecam.engine.layer import Layer
from stylecam.engine.layer_sources import LayerSources
from stylecam.engine.source import Source
from stylecam.perception.parts import Part
from stylecam.perception.scene import Scene

_RESCALE = 1.4  # a face that grows or shrinks by this factor gets its paint at a new scale
_RESCALE_FRAMES = 10  # the wait for that paint; counted in frames, so that every run is the same


class FacePaint:
    def __init__(self, sources: LayerSources) -> None:
        self._sources, self._waited = sources, 0
        self._coming: Future[Source] | None = None
        self.size: float | None = None  # of the face that it suits
        self.features: Features | None = None

    def fit(self, scene: Scene, skin: Layer | None, frames: int = 1) -> None:
        """So many `frames` have gone by since the last time."""
        size, self._waited = max((face.size for face in scene.faces), default=None), self._waited + frames
        if size and not (self.size and 1 / _RESCALE < size / self.size < _RESCALE):
            self.size, self.features = size, self._sources.features(size)
            self._coming, self._waited = self._sources.source(Part.SKIN, size), 0
        if self._coming and self._waited >= _RESCALE_FRAMES and skin:
            skin.source, self._coming = self._coming.result(), None
