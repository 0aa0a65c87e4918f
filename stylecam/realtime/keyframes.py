"""The workers that paint keyframes by an offline method while the loop goes on."""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial

from stylecam.arrays import Array, Image
from stylecam.engine.easel import Easel
from stylecam.engine.perception import Scene
from stylecam.engine.settings import Settings
from stylecam.guides.portrait import Portrait
from stylecam.offline.facestyle.method import keyframe
from stylecam.offline.settings import PATCH_METHODS, MethodSettings
from stylecam.offline.strokes.easel import StrokeEasel
from stylecam.offline.strokes.sheet import Mender
from stylecam.priority import background_worker
from stylecam.realtime import roles
from stylecam.realtime.wct import WctEasel
from stylecam.style import Style
from stylecam.style.parts import Part


class FaceStyleWorker:
    parts = (Part.SKIN, Part.HAIR)  # clothes and walls look better in the large pieces of their own layers

    def __init__(self, painting: Portrait, settings: Settings, punctual: bool) -> None:
        self._painting, self._settings, self.punctual = painting, settings, punctual
        self._thread = background_worker("stylecam-keyframe")
        self._latest: Future[Image] = Future()

    def can_paint(self, scene: Scene) -> bool:
        return any(face.presence == 1 for face in scene.faces)

    def order(self, scene: Scene, where: Array, *, first: bool) -> Future[Image]:
        self._latest.cancel()  # if it is still waiting, its shot is over
        self._latest = self._thread.submit(keyframe, self._painting, scene, where, self._settings)
        return self._latest


def easels_for(
    method: str, *, punctual: bool, methods: MethodSettings | None = None
) -> Callable[[Style, Settings], roles.Easel]:
    """Makes easels that paint by `method`, whose kernels are declared by the time this returns.

    "auto" is FaceStyle for a portrait, and strokes otherwise. With `punctual`, what a worker paints is taken up at
    fixed frames, so that every run gives the same pixels.
    """
    if method == "wct":
        return partial(WctEasel, wct=(methods or MethodSettings()).wct, punctual=punctual)
    if method in PATCH_METHODS:
        from stylecam.realtime.patchwork import PatchworkWorker  # its kernels would slow every first start

        return lambda style, settings: Easel(style, settings, PatchworkWorker(method, style, settings, punctual))

    def easel(style: Style, settings: Settings) -> roles.Easel:
        if painting := method != "strokes" and Portrait.of_painting(style):
            return Easel(style, settings, FaceStyleWorker(painting, settings, punctual))
        return StrokeEasel(style, settings, Mender(ThreadPoolExecutor(1, "stylecam-strokes"), punctual))

    return easel
