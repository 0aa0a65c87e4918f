"""Texture transfer on video (its paper's section 2.2)."""

from __future__ import annotations

import cv2
import numpy as np

from stylecam.arrays import Field, Image
from stylecam.methods.patches.painter import PatchPainter
from stylecam.methods.texture.method import Prior, transfer_texture
from stylecam.methods.texture.settings import TextureSettings
from stylecam.perception.confidence import WholePixelTracer
from stylecam.perception.scene import Scene
from stylecam.perception.steps import State, Step
from stylecam.perception.stream import Perception


class TextureShot:
    def __init__(self, painter: PatchPainter[TextureSettings], scene: Scene, state: State | None) -> None:
        self._opening = state["opening"] if state else scene.image
        self._field: Field | None = state["field"] if state else None
        self._patchwork, self._seed = painter.fitted(Perception().see(self._opening)), painter.look.seed
        self._tracer = WholePixelTracer(scene)

    def paint(self, step: Step, scene: Scene) -> Image:
        work, prior = self._patchwork, None
        if step.link and self._field is not None:
            trace = self._tracer.trace(step, scene)
            prior = Prior(trace.carry(self._field.astype(np.float32), cv2.INTER_NEAREST), trace.reliability)
        target, seed = work.target(scene), self._seed + step.index
        transfer = transfer_texture(target, work.exemplar, work.settings, seed, prior=prior, layers=self._tracer.layers)
        self._field = transfer.field
        return cv2.cvtColor(transfer.image, cv2.COLOR_YCrCb2RGB)

    def state(self) -> State:
        assert self._field is not None
        return {"opening": self._opening, "field": self._field}
