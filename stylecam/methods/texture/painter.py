"""Texture transfer, as the table of methods offers it."""

from __future__ import annotations

from stylecam.arrays import Ycc
from stylecam.methods.painter import EveryFramePainter, VideoShot
from stylecam.methods.patches.exemplar import Exemplar
from stylecam.methods.patches.painter import PatchPainter
from stylecam.methods.patches.target import Target
from stylecam.methods.texture.method import transfer_texture
from stylecam.methods.texture.settings import TextureSettings
from stylecam.methods.texture.video import TextureShot
from stylecam.perception.scene import Scene
from stylecam.perception.steps import State


class TexturePainter(PatchPainter[TextureSettings], EveryFramePainter[TextureSettings]):
    def cover(self, target: Target, exemplar: Exemplar, settings: TextureSettings) -> Ycc:
        return transfer_texture(target, exemplar, settings, self.look.seed).image

    def video_shot(self, scene: Scene, state: State | None) -> VideoShot:
        return TextureShot(self, scene, state)
