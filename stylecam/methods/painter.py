"""What a method's code must offer: a still and a keyframe. Video and live painting follow from the keyframe."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Generic, Protocol, TypeVar

from stylecam.arrays import Grey, Image, Size, size_within
from stylecam.engine.renderer import PatchRenderer, Renderer
from stylecam.engine.settings import Settings
from stylecam.kernels.cpu.launch import on_this_thread
from stylecam.methods.settings import MethodSettings
from stylecam.methods.worker import WholeFrameWorker
from stylecam.perception.scene import Scene
from stylecam.perception.steps import State, Step
from stylecam.style import Style

_LEAST_SIDE = 512  # a smaller still has too few patches: it is painted at this size, and reduced

S = TypeVar("S", bound=MethodSettings)


class MethodPainter(ABC, Generic[S]):
    """One method, with its paintings and settings. Making one is cheap. It serves one job, or one live renderer."""

    def __init__(self, styles: Sequence[Style], look: Settings, settings: S) -> None:
        self.styles, self.look, self.settings = styles, look, settings

    def check(self) -> None:
        """Load now whatever could be found faulty later, such as the files that the settings name."""

    @abstractmethod
    def still(self, scene: Scene, name: str) -> Image:
        """The finished picture, at the size of the scene's image. `name` is the photograph's, for errors."""

    @abstractmethod
    def keyframe(self, scene: Scene) -> Image:
        """At the scene's working size, all over and at full strength: the look is finished frame by frame."""

    def additions(self) -> Grey | None:
        """Where the last still, or frame of a video, has paint outside the figure that no backdrop may cover."""
        return None

    def begin_shot(self, state: State) -> None:
        """The coming keyframes are of the shot whose first frame is `state["opening"]`.

        If a job is being resumed, `state` also has what `shot_state` last returned.
        """

    def shot_state(self) -> State:
        return {}

    def renderer(self, *, punctual: bool) -> Renderer:
        """For painting live. With `punctual`, a worker's paint is taken up at fixed frames, the same in every run."""
        return PatchRenderer(self.styles[0], self.look, WholeFrameWorker(self._live_keyframe, punctual))

    def _live_keyframe(self, scene: Scene, first: bool) -> Image:
        with on_this_thread():
            if first:
                self.begin_shot({"opening": scene.image})
            return self.keyframe(scene)


class VideoShot(Protocol):
    """Paints the frames of one shot in turn, each held to the last."""

    def paint(self, step: Step, scene: Scene) -> Image:
        """The next frame, as `MethodPainter.keyframe` gives one."""

    def state(self) -> State: ...


class EveryFramePainter(MethodPainter[S]):
    """For a method that has its own way with video."""

    @abstractmethod
    def video_shot(self, scene: Scene, state: State | None) -> VideoShot:
        """From the shot's first scene, or from a `state` and the scene that it is of."""


def still_size(scene: Scene) -> Size:
    return size_within(scene.size, max(*scene.size, _LEAST_SIDE))
