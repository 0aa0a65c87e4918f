"""Stills and keyframes by any of the patch methods."""

from __future__ import annotations

from abc import abstractmethod

import cv2

from stylecam.arrays import Image, Size, Ycc
from stylecam.engine.finish import finish
from stylecam.engine.grain import without_grain
from stylecam.methods.painter import MethodPainter, still_size
from stylecam.methods.patches.exemplar import Exemplar
from stylecam.methods.patches.patchwork import Patchwork, S
from stylecam.methods.patches.target import Target
from stylecam.perception.scene import Scene
from stylecam.perception.steps import State
from stylecam.perception.stream import Perception


class PatchPainter(MethodPainter[S]):
    @abstractmethod
    def cover(self, target: Target, exemplar: Exemplar, settings: S) -> Ycc:
        """The method itself: `target` in the paint of `exemplar`."""

    def fitted(self, scene: Scene, size: Size | None = None) -> Patchwork[S]:
        """For painting at `size`, which is the scene's own unless given."""
        return Patchwork.fit(self.styles, scene, size or scene.size, self.look.stroke_size, self.settings)

    def paint(self, patchwork: Patchwork[S], scene: Scene) -> Ycc:
        return self.cover(patchwork.target(scene), patchwork.exemplar, patchwork.settings)

    def still(self, scene: Scene, name: str) -> Image:
        return finish(
            cv2.cvtColor(self.paint(self.fitted(scene, still_size(scene)), scene), cv2.COLOR_YCrCb2RGB),
            scene,
            self.look,
        )

    def begin_shot(self, state: State) -> None:
        self._opening = state["opening"]
        self._patchwork: Patchwork[S] | None = None

    def keyframe(self, scene: Scene) -> Image:
        if self._patchwork is None:
            self._patchwork = self.fitted(scene if scene.image is self._opening else Perception().see(self._opening))
        return without_grain(cv2.cvtColor(self.paint(self._patchwork, scene), cv2.COLOR_YCrCb2RGB))
