"""The still methods as painters of a shot's keyframes."""

from __future__ import annotations

from functools import cached_property

import cv2

from stylecam.arrays import Image, resized
from stylecam.engine.perception import Perception, Scene
from stylecam.engine.settings import Settings
from stylecam.guides.portrait import Portrait
from stylecam.guides.source import without_grain
from stylecam.offline.facestyle.method import facestyle
from stylecam.offline.facestyle.sitting import painted_portrait, photographed_portrait
from stylecam.offline.patchwork import Patchwork
from stylecam.offline.settings import PATCH_METHODS
from stylecam.offline.still import Still, best_method
from stylecam.offline.strokes.easel import StrokeEasel
from stylecam.offline.video.steps import State
from stylecam.offline.wct.memory import BETWEEN_KEYFRAMES, Memory


class KeyframePainter:
    """Paints as `still` does, but all over and at full strength: the look is finished frame by frame."""

    def __init__(self, still: Still) -> None:
        self._still = still
        self._look = Settings(stroke_size=still.look.stroke_size, seed=still.look.seed)
        self._told: set[str] = set()

    def begin(self, state: State) -> None:
        """Keep to the colours of the shot whose first frame is the state's "opening"."""
        self._opening, self._memory = state["opening"], Memory(BETWEEN_KEYFRAMES, state)
        self._fitted: dict[str, Patchwork] = {}

    def state(self) -> State:
        return {"opening": self._opening, **self._memory.state()}

    def paint(self, scene: Scene) -> Image:
        """At the working size."""
        still, method = self._still, self._method_for(scene)
        if method == "strokes":
            return resized(StrokeEasel(still.styles[0], self._look).paint(scene), scene.size)
        if method == "wct":
            return without_grain(still.wct.paint(scene, scene.size, still.look.strength, self._memory))
        if method not in PATCH_METHODS:
            photograph = photographed_portrait(scene, scene.size)
            return without_grain(facestyle(self._portrait, photograph, self._look, still.methods.facestyle, hasty=True))
        if method not in self._fitted:
            first = scene if scene.image is self._opening else Perception().see(self._opening)
            self._fitted[method] = Patchwork.fit(still.styles, first, method, self._look, still.methods)
        return without_grain(cv2.cvtColor(self._fitted[method].paint(scene), cv2.COLOR_YCrCb2RGB))

    @cached_property
    def _portrait(self) -> Portrait:
        return painted_portrait(self._still.styles[0])

    def _method_for(self, scene: Scene) -> str:
        if self._still.method != "auto":
            return self._still.method
        method, reason = best_method(self._still.styles, scene)
        if method not in self._told:
            self._told.add(method)
            self._still.tell(f"using {method} for keyframes: {reason}")
        return method
