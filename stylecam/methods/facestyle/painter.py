"""FaceStyle, as the table of methods offers it. With `retouch` at 0, stills and videos are the thesis's."""

from __future__ import annotations

from stylecam.arrays import Image, Size, size_of, size_within
from stylecam.engine.background import PAINTING
from stylecam.engine.finish import finish
from stylecam.engine.grain import without_grain
from stylecam.engine.scheduler import Scheduler
from stylecam.methods.facestyle.assembly import Assembly
from stylecam.methods.facestyle.live import SkinLayers
from stylecam.methods.facestyle.method import facestyle
from stylecam.methods.facestyle.pairing import main_face
from stylecam.methods.facestyle.portraits import painted_portrait, photographed_portrait
from stylecam.methods.facestyle.settings import FaceStyleSettings
from stylecam.methods.facestyle.study import study_of
from stylecam.methods.facestyle.video import FaceStyleShot
from stylecam.methods.painter import EveryFramePainter, VideoShot
from stylecam.perception.scene import Scene
from stylecam.perception.steps import State

_LONGEST_SIDE = 3840  # a larger portrait is painted at this size, and enlarged


class FaceStylePainter(EveryFramePainter[FaceStyleSettings]):
    live_background = PAINTING

    def still(self, scene: Scene, name: str) -> Image:
        size = size_within(size_of(scene.image), min(max(scene.image.shape[:2]), _LONGEST_SIDE))
        return finish(self._painted(scene, size, name), scene, self.look)

    def keyframe(self, scene: Scene) -> Image:
        return without_grain(self._painted(scene, scene.size, "the image", hasty=True))

    def layers(self, scheduler: Scheduler) -> SkinLayers:
        return SkinLayers(self.styles[0], scheduler)

    def video_shot(self, scene: Scene, state: State | None) -> VideoShot:
        return FaceStyleShot(self.styles[0], self.look, self.settings, scene, state)

    def _painted(self, scene: Scene, size: Size, name: str, *, hasty: bool = False) -> Image:
        style, photograph = self.styles[0], photographed_portrait(scene, size, name)
        if not self.settings.retouch:
            return facestyle(painted_portrait(style), photograph, self.look, self.settings, hasty=hasty)
        study, assembly = (
            study_of(style, main_face(photograph)[0].size),
            Assembly(style, self.look),
        )
        skin = facestyle(study.portrait, photograph, self.look, self.settings, study.light, hasty=hasty)
        return assembly.with_skin(assembly.body(scene), scene, photograph, skin)
