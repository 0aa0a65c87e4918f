"""A frame's full-size pictures. They are made on a device and stay there; only reduced ones reach the host."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np

from stylecam.arrays import Grey, Held, Image, Shares, Size, reduced, size_of
from stylecam.kernels import Device, follow
from stylecam.models.face import Face
from stylecam.perception.flow import Motion
from stylecam.perception.masks import covers_of, focus_of
from stylecam.perception.nodes import at_nodes
from stylecam.perception.tone import relief_of, tone_of

_SKIN_GRAIN = 22  # levels: edges weaker than this are not form


class Frame:
    """A frame as it came and, `corrected` if it has been, at the working `size`. A device gets each on first use."""

    def __init__(self, device: Device, image: Image, size: Size, corrected: Image | None = None) -> None:
        self.device, self.original, self.size = device, image, size
        self._corrected = image if corrected is None else corrected

    @cached_property
    def seen(self) -> Image:
        return reduced(self._corrected, self.size)

    @cached_property
    def image(self) -> Held:
        return self.working if self.seen is self.original else self.device.put(self.original)

    @cached_property
    def working(self) -> Held:
        return self.device.put(self.seen)


class People(NamedTuple):
    """What the trackers have found in a frame; `Scene` explains each."""

    faces: Sequence[Face]
    hands: Grey | None
    shares: Shares
    presence: float


class Drawn(NamedTuple):
    guide: Held  # `Pixels` at the working size, with steadied luma
    focus: Held  # `Grey`: where the frame must show through the paint


@dataclass
class Demand:
    """Whether a stream's maps are in use. While they are not, they are made only if they are asked for after all."""

    standing: bool = True


@dataclass(frozen=True, eq=False)
class Maps:
    frame: Frame
    _people: People
    _draw: Callable[[], Drawn]
    _demand: Demand

    @property
    def device(self) -> Device:
        return self.frame.device

    def forgo(self) -> None:
        """Say that the coming frames' `guide` and `focus` will not be needed."""
        self._demand.standing = False

    @property
    def guide(self) -> Held:
        return self._drawn.guide

    @property
    def focus(self) -> Held:
        return self._drawn.focus

    @cached_property
    def covers(self) -> list[Held]:
        """`Grey`: the opacity of each part's layer, front to back; none with nobody in view."""
        *_, shares, presence = self._people
        return list(covers_of(shares, presence, self.frame.size, self.device)) if presence else []

    @property
    def _drawn(self) -> Drawn:
        self._demand.standing = True
        return self._draw()


def maps_of(frame: Frame, people: People, demand: Demand, steadied: Callable[[Held], Held] | None = None) -> Maps:
    """Maps that are `steadied` are made at once, since that must be done in the frames' order."""
    device = frame.device
    faces, hands, shares, _ = people

    @cache
    def draw() -> Drawn:
        return Drawn(guide_of(frame.working, shares, device, steadied), focus_of(faces, hands, frame.size, device))

    if steadied:
        draw()
    return Maps(frame, people, draw, demand)


def guide_of(working: Held, shares: Shares, device: Device, steadied: Callable[[Held], Held] | None = None) -> Held:
    luma, red, blue = device.pictures.planes(working)
    luma = steadied(luma) if steadied else luma
    tone = tone_of(luma, _SKIN_GRAIN, device)
    return device.pictures.guide(luma, red, blue, tone, relief_of(tone, shares, device))


class Steadier:
    """Averages one plane of a stream along its motion."""

    def __init__(self) -> None:
        self._device: Device | None = None
        self._average: Held

    def steadied(self, device: Device, motion: Motion, luma: Held) -> Held:
        before = device.pictures.sixteenths(luma) if motion.cut or device is not self._device else self._average
        after, steady = device.empty(luma.shape, np.uint16), device.empty(luma.shape)
        scale = luma.shape[1] / motion.frame[0]
        back = at_nodes(motion.back, size_of(luma))
        sixteenths_back = np.rint(back * (16 * scale)).astype(np.int32)
        device.run(follow.steady, luma, before, sixteenths_back, after, steady)
        self._device, self._average = device, after
        return steady
