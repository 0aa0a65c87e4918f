"""Texture transfer on video (its paper's section 2.2)."""

from __future__ import annotations

import cv2
import numpy as np

from stylecam.arrays import Array, Image, sampled
from stylecam.engine.perception import Perception, Scene
from stylecam.offline.patchwork import Patchwork
from stylecam.offline.still import Still
from stylecam.offline.texture.method import Prior, transfer_texture
from stylecam.offline.video.confidence import Following
from stylecam.offline.video.steps import State, Step


class MovingTexture:
    def __init__(self, still: Still, scene: Scene, state: State | None) -> None:
        self._opening = state["opening"] if state else scene.image
        self._field: Array | None = state["field"] if state else None
        first = Perception().see(self._opening)
        self._patchwork = Patchwork.fit(still.styles, first, "texture", still.look, still.methods)
        self._following = Following(scene)

    def paint(self, step: Step, scene: Scene) -> Image:
        work, prior = self._patchwork, None
        if step.link and self._field is not None:
            places, confidence = self._following.advance(step.link, step.view, scene)
            prior = Prior(sampled(self._field.astype(np.float32), places, cv2.INTER_NEAREST), confidence)
        transfer = transfer_texture(
            work.target(scene), work.stock, work.settings.texture, work.seed + step.index,
            prior=prior, layers=self._following.layers,
        )  # fmt: skip
        self._field = transfer.field
        return cv2.cvtColor(transfer.image, cv2.COLOR_YCrCb2RGB)

    def state(self) -> State:
        assert self._field is not None
        return {"opening": self._opening, "field": self._field}
