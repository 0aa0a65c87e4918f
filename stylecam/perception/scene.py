"""Everything that painting needs to know about a frame."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

from stylecam.arrays import Bytes, Grey, Held, Image, Pixels, Shares, Size, Ycc, size_of
from stylecam.kernels import CPU, DeviceLostError
from stylecam.models.face import Face
from stylecam.perception.bars import Bars
from stylecam.perception.crowd import Crowd, Moment
from stylecam.perception.flow import Motion
from stylecam.perception.maps import Demand, Frame, Maps, People, maps_of


@dataclass(frozen=True, eq=False)
class Scene:
    """Its arrays are NumPy ones. `guide`, `focus` and `covers` are those of `maps`, fetched on first use."""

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
        return self._fetched(lambda maps: [maps.guide])[0]

    @cached_property
    def focus(self) -> Grey:
        return self._fetched(lambda maps: [maps.focus])[0]

    @cached_property
    def covers(self) -> list[Grey]:
        return self._fetched(lambda maps: maps.covers)

    @cached_property
    def _remade(self) -> Maps:
        people = People(self.faces, self.hands, self.shares, self.presence)
        return maps_of(Frame(CPU, self.image, self.size), people, Demand())

    def _fetched(self, pick: Callable[[Maps], list[Held]]) -> list[Bytes]:
        maps = self.maps
        try:
            return [maps.device.get(each) for each in pick(maps)]
        except DeviceLostError:
            return [CPU.get(each) for each in pick(self.maps)]
