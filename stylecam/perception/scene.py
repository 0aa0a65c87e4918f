"""Everything that painting needs to know about a frame."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeVar

from stylecam.arrays import Grey, Image, Pixels, Shares, Size, Ycc, size_of
from stylecam.kernels import CPU, Device
from stylecam.models.face import Face
from stylecam.perception.bars import Bars
from stylecam.perception.crowd import Crowd, Moment
from stylecam.perception.flow import Motion
from stylecam.perception.maps import Demand, DeviceFrame, Maps, maps_of

T = TypeVar("T")


@dataclass(frozen=True, eq=False)
class Scene:
    """The frame and what is made of it at full size are on a `device`, in `maps`.

    The other arrays are on the host, where the frame was decoded and the trackers run.
    """

    image: Image  # the frame as it came, or corrected for poor light
    small: Ycc  # the same at a reduced size
    motion: Motion
    faces: list[Face]
    hands: Grey | None  # at a reduced size; None if there are none
    shares: Shares  # at a reduced size
    presence: float  # 1 with somebody in view, 0 with nobody
    relit: bool  # whether the light has changed since the last frame
    visibility: float  # 1, falling to 0 as a live stream goes black
    patience: int  # how many times less often than is best the slow steps are to run
    timings: dict[str, float]
    maps: Maps
    crowd: Crowd  # the stream's, which finds distant people in this `moment` if it is asked
    moment: Moment
    arrival: float  # `presence`, until somebody has been wholly in view; from then on 1, while the stream lasts
    bars: Bars  # in pixels of `image`
    is_alone: bool = False  # no frame follows it, so nothing need be made ready for one

    @property
    def size(self) -> Size:
        return self.maps.frame.size

    @property
    def device(self) -> Device:
        return self.maps.frame.device

    @property
    def working(self) -> Image:
        """`image` at the size at which it is painted."""
        return self.image if size_of(self.image) == self.size else self.maps.frame.seen

    @property
    def is_portrait(self) -> bool:
        """Whether somebody is in view and shows a face."""
        return self.presence > 0 and bool(self.faces)

    @cached_property
    def guide(self) -> Pixels:
        """That of `maps`, on the host."""
        return self.attempt(lambda scene: scene.device.get(scene.maps.guide))

    def attempt(self, job: Callable[[Scene], T]) -> T:
        """`job` with this scene, or over again with the same on the CPU if its GPU is lost."""
        return self.device.attempt(lambda device: job(self if device is self.device else self._on_cpu))

    @cached_property
    def _on_cpu(self) -> Scene:
        frame = DeviceFrame(CPU, self.maps.frame.original, self.size, self.image)
        return replace(self, maps=maps_of(frame, self.shares, Demand()))
