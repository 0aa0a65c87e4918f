"""`Cells` on the GPU."""

from __future__ import annotations

import numpy as np

from stylecam.arrays import Bytes, Grey, Held, Ints, Places, Size, size_of
from stylecam.kernels.cells import Cells
from stylecam.kernels.cuda.launcher import Launcher
from stylecam.kernels.cuda.pictures import scales
from stylecam.kernels.cuda.program import Program
from stylecam.kernels.geometry import CELL

CELLS = Program("cells.cu")


class GpuCells(Cells):
    def __init__(self, gpu: Launcher) -> None:
        self._gpu = gpu

    def wanted(self, seen: Held, share: Grey, table: Bytes, origins: Places, size: Size) -> Held:
        arguments = seen, share, *scales(share, size_of(seen)), table, origins, *scales(origins, size)
        return self._gpu.make(CELLS["want"], (size[1], size[0], 4), *arguments)

    def expected(self, places: Held, insistence: Held, depth: int, shape: tuple[int, ...]) -> Held:
        blocks = (shape[1] + 1, shape[0] + 1)
        return self._gpu.make(CELLS["expect"], (*shape, 3), places, insistence, *scales(places, blocks), 2**depth)

    def visible(self, wanted: Held) -> Held:
        return self._gpu.make(CELLS["mark_visible"], tuple(side // CELL - 1 for side in wanted.shape[:2]), wanted)

    def worsened(self, misfit: Held, settled: Held, factor: float, margin: float) -> Held:
        return self._gpu.make(CELLS["mark_worsened"], misfit.shape, misfit, settled, factor, margin)

    def moved(self, field: Held, before: Held) -> Held:
        return self._gpu.make(CELLS["mark_moved"], field.shape[:2], field, before)

    def widen(self, marks: Held, others: Held) -> None:
        self._gpu.launch(CELLS["widen"], marks, others)

    def narrow(self, marks: Held, others: Held) -> None:
        self._gpu.launch(CELLS["narrow"], marks, others)

    def count(self, marks: Held) -> int:
        return int(self._gpu.get(self._total(marks))[0])

    def crowded(self, toll: Ints, field: Held, counted: Held, price: float) -> Held:
        uses, free = self._gpu.full(toll.shape, np.int32), np.count_nonzero(toll == 0)
        self._gpu.launch(CELLS["count_uses"], field, counted, uses)
        arguments = self._gpu.keep(toll), uses, self._total(counted), free, price
        return self._gpu.make(CELLS["charge_crowds"], toll.shape, *arguments)

    def _total(self, marks: Held) -> Held:
        total = self._gpu.full((1,), np.int32)
        self._gpu.launch(CELLS["count_marks"], marks, total)
        return total
