"""The still methods as painters of a shot's keyframes."""

from __future__ import annotations

from collections.abc import Callable

import cv2

from stylecam.arrays import Array, Image, resized
from stylecam.engine.easel import Easel
from stylecam.engine.perception import Perception, Scene
from stylecam.engine.settings import Settings
from stylecam.guides.source import without_grain
from stylecam.offline.facestyle.method import facestyle
from stylecam.offline.facestyle.sitting import painted_portrait, photographed_portrait
from stylecam.offline.patchwork import Patchwork
from stylecam.offline.settings import PATCH_METHODS
from stylecam.offline.still import LIVE, Still, best_method


class KeyframePainter:
    """Paints as `still` does, but all over and at full strength: the look is finished frame by frame."""

    def __init__(self, still: Still) -> None:
        self._still = still
        self._look = Settings(stroke_size=still.look.stroke_size, seed=still.look.seed)
        self._easel = Easel(still.styles[0], self._look)
        self._told: set[str] = set()

    def for_shot(self, opening: Image) -> Callable[[Image], Array]:
        """A painter of the frames of the shot that begins with `opening`, whose colours it keeps to."""
        still, fitted = self._still, {}

        def paint(image: Image) -> Array:
            scene = Perception().see(image)
            method = self._method_for(scene)
            if method == LIVE:
                return resized(self._easel.paint(scene), scene.size)
            if method not in PATCH_METHODS:
                painting, photograph = painted_portrait(still.styles[0]), photographed_portrait(scene, scene.size)
                return without_grain(facestyle(painting, photograph, self._look, still.methods.facestyle, hasty=True))
            if method not in fitted:
                first = scene if image is opening else Perception().see(opening)
                fitted[method] = Patchwork.fit(still.styles, first, method, self._look, still.methods)
            return without_grain(cv2.cvtColor(fitted[method].paint(scene), cv2.COLOR_YCrCb2RGB))

        return paint

    def _method_for(self, scene: Scene) -> str:
        if self._still.method != "auto":
            return self._still.method
        method, reason = best_method(self._still.styles, scene)
        if method not in self._told:
            self._told.add(method)
            self._still.tell(f"using {'the live engine' if method == LIVE else method} for keyframes: {reason}")
        return method
