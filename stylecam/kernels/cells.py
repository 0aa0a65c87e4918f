"""A device's operations on a canvas's cells, as the CPU does them. Marks are boolean, one for each cell."""

from __future__ import annotations

import cv2
import numpy as np

from stylecam.arrays import COLUMN, ROW, Bytes, Grey, Held, Ints, Places, Size, size_of
from stylecam.kernels.geometry import CELL, IMPORTANCE, PATCH


class Cells:
    def wanted(self, seen: Held, share: Grey, table: Bytes, origins: Places, size: Size) -> Held:
        """A picture of `size`: `seen`, with `share` for its IMPORTANCE, looked up in `table` and read at `origins`.

        `share` and `origins` have any resolution. Beyond `seen`, which is overwritten, it is 0.
        """
        seen = cv2.LUT(cv2.insertChannel(cv2.resize(share, size_of(seen)), seen, IMPORTANCE), table)
        return cv2.remap(seen, cv2.resize(origins, size), None, cv2.INTER_NEAREST)

    def expected(self, places: Held, insistence: Held, depth: int, shape: tuple[int, ...]) -> Held:
        """Two maps of one size as the search wants them: per cell, y, x of the patch's corner and a cost."""
        blocks = (shape[1] + 1, shape[0] + 1)
        x, y = cv2.split(cv2.resize(places, blocks))
        # A block's middle is half a cell in from the corner of the patch that starts on it.
        x, y = ((each + 0.5) / 2**depth + (0.5 - CELL / 2) for each in (x, y))
        return cv2.merge([y, x, cv2.resize(insistence, blocks) * 2**depth])[:-1, :-1].astype(np.int32)

    def visible(self, wanted: Held) -> Held:
        """Marks the cells at whose middle `wanted` matters."""
        return np.asarray(wanted)[CELL:-1:CELL, CELL:-1:CELL, IMPORTANCE] > 0

    def worsened(self, misfit: Held, settled: Held, factor: float, margin: float) -> Held:
        return np.asarray(misfit) > np.asarray(settled) * factor + margin

    def moved(self, field: Held, before: Held) -> Held:
        # A cell's two int16 are compared as one int32.
        return np.asarray(field).view(np.int32)[..., 0] != np.asarray(before).view(np.int32)[..., 0]

    def widen(self, marks: Held, others: Held) -> None:
        np.bitwise_or(np.asarray(marks), np.asarray(others), out=np.asarray(marks))

    def narrow(self, marks: Held, others: Held) -> None:
        np.bitwise_and(np.asarray(marks), np.asarray(others), out=np.asarray(marks))

    def count(self, marks: Held) -> int:
        """This waits for a GPU."""
        return int(np.count_nonzero(np.asarray(marks)))

    def crowded(self, toll: Ints, field: Held, counted: Held, price: float) -> Held:
        """`toll`, raised by `price` for each time that the `counted` cells use a place beyond their fair share."""
        used = np.asarray(field)[np.asarray(counted)]
        places = used[:, ROW].astype(int) * toll.shape[1] + used[:, COLUMN]
        uses = np.bincount(places, minlength=toll.size).reshape(toll.shape)
        crowd = cv2.boxFilter(uses.astype(np.float32), -1, (PATCH - 1, PATCH - 1), normalize=False)
        fair = max(1.0, len(used) * (PATCH - 1) ** 2 / np.count_nonzero(toll == 0))
        return toll + (price * np.maximum(crowd / fair - 1, 0)).astype(np.int32)
