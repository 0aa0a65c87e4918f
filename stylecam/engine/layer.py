"""One part of the frame: its source, its canvas, and the drape that holds the canvas in place."""

from __future__ import annotations

import cv2
import numpy as np

from stylecam.arrays import (
    TONE,
    Floats,
    Grey,
    Held,
    Places,
    Plane,
    Size,
    pixel_grid,
    ramp,
    resized,
    size_of,
    size_within,
)
from stylecam.engine.canvas import Canvas, CanvasTarget
from stylecam.engine.drape import Drape
from stylecam.engine.layer_settings import LayerSettings
from stylecam.engine.source import Source
from stylecam.engine.tint import Tint
from stylecam.guides.position import places_on
from stylecam.guides.tone import key_curve, quantiles
from stylecam.models.face import OVAL, Face
from stylecam.perception.outlines import draw
from stylecam.perception.scene import Scene

_SAMPLE_SIDE = 80
_INSISTENCE_EDGE = 1.15, 0.8  # of its reach: where insistence ends, and where it is full
_OFF_FACE = 16  # of 255: how much other skin counts
_ANCHOR = 0.5, 0.25  # of the source's spare width and height, to the canvas's left and above it


class Layer:
    def __init__(self, settings: LayerSettings, source: Source, drape: Drape, seed: int) -> None:
        self.settings, self.source, self.drape = settings, source, drape
        self.canvas = Canvas(drape.canvas, len(source.levels), seed, drape.device)
        self.tint = Tint(settings)

    def observe(self, scene: Scene, guide: Held, share: Grey, tones: Floats, *, favouring_faces: bool = False) -> None:
        """Match the tint to the part of the frame that `share` marks. `tones` are the whole painting's quantiles."""
        device, size = self.drape.device, size_within(scene.size, _SAMPLE_SIDE)
        reduced = device.get(device.pictures.stretched(guide, size))
        key = key_curve(quantiles(reduced[..., TONE], np.ones(reduced.shape[:2])), tones)
        sample = _favouring_faces(resized(share, size), scene) if favouring_faces else resized(share, size)
        self.tint.observe(reduced, sample, self.source, key)

    def repair(self, scene: Scene, guide: Held, share: Grey, painted_face: Face | None) -> None:
        """Repaint what no longer fits the part of the frame that `share` marks."""
        origins = self.drape.hanging.origins
        wanted = self._wanted(scene, guide, share, origins)
        if painted_face is not None and scene.faces and self.settings.insistence:
            places, insistence = self._like_the_sitter(scene.faces, painted_face, origins)
        else:
            places, insistence = self._like_the_painting(size_of(origins))
        pull = np.array([self.settings.chroma_pull, self.settings.chroma_pull, 1])
        slack = self.settings.slack * self.source.unrest
        put = self.drape.device.put
        self.canvas.repair(self.source, CanvasTarget(wanted, put(places), put(insistence), pull, slack))

    def _wanted(self, scene: Scene, guide: Held, share: Grey, origins: Places) -> Held:
        """The frame as it lies on the canvas, in the source's tones, at half the canvas's size."""
        device, (width, height) = self.drape.device, self.drape.canvas
        seen = device.pictures.stretched(guide, (scene.size[0] // 2, scene.size[1] // 2))
        halved = (origins / 2 - 0.25).astype(np.float32, copy=False)  # about pixel centres
        return device.cells.wanted(seen, share, self.tint.wanted, halved, (width // 2, height // 2))

    def _like_the_sitter(self, faces: list[Face], painted: Face, origins: Places) -> tuple[Places, Plane]:
        """Each spot expects the paint from the same spot on the painted head, the more so the nearer a face."""
        origins = cv2.resize(origins, (origins.shape[1] // 2, origins.shape[0] // 2))
        places, insistence = np.zeros_like(origins), np.full(origins.shape[:2], -1, np.float32)
        for face in faces:
            distance = cv2.magnitude(*cv2.split(origins - face.centre)) / face.size
            tie_break = 0.001 / (1 + distance)  # beyond every face's reach, the nearest still wins
            weight = face.presence * ramp(distance / self.settings.reach, *_INSISTENCE_EDGE) + tie_break
            nearest = weight > insistence
            places[nearest] = places_on(painted, face, origins, self.drape.device)[nearest]
            insistence[nearest] = weight[nearest]
        return self.source.place_of(places), insistence * self.settings.insistence

    def _like_the_painting(self, size: Size) -> tuple[Places, Plane]:
        """The source laid whole on the canvas, as a start that nothing holds it to."""
        step = self.drape.canvas[0] / size[0]
        corner = np.subtract(size_of(self.source.levels[0].pixels), self.drape.canvas) * _ANCHOR
        return (pixel_grid(size) + 0.5) * step + corner.astype(np.float32), np.zeros(size[::-1], np.float32)


def _favouring_faces(skin: Grey, scene: Scene) -> Grey:
    """Skin is toned for the face, however much lighter a neck or an arm may be."""
    weights = np.full_like(skin, _OFF_FACE)
    for face in scene.faces:
        draw(weights, face.scaled(np.divide(size_of(skin), scene.size)), [OVAL], 255)
    return cv2.multiply(skin, weights, scale=1 / 255)
