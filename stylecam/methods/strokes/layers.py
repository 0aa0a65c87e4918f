"""The default look, as a layer for each shot."""

from __future__ import annotations

from dataclasses import replace

from stylecam.engine.settings import Settings
from stylecam.methods.strokes.hand import hand_of
from stylecam.methods.strokes.shot import StrokeShot
from stylecam.methods.strokes.sizes import OFFLINE, Care
from stylecam.methods.strokes.tone_map import ToneMap
from stylecam.perception.scene import Scene
from stylecam.style import Style


class StrokeLayers:
    """`Layers`."""

    def __init__(self, style: Style, care: Care = OFFLINE, *, lightened: bool = True) -> None:
        """Unless `lightened`, a dark painting stays so."""
        self.hand, self._care = hand_of(style) if lightened else replace(hand_of(style), is_lightened=False), care
        self._shot: StrokeShot

    @property
    def tone_map(self) -> ToneMap:
        """Of the last frame."""
        return self._shot.tone_map

    def __call__(self, scene: Scene, look: Settings) -> StrokeShot:
        self._shot = StrokeShot(self.hand, scene, look, self._care)
        return self._shot
