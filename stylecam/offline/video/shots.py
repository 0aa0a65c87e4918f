"""A method, as the painter of a shot's keyframes."""

from __future__ import annotations

from stylecam.arrays import Image, Plane
from stylecam.methods.table import pick
from stylecam.offline.still import Still
from stylecam.perception.distant import scene_for
from stylecam.perception.scene import Scene
from stylecam.perception.steps import State


class KeyframePainter:
    def __init__(self, still: Still) -> None:
        self._still = still
        self._method, self._reason = pick(still.method, still.styles)
        self._painter = still.painter_by(self._method)

    def begin(self, state: State) -> None:
        """Keep to the colours of the shot whose first frame is the state's "opening"."""
        self._opening = state["opening"]
        self._painter.begin_shot(state)

    def state(self) -> State:
        return {"opening": self._opening} | self._painter.shot_state()

    def paint(self, scene: Scene) -> Image:
        if self._reason:
            self._still.tell(f"using {self._method.name} for keyframes: {self._reason}")
            self._reason = ""
        return self._painter.keyframe(scene_for(self._still.look.region, scene))

    def repaint(self, scene: Scene, carried: Image, kept: Plane) -> Image:
        return self._painter.keyframe_from(scene_for(self._still.look.region, scene), carried, kept)
