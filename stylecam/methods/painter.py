"""What a method's code must offer: a keyframe. Stills, video and live painting follow from that."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Generic, Protocol, TypeVar

from stylecam.arrays import Grey, Image, Plane, Size, resized, size_within
from stylecam.engine.background import ROOM
from stylecam.engine.finish import finish
from stylecam.engine.keyframe_layer import KeyframeLayers
from stylecam.engine.renderer import Layers, Renderer
from stylecam.engine.scheduler import Scheduler
from stylecam.engine.settings import Settings
from stylecam.methods.settings import MethodSettings
from stylecam.methods.strokes.layers import StrokeLayers
from stylecam.methods.strokes.sizes import UNDER_KEYFRAMES
from stylecam.perception.scene import Scene
from stylecam.perception.steps import State, Step
from stylecam.style import Style

_LEAST_SIDE = 512  # a smaller still has too few patches: it is painted at this size, and reduced

S = TypeVar("S", bound=MethodSettings)


class MethodPainter(ABC, Generic[S]):
    """One method, with its paintings and settings. Making one is cheap. It serves one job, or one live renderer."""

    live_background = ROOM  # what "auto" means there

    def __init__(self, styles: Sequence[Style], look: Settings, settings: S) -> None:
        self.styles, self.look, self.settings = styles, look, settings

    @classmethod
    def own_painting(cls, settings: S) -> Style:
        """For a method that needs no painting: what stands for one, as a backdrop and by name."""
        raise NotImplementedError

    def check(self) -> None:
        """Load now whatever could be found faulty later, such as the files that the settings name."""

    @abstractmethod
    def keyframe(self, scene: Scene) -> Image:
        """At the scene's working size, all over and at full strength: the look is finished frame by frame."""

    def keyframe_from(self, scene: Scene, carried: Image, kept: Plane) -> Image:
        """A video's later keyframes. They may be begun from the `carried` last one, which still fits where `kept`."""
        return self.keyframe(scene)

    def still(self, scene: Scene, name: str) -> Image:
        """The finished picture, at the size of the scene's image. `name` is the photograph's, for errors."""
        self.begin_shot({"opening": scene.image})
        return finish(self.keyframe(scene), scene, self.look)

    def additions(self) -> Grey | None:
        """Where the last still, or frame of a video, has paint outside the figure that no backdrop may cover."""
        return None

    def begin_shot(self, state: State) -> None:
        """The coming keyframes are of the shot whose first frame is `state["opening"]`.

        If a job is being resumed, `state` also has what `shot_state` last returned.
        """

    def shot_state(self) -> State:
        return {}

    def layers(self, scheduler: Scheduler) -> Layers:
        """What a stream is painted with. As a rule, that is keyframes over the default look."""
        return KeyframeLayers(self._live_keyframe, StrokeLayers(self.styles[0], UNDER_KEYFRAMES), scheduler)

    def renderer(self, *, deterministic: bool) -> Renderer:
        """For painting live. If `deterministic`, a worker's paint is taken up at fixed frames."""
        scheduler = Scheduler.live(deterministic=deterministic)
        return Renderer(self.styles[0], self.look, self.layers(scheduler), scheduler, self.live_background)

    def _live_keyframe(self, scene: Scene, first: bool) -> Image:
        if first:
            self.begin_shot({"opening": scene.image})
        return self.keyframe(scene)


class VideoShot(Protocol):
    """Paints the frames of one shot in turn, each held to the last."""

    def paint(self, step: Step, scene: Scene) -> Image:
        """The next frame, as `MethodPainter.keyframe` gives one."""

    def state(self) -> State:
        """Empty if there is nothing to go on from but the last picture."""


class EveryFramePainter(MethodPainter[S]):
    """For a method that paints each frame of a video in turn."""

    @abstractmethod
    def video_shot(self, scene: Scene, state: State | None) -> VideoShot:
        """From the shot's first scene, or from a `state` and the scene that it is of."""


class LayerPainter(EveryFramePainter[S]):
    """For a method that is nothing but layers. A video is a stream with time for all its paint; a still, one frame."""

    @abstractmethod
    def layers(self, scheduler: Scheduler) -> Layers: ...

    def still(self, scene: Scene, name: str) -> Image:
        return self._offline(self.look).paint(scene)

    def keyframe(self, scene: Scene) -> Image:
        return resized(self._offline(self.look.unfinished).paint(scene), scene.size)

    def video_shot(self, scene: Scene, state: State | None) -> VideoShot:
        renderer = self._offline(self.look.unfinished)
        if state:
            renderer.paint(scene)
        return _Rendered(renderer)

    def _offline(self, look: Settings) -> Renderer:
        return Renderer(self.styles[0], look, self.layers(Scheduler()))


class _Rendered:
    """It lasts the whole video, since the renderer notices cuts itself."""

    def __init__(self, renderer: Renderer) -> None:
        self._renderer = renderer

    def paint(self, step: Step, scene: Scene) -> Image:
        return resized(self._renderer.paint(scene), scene.size)

    def state(self) -> State:
        return {}


def still_size(scene: Scene) -> Size:
    return size_within(scene.size, max(*scene.size, _LEAST_SIDE))
