"""Everything that painting needs to know about a frame."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

from stylecam.arrays import Grey, Image, Pixels, Shares, Size, Ycc, size_of
from stylecam.kernels import CPU, DeviceLostError
from stylecam.models.face import Face
from stylecam.perception.bars import Bars
from stylecam.perception.crowd import Crowd, Moment
from stylecam.perception.flow import Motion
from stylecam.perception.maps import Demand, DeviceFrame, Maps, People, maps_of


@dataclass(frozen=True, eq=False)
class Scene:
    """Its arrays are NumPy ones. `guide` is that of `maps`, fetched on first use."""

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
    _maps: Maps
    crowd: Crowd  # the stream's, which finds distant people in this `moment` if it is asked
    moment: Moment
    arrival: float  # `presence`, until somebody has been wholly in view; from then on 1, while the stream lasts
    bars: Bars  # in pixels of `image`

    @property
    def size(self) -> Size:
        return self._maps.frame.size

    @property
    def working(self) -> Image:
        """`image` at the size at which it is painted."""
        return self.image if size_of(self.image) == self.size else self._maps.frame.seen

    @property
    def is_portrait(self) -> bool:
        """Whether somebody is in view and shows a face."""
        return self.presence > 0 and bool(self.faces)

    @property
    def maps(self) -> Maps:
        """If their GPU has been lost, they are made again on the CPU."""
        return self._remade if self._maps.device.lost else self._maps

    @cached_property
    def guide(self) -> Pixels:
        try:
            return self.maps.device.get(self.maps.guide)
        except DeviceLostError:
            return CPU.get(self.maps.guide)

    @cached_property
    def _remade(self) -> Maps:
        people = People(self.faces, self.hands, self.shares, self.presence)
        return maps_of(DeviceFrame(CPU, self.image, self.size), people, Demand())
