"""The last picture that was painted, moved along to the frames that hold nothing new."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from stylecam.arrays import DeviceArray, Grey, Image, pixel_grid, size_of
from stylecam.engine.finish import Finished
from stylecam.kernels import CPU, NODE, Device, DeviceLostError
from stylecam.kernels.cpu import gliding
from stylecam.kernels.cpu.sampling import CUBIC, PHASE_BITS
from stylecam.perception.flow import Motion
from stylecam.perception.nodes import at_nodes

_RIM = 2  # pixels: room for cubic sampling


@dataclass(frozen=True, eq=False)
class LastPicture:
    """It is moved before it is set on its backdrop, which stays put; and always from itself, so it stays sharp."""

    device: Device
    paint: DeviceArray
    matte: Grey | None
    set_off: Callable[[DeviceArray, Grey | None], Finished]  # puts those two before the backdrop

    @cached_property
    def shown(self) -> tuple[Image, Grey | None]:
        """On the host, with its opacity if the background is transparent."""
        return self._finished(self.paint, self.matte)

    def moved(self, motion: Motion | None) -> tuple[Image, Grey | None]:
        """The same, after that `motion`. If the GPU is lost, it stands still until the next is painted."""
        if motion is None or self.device.lost:
            return self.shown
        try:
            paint = _moved(self._canvas, motion, self.device)
            return self._finished(paint, None if self.matte is None else motion.carry_grey(self.matte))
        except DeviceLostError:
            return self.shown

    @cached_property
    def _canvas(self) -> DeviceArray:
        return self.device.pictures.bordered(self.paint, _RIM)

    def _finished(self, paint: DeviceArray, matte: Grey | None) -> tuple[Image, Grey | None]:
        picture, alpha = self.set_off(paint, matte)
        return self.device.get(picture), alpha


def moved(picture: Image, motion: Motion) -> Image:
    """`motion.carry` by a cubic, in a fraction of the time."""
    return CPU.get(_moved(CPU.pictures.bordered(picture, _RIM), motion, CPU))


def _moved(canvas: DeviceArray, motion: Motion, device: Device) -> DeviceArray:
    width, height = size = canvas.shape[1] - 2 * _RIM, canvas.shape[0] - 2 * _RIM
    back = at_nodes(motion.back, size) * np.divide(size, motion.frame, dtype=np.float32)
    places = np.rint((NODE * pixel_grid(size_of(back)) + back + _RIM) * (1 << PHASE_BITS)).astype(np.int32)
    picture = device.empty((height, width, 3))
    device.run(gliding.move, canvas, places, device.keep(CUBIC), picture)
    return picture
