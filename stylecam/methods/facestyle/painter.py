"""FaceStyle, as the table of methods offers it."""

from __future__ import annotations

import cv2

from stylecam.arrays import Image, size_of, size_within
from stylecam.engine.finish import finish
from stylecam.engine.renderer import PatchRenderer, ShotRenderer
from stylecam.engine.source import without_grain
from stylecam.methods.facestyle.live import FaceStyleWorker
from stylecam.methods.facestyle.method import facestyle
from stylecam.methods.facestyle.portraits import painted_portrait, photographed_portrait
from stylecam.methods.facestyle.settings import FaceStyleSettings
from stylecam.methods.facestyle.video import FaceStyleShot
from stylecam.methods.painter import EveryFramePainter, VideoShot
from stylecam.perception.scene import Scene
from stylecam.perception.steps import State

_LONGEST_SIDE = 3200  # a larger portrait is painted at this size, and enlarged


class FaceStylePainter(EveryFramePainter[FaceStyleSettings]):
    def still(self, scene: Scene, name: str) -> Image:
        size = size_within(size_of(scene.image), min(max(scene.image.shape[:2]), _LONGEST_SIDE))
        photograph = photographed_portrait(scene, size, name)
        painted = facestyle(painted_portrait(self.styles[0]), photograph, self.look, self.settings)
        return finish(cv2.cvtColor(painted, cv2.COLOR_RGB2YCrCb), scene, self.look)

    def keyframe(self, scene: Scene) -> Image:
        painting, photograph = painted_portrait(self.styles[0]), photographed_portrait(scene, scene.size)
        return without_grain(facestyle(painting, photograph, self.look, self.settings, hasty=True))

    def renderer(self, *, punctual: bool) -> ShotRenderer:
        worker = FaceStyleWorker(painted_portrait(self.styles[0]), self.look, punctual)
        return PatchRenderer(self.styles[0], self.look, worker)

    def video_shot(self, scene: Scene, state: State | None) -> VideoShot:
        return FaceStyleShot(self.styles[0], self.look, self.settings, scene, state)
