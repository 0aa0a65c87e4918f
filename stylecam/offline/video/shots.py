"""A method, or whichever "auto" picks for each frame, as the painter of a shot's keyframes."""

from __future__ import annotations

from stylecam.arrays import Image
from stylecam.methods.entry import Method
from stylecam.methods.painter import MethodPainter
from stylecam.methods.table import pick
from stylecam.offline.still import Still
from stylecam.perception.scene import Scene
from stylecam.perception.steps import State


class KeyframePainter:
    def __init__(self, still: Still) -> None:
        self._still = still
        self._told: set[str] = set()

    @property
    def minds_people(self) -> bool:
        """Whether it takes another method for a frame with somebody in it."""
        peopled, empty = (pick(self._still.method, self._still.styles, peopled=each) for each in (True, False))
        return peopled.method != empty.method

    def begin(self, state: State) -> None:
        """Keep to the colours of the shot whose first frame is the state's "opening"."""
        self._began_with = state
        self._at_work: dict[str, MethodPainter] = {}
        if self._still.method.painter:  # a resumed job may be saved again before its next keyframe
            self._painter_by(self._still.method)

    def state(self) -> State:
        states = (painter.shot_state() for painter in self._at_work.values())
        return {"opening": self._began_with["opening"]} | {key: value for each in states for key, value in each.items()}

    def paint(self, scene: Scene) -> Image:
        method, reason = pick(self._still.method, self._still.styles, peopled=scene.is_portrait)
        if reason and method.name not in self._told:
            self._told.add(method.name)
            self._still.tell(f"using {method.name} for keyframes: {reason}")
        return self._painter_by(method).keyframe(scene)

    def _painter_by(self, method: Method) -> MethodPainter:
        if method.name not in self._at_work:
            self._at_work[method.name] = self._still.painter_by(method)
            self._at_work[method.name].begin_shot(self._began_with)
        return self._at_work[method.name]
