"""FaceStyle live: keyframes of the skin and hair alone, and only where they are needed."""

from __future__ import annotations

from concurrent.futures import Future

from stylecam.arrays import Grey, Image
from stylecam.engine.settings import Settings
from stylecam.guides.portrait import Portrait
from stylecam.methods.facestyle.method import keyframe
from stylecam.perception.parts import Part
from stylecam.perception.scene import Scene
from stylecam.system.priority import background_worker


class FaceStyleWorker:
    parts = (Part.SKIN, Part.HAIR)  # clothes and walls look better in the large pieces of their own layers
    clearance = 1.0

    def __init__(self, painting: Portrait, settings: Settings, punctual: bool) -> None:
        self._painting, self._settings, self.punctual = painting, settings, punctual
        self._thread = background_worker("stylecam-keyframe")
        self._latest: Future[Image] = Future()

    def can_paint(self, scene: Scene) -> bool:
        return any(face.presence == 1 for face in scene.faces)

    def order(self, scene: Scene, where: Grey, *, first: bool) -> Future[Image]:
        self._latest.cancel()  # if it is still waiting, its shot is over
        self._latest = self._thread.submit(keyframe, self._painting, scene, where, self._settings)
        return self._latest
