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


@dataclass(frozen=True, eq=False)
class Shading:
    """How one layer's paint answers to the frame; `render.lay` explains both."""

    tables: Ints
    palette: Ints


class Picture:
    def __init__(self, maps: Maps, size: Size, corner: tuple[int, int] = (0, 0)) -> None:
        """It lies at `corner` in the frame. What is laid on it is placed from there."""
        self.maps, self._device, self.corner = maps, maps.device, corner
        self.sums = self._device.full((*size[::-1], 4), np.uint16)
        self.bare = self._device.full(size[::-1], byte=255)
        self._places: dict[Drape, Held] = {}

    def fixed(self, places: Places) -> Held:
        """Places on a canvas, as `lay` takes them."""
        return self._device.put(np.rint(places * 2**PHASE_BITS).astype(np.int32))

    def on(self, drape: Drape) -> Held:
        """The same of a drape's canvas."""
        if drape not in self._places:
            self._places[drape] = drape.fixed_places()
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
        self._device.run(render.lay, *layer, *shaded, cubic, ragged, self.sums, self.bare, work=work)

    def lay_plain(self, canvas: Held, places: Held, cover: Held, corner: tuple[int, int] = (0, 0)) -> None:
        """The same without shading, for a canvas that has an opacity of its own; `render.lay_plain` explains."""
        left, top = corner
        cubic, work = self._device.keep(CUBIC), cover.size // 3
        self._device.run(render.lay_plain, canvas, places, top, left, cover, cubic, self.sums, self.bare, work=work)

    def colours(self) -> Held:
        """YCrCb, once an opaque layer has been laid."""
        return self._device.pictures.colours(self.sums)
