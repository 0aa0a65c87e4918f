"""Everything that the painting needs to know about a frame. None of it depends on the style."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial

import cv2

from stylecam.arrays import Array, Held, Image, Size, size_of, size_within
from stylecam.engine.maps import Demand, Frame, Maps, Steadier, maps_of
from stylecam.engine.settings import Effort
from stylecam.engine.stopwatch import Stopwatch
from stylecam.kernels import CPU, Device, DeviceLostError, current
from stylecam.models.face import Face
from stylecam.motion.faces import FaceTracker
from stylecam.motion.flow import Flow, Motion
from stylecam.motion.hands import HandTracker
from stylecam.motion.light import Light
from stylecam.motion.people import PeopleTracker

_LONG_SIDES = (256, 1600)  # a frame outside this range is painted at its nearer end, then resized
_SHORTEST_SIDE = 16
_MASK_SIDE = 320


@dataclass(frozen=True, eq=False)
class Scene:
    """Its arrays are NumPy ones. `guide`, `focus` and `covers` are those of `maps`, fetched on first use."""

    image: Image  # the frame as it came, or corrected for poor light
    motion: Motion
    faces: list[Face]
    hands: Array | None  # uint8, at a reduced size; None if there are none
    shares: Array  # uint8, at a reduced size: how much of each pixel is background, clothes, hair and skin
    presence: float  # 1 with somebody in view, 0 with nobody
    relit: bool  # whether the light has changed since the last frame
    patience: int  # how many times less often than is best the slow steps are to run
    timings: dict[str, float]
    _maps: Maps

    @property
    def size(self) -> Size:
        return size_of(self._maps.working)

    @property
    def maps(self) -> Maps:
        """If their GPU has been lost, they are made again on the CPU."""
        return self._remade if self._maps.device.lost else self._maps

    @cached_property
    def guide(self) -> Array:
        return self._fetched(lambda maps: [maps.guide])[0]

    @cached_property
    def focus(self) -> Array:
        return self._fetched(lambda maps: [maps.focus])[0]

    @cached_property
    def covers(self) -> list[Array]:
        return self._fetched(lambda maps: maps.covers)

    @cached_property
    def _remade(self) -> Maps:
        return maps_of(Frame(CPU, self.image, self.size), self.faces, self.hands, self.shares, self.presence, Demand())

    def _fetched(self, pick: Callable[[Maps], list[Held]]) -> list[Array]:
        maps = self.maps
        try:
            return [maps.device.get(each) for each in pick(maps)]
        except DeviceLostError:
            return pick(self.maps)


class Perception:
    """Turns the frames of one stream, given in order, into scenes. Its device is chosen when it is made.

    With `as_shot`, poor light is not corrected. A first frame never is.
    """

    def __init__(self, *, as_shot: bool = False) -> None:
        self._light, self._as_shot = Light(), as_shot
        self._device = current()
        self._flow, self._faces, self._people = Flow(self._device), FaceTracker(), PeopleTracker()
        self._hands, self._steadier, self._demand = HandTracker(), Steadier(), Demand()
        self.effort = Effort()  # another thread may change it

    def see(self, image: Image) -> Scene:
        watch, effort = Stopwatch(), self.effort
        size = working_size(size_of(image), effort.scale)
        seen = image if self._as_shot else self._light.corrected(image, self._people.presence > 0)

        def reduce(device: Device) -> tuple[Frame, Image]:
            frame = Frame(device, image, size, seen)
            return frame, device.get(device.pictures.resized(frame.working, size_within(size, _MASK_SIDE)))

        frame, small = self._device.attempt(reduce)
        small_ycc = cv2.cvtColor(small, cv2.COLOR_RGB2YCrCb)
        motion = self._flow.follow(cv2.extractChannel(small_ycc, 0), size)
        watch.lap("flow")
        faces = self._faces.follow(frame.working if frame.device is CPU else seen, motion, effort.patience)
        watch.lap("landmarks")
        hands = self._hands.follow(small, faces, motion, effort.patience)
        watch.lap("hands")
        shares = self._people.follow(small, small_ycc, faces, hands, motion, effort.patience)
        presence = self._people.presence
        watch.lap("parts")

        def draw_up(device: Device) -> Maps:
            there = frame if device is frame.device else Frame(device, image, size, seen)
            if not self._demand.standing:
                self._steadier = Steadier()  # it has missed a frame
                return maps_of(there, faces, hands, shares, presence, self._demand)
            steadied = partial(self._steadier.steadied, device, motion)
            return maps_of(there, faces, hands, shares, presence, self._demand, steadied)

        maps = frame.device.attempt(draw_up)
        watch.lap("guides")
        return Scene(
            seen, motion, faces, hands, shares, presence, self._light.changing, effort.patience, watch.laps, maps
        )


def working_size(size: Size, scale: float = 1) -> Size:
    width, height = size_within(size, max(scale * min(max(size), _LONG_SIDES[1]), _LONG_SIDES[0]))
    return max(width, _SHORTEST_SIDE), max(height, _SHORTEST_SIDE)
