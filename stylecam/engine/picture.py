"""The frame being painted, built up layer by layer from the front."""

from __future__ import annotations

from dataclasses import dataclass

import cv2
import numpy as np

from stylecam.arrays import Array
from stylecam.kernels import NODE_BITS, render


@dataclass(frozen=True, eq=False)
class Shading:
    """How one layer's paint answers to the frame; `render.lay` explains both."""

    tables: Array
    palette: Array


class Picture:
    def __init__(self, guide: Array, focus: Array) -> None:
        self._guide, self._focus = guide, focus
        self._sums = np.zeros(guide.shape, np.uint16)
        self._bare = np.full(guide.shape[:2], 255, np.uint8)

    def lay(
        self, canvas: Array, places: Array, cover: Array, shading: Shading, *,
        ragged: int = 0, node_bits: int = NODE_BITS, corner: tuple[int, int] = (0, 0),
    ) -> None:  # fmt: skip
        """Put `canvas`, looked up at `places` and as opaque as `cover`, behind what is there."""
        fixed = np.rint(places * 2**render.PHASE_BITS).astype(np.int32)
        render.lay(
            canvas, fixed, node_bits, corner[1], corner[0], cover, self._guide, self._focus,
            shading.tables, shading.palette, render.CUBIC, ragged, self._sums, self._bare, work=cover.size,
        )  # fmt: skip

    def colours(self) -> Array:
        """YCrCb, once an opaque layer has been laid."""
        return cv2.cvtColor(cv2.convertScaleAbs(self._sums, alpha=1 / 255), cv2.COLOR_RGBA2RGB)
