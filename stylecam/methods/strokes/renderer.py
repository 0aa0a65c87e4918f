"""Paints a stream of scenes in the default look. A still is a stream of one."""

from __future__ import annotations

from dataclasses import replace

from stylecam.engine.renderer import ShotRenderer
from stylecam.engine.settings import Settings
from stylecam.kernels import Device
from stylecam.methods.strokes.hand import hand_of
from stylecam.methods.strokes.key import Key
from stylecam.methods.strokes.shot import StrokeShot
from stylecam.perception.scene import Scene
from stylecam.style import Style


class StrokeRenderer(ShotRenderer):
    def __init__(self, style: Style, settings: Settings, *, live: bool = False, lightened: bool = True) -> None:
        """A `live` frame is drawn at a size that there is time for. Unless `lightened`, a dark painting stays so."""
        super().__init__(style, settings)
        self._hand, self._live = hand_of(style) if lightened else replace(hand_of(style), is_lightened=False), live

    @property
    def key(self) -> Key:
        """Of the last frame."""
        assert isinstance(self._shot, StrokeShot)
        return self._shot.key

    def _new_shot(self, scene: Scene, device: Device) -> StrokeShot:
        return StrokeShot(self._hand, scene, self.settings, live=self._live)
