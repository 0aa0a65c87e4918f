"""The frame being painted, built up layer by layer from the front."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from stylecam.arrays import LEVELS, Held, Ints, Places, Size
from stylecam.engine.drape import Drape
from stylecam.kernels import NODE_BITS, render
from stylecam.kernels.cpu.sampling import CUBIC, PHASE_BITS
from stylecam.perception.maps import Maps

GAPS = 2 * (LEVELS - 128)  # the gap in tone that each entry of a CORRECTION table stands for


def fixed(places: Places) -> Ints:
    """Places on a canvas, as the kernels take them."""
    return np.rint(places * 2**PHASE_BITS).astype(np.int32)


@dataclass(frozen=True, eq=False)
class Shading:
    """How one layer's paint answers to the frame; `render.lay` explains both."""

    tables: Ints
    palette: Ints


class Picture:
    def __init__(self, maps: Maps, size: Size) -> None:
        self.maps, self._device = maps, maps.device
        self._sums = self._device.full((*size[::-1], 4), np.uint16)
        self._bare = self._device.full(size[::-1], byte=255)
        self._places: dict[Drape, Held] = {}

    def on(self, drape: Drape) -> Held:
        """Where the nodes lie on its canvas."""
        if drape not in self._places:
            self._places[drape] = self._device.put(drape.hanging.fixed_places())
        return self._places[drape]

    def lay(
        self,
        canvas: Held,
        places: Held,
        cover: Held,
        shading: Shading,
        *,
        ragged: int = 0,
        node_bits: int = NODE_BITS,
        corner: tuple[int, int] = (0, 0),
    ) -> None:
        """Put `canvas`, looked up at `places` and as opaque as `cover`, behind what is there."""
        left, top = corner
        layer = canvas, places, node_bits, top, left, cover
        shaded = self.maps.guide, self.maps.focus, shading.tables, shading.palette
        cubic = self._device.keep(CUBIC)
        work = cover.size // 2  # most layers cover less, and sharing out a small one costs more than it saves
        self._device.run(render.lay, *layer, *shaded, cubic, ragged, self._sums, self._bare, work=work)

    def colours(self) -> Held:
        """YCrCb, once an opaque layer has been laid."""
        return self._device.pictures.colours(self._sums)
