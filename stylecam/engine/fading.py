"""A canvas on a device, whose tiles each fade to new paint at their own pace."""

from __future__ import annotations

import cv2
import numpy as np

from stylecam.arrays import DeviceArray, Grey
from stylecam.kernels import CELL, NODE, Device, fading


class Fading:
    # These are there once it has taken some paint.
    shown: DeviceArray
    coming: DeviceArray
    _steps: DeviceArray  # that each cell has yet to take

    def __init__(self, device: Device) -> None:
        self._device = device
        self._fades: Grey | None = None  # the same of each tile, when it last took some
        self._frames = self._longest = 0  # since then, and the most of those

    def take(self, paint: DeviceArray, fades: Grey) -> None:
        """`fades` has the frames over which each tile comes in, or 0 if it is as it was. The first shows at once."""
        self.coming = self._device.put(paint)
        if self._fades is None:
            self.shown, fades = self._device.copy(self.coming), np.zeros_like(fades)
        else:
            fades = cv2.copyTo(fades, fades, cv2.subtract(self._fades, self._frames))
        self._fades, self._frames, self._longest = fades, 0, int(fades.max())
        cells = cv2.resize(fades, None, fx=NODE // CELL, fy=NODE // CELL, interpolation=cv2.INTER_NEAREST)
        self._steps = self._device.put(cells)

    def advance(self) -> None:
        if self._frames < self._longest:
            height, width = self.shown.shape[:2]
            folded = (each.reshape(height, 4 * width) for each in (self.coming, self.shown))
            self._device.run(fading.fade, *folded, self._steps)
            self._frames += 1

    def roll(self, x: int, y: int) -> None:
        assert self._fades is not None
        rolled = self._device.pictures.rolled
        self.shown, self.coming = rolled(self.shown, y, x), rolled(self.coming, y, x)
        self._steps = rolled(self._steps, y // CELL, x // CELL)
        self._fades = np.roll(self._fades, (y // NODE, x // NODE), (0, 1))
