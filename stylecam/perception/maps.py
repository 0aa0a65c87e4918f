"""A frame's full-size pictures. They are made on a device and stay there; only reduced ones reach the host."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np

from stylecam.arrays import Grey, Held, Image, Shares, Size, size_of
from stylecam.kernels import Device, follow
from stylecam.models.face import Face
from stylecam.perception.flow import Motion
from stylecam.perception.masks import covers_of, focus_of
from stylecam.perception.tone import relief_of, tone_of

_SKIN_GRAIN = 22  # levels: edges weaker than this are not form


class Frame:
    """A frame on a device, as it came and, `corrected` if it has been, at the working `size`."""

    def __init__(self, device: Device, image: Image, size: Size, corrected: Image | None = None) -> None:
        self.device, self.image = device, device.put(image)
        source = self.image if corrected is None or corrected is image else device.put(corrected)
        self.working = device.pictures.resized(source, size)


class People(NamedTuple):
    """What the trackers have found in a frame; `Scene` explains each."""

    faces: Sequence[Face]
    hands: Grey | None
    shares: Shares
    presence: float


class Drawn(NamedTuple):
    guide: Held  # `Pixels` at the working size, with steadied luma
    focus: Held  # `Grey`: where the frame must show through the paint
    covers: list[Held]  # `Grey`: the opacity of each part's layer, front to back; none with nobody in view


@dataclass
class Demand:
    """Whether a stream's maps are in use. While they are not, they are made only if they are asked for after all."""

    standing: bool = True


class Maps:
    def __init__(self, frame: Frame, draw: Callable[[], Drawn], demand: Demand) -> None:
        self.device, self.image, self.working = frame.device, frame.image, frame.working
        self._draw, self._demand = draw, demand

    def forgo(self) -> None:
        """Say that the coming frames' `guide`, `focus` and `covers` will not be needed."""
        self._demand.standing = False

    @property
    def guide(self) -> Held:
        return self._drawn.guide

    @property
    def focus(self) -> Held:
        return self._drawn.focus

    @property
    def covers(self) -> list[Held]:
        return self._drawn.covers

    @property
    def _drawn(self) -> Drawn:
        self._demand.standing = True
        return self._draw()


def maps_of(frame: Frame, people: People, demand: Demand, steadied: Callable[[Held], Held] | None = None) -> Maps:
    """Maps that are `steadied` are made at once, since that must be done in the frames' order."""
    device, size = frame.device, size_of(frame.working)
    faces, hands, shares, presence = people

    @cache
    def draw() -> Drawn:
        guide = guide_of(frame.working, shares, device, steadied)
        covers = list(covers_of(shares, presence, size, device)) if presence else []
        return Drawn(guide, focus_of(faces, hands, size, device), covers)

    if steadied:
        draw()
    return Maps(frame, draw, demand)


def guide_of(working: Held, shares: Shares, device: Device, steadied: Callable[[Held], Held] | None = None) -> Held:
    luma, red, blue = device.pictures.planes(working)
    luma = steadied(luma) if steadied else luma
    tone = tone_of(luma, _SKIN_GRAIN, device)
    return device.pictures.guide(luma, red, blue, tone, relief_of(tone, shares, device))


class Steadier:
    """Averages a stream's luma along its motion."""

    def __init__(self) -> None:
        self._device: Device | None = None
        self._average: Held

    def steadied(self, device: Device, motion: Motion, luma: Held) -> Held:
        before = device.pictures.sixteenths(luma) if motion.cut or device is not self._device else self._average
        after, steady = device.empty(luma.shape, np.uint16), device.empty(luma.shape)
        sixteenths_back = np.rint(motion.back_at_nodes * 16).astype(np.int32)
        device.run(follow.steady, luma, before, sixteenths_back, after, steady)
        self._device, self._average = device, after
        return steady
