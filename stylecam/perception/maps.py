"""A frame's full-size pictures. They are made on a device and stay there; only reduced ones reach the host."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from stylecam.arrays import DeviceArray, Image, Shares, Size, reduced, size_of
from stylecam.kernels import Device, follow
from stylecam.perception.flow import Motion
from stylecam.perception.nodes import at_nodes
from stylecam.perception.tone import relief_of, tone_of

_SKIN_GRAIN = 22  # levels: edges weaker than this are not form


class DeviceFrame:
    """A frame as it came and, `corrected` if it has been, at the working `size`. A device gets each on first use."""

    def __init__(self, device: Device, image: Image, size: Size, corrected: Image | None = None) -> None:
        self.device, self.original, self.size = device, image, size
        self._corrected = image if corrected is None else corrected

    @cached_property
    def seen(self) -> Image:
        return reduced(self._corrected, self.size)

    @cached_property
    def image(self) -> DeviceArray:
        """As it came: what is left unpainted is not corrected for poor light."""
        return self.working if self.seen is self.original else self.device.put(self.original)

    @cached_property
    def working(self) -> DeviceArray:
        return self.device.put(self.seen)


@dataclass
class Demand:
    """Whether a stream's maps are in use. While they are not, they are made only if they are asked for after all."""

    standing: bool = True


@dataclass(frozen=True, eq=False)
class Maps:
    frame: DeviceFrame
    _draw: Callable[[], DeviceArray]
    _demand: Demand

    def forgo(self) -> None:
        """Say that the coming frames' `guide` will not be needed."""
        self._demand.standing = False

    @property
    def guide(self) -> DeviceArray:
        """`Pixels` at the working size, with steadied luma."""
        self._demand.standing = True
        return self._draw()


def maps_of(
    frame: DeviceFrame, shares: Shares, demand: Demand, steadied: Callable[[DeviceArray], DeviceArray] | None = None
) -> Maps:
    """Maps that are `steadied` are made at once, since that must be done in the frames' order."""

    @cache
    def draw() -> DeviceArray:
        return guide_of(frame.working, shares, frame.device, steadied)

    if steadied:
        draw()
    return Maps(frame, draw, demand)


def guide_of(
    working: DeviceArray, shares: Shares, device: Device, steadied: Callable[[DeviceArray], DeviceArray] | None = None
) -> DeviceArray:
    luma, red, blue = device.pictures.planes(working)
    luma = steadied(luma) if steadied else luma
    tone = tone_of(luma, _SKIN_GRAIN, device)
    return device.pictures.guide(luma, red, blue, tone, relief_of(tone, shares, device))


class Steadier:
    """Averages one plane of a stream along its motion."""

    def __init__(self) -> None:
        self._device: Device | None = None
        self._average: DeviceArray

    def steadied(self, device: Device, motion: Motion, luma: DeviceArray) -> DeviceArray:
        before = device.pictures.sixteenths(luma) if motion.cut or device is not self._device else self._average
        after, steady = device.empty(luma.shape, np.uint16), device.empty(luma.shape)
        scale = luma.shape[1] / motion.frame[0]
        back = at_nodes(motion.back, size_of(luma))
        sixteenths_back = np.rint(back * (16 * scale)).astype(np.int32)
        device.run(follow.steady, luma, before, sixteenths_back, after, steady)
        self._device, self._average = device, after
        return steady
