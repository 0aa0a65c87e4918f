"""A canvas of strokes in layers (Hertzmann 1998), which is mended stroke by stroke.

The canvas is always what its present strokes draw. Nothing is painted over what went before, so it never silts up.
"""

from __future__ import annotations

import cv2
import numpy as np

from stylecam.arrays import NEUTRAL, Grey, Ints, Pixels, Size, packed
from stylecam.kernels.cpu.strokes import mend, shape
from stylecam.kernels.cpu.strokes.draw import block_in, draw, resolve
from stylecam.kernels.cpu.strokes.shape import TILE
from stylecam.methods.strokes.brushes import Brushes
from stylecam.methods.strokes.colouring import Batch
from stylecam.methods.strokes.columns import PLACE, Strokes
from stylecam.methods.strokes.key import Key
from stylecam.methods.strokes.layers import layers_for
from stylecam.methods.strokes.sizes import Sizes
from stylecam.methods.strokes.target import StrokeTarget

_BOLD, _LEAST_BOLDNESS = 0.6, 0.55  # a stroke under this share of the usual width is there to correct, and strays less


class StrokeCanvas:
    """`paint` is YCrCb, and a fourth channel that is 255 under the figure's own strokes. Its sides are whole tiles."""

    def __init__(self, size: Size, scale: float, sizes: Sizes, brushes: Brushes, seed: int) -> None:
        """Strokes are planned at `scale`, which `sizes` and each target have too."""
        planned, self._scale = (round(size[0] * scale), round(size[1] * scale)), scale
        self._brushes, self.layers = brushes, layers_for(planned, sizes, brushes, seed)
        self._flat, self._sums = np.zeros(planned[::-1], np.uint32), np.zeros((*size[::-1], 4), np.uint16)
        self._blank = True
        self.paint: Pixels = np.full((*size[::-1], 4), NEUTRAL, np.uint8)

    def mend(self, target: StrokeTarget, key: Key) -> Grey:
        """Bring the strokes in line with `target`, and redraw where they have changed. Returns those tiles, as 1."""
        changed, orders = np.zeros(target.known.shape, np.uint8), []
        for layer in self.layers:
            wanted, field = (target.fine, target.fine_field) if layer.is_fine else (target.soft, target.broad_field)
            settings = layer.settings.copy()
            settings[mend.SLACK] *= not self._blank
            pictures = packed(wanted), self._flat, field, target.demands
            mend.mend(*pictures, settings, layer.keys, layer.states, layer.strokes, changed, work=self._flat.size)
            orders.append(layer.order())
            if layer is not self.layers[-1]:
                block_in(layer.rows, orders[-1], target.known, self._flat, work=self._flat.size // 2)
        self._load(target, key)
        self._blank = False
        return self._draw(orders, changed)

    def roll(self, x: int, y: int) -> None:
        self.paint = np.roll(self.paint, (y, x), (0, 1))
        for layer in self.layers:
            layer.roll(round(x * self._scale), round(y * self._scale))

    def _load(self, target: StrokeTarget, key: Key) -> None:
        """Give the changed strokes their paint, all layers at once."""
        chosen = [(layer, np.flatnonzero(layer.states == mend.CHANGED)) for layer in self.layers]
        strokes = np.concatenate([layer.rows[cells] for layer, cells in chosen])
        if not len(strokes):
            return
        places = np.clip(strokes[:, [shape.Y, shape.X]] // TILE, 0, np.subtract(target.known.shape, 1))
        tiles = tuple(places.astype(np.intp).T)
        usual = self._brushes.handling.width * target.demands[..., mend.BRUSH][tiles]
        breadth = np.clip(strokes[:, shape.RADIUS] / (_BOLD * usual + 0.1), _LEAST_BOLDNESS, 1)
        boldness = breadth * target.boldness[tiles]
        keys = np.concatenate([layer.keys.ravel()[cells] for layer, cells in chosen])
        self._brushes.load(Batch(strokes, keys, target.surround[tiles], boldness, target.marks[tiles]), key)
        for layer, cells in chosen:
            layer.rows[cells], strokes = strokes[: len(cells)], strokes[len(cells) :]
            layer.states.ravel()[cells] = mend.KEPT

    def _draw(self, orders: list[Ints], tiles: Grey) -> Grey:
        height, width = self.paint.shape[:2]
        if self._scale < 1:
            tiles = cv2.resize(tiles * np.uint8(255), (width // TILE, height // TILE)).clip(0, 1)
        if work := cv2.countNonZero(tiles) * TILE**2:
            bare = cv2.resize(tiles * np.uint8(255), (width, height), interpolation=cv2.INTER_NEAREST)
            relief = self._brushes.handling.relief
            for layer, order in zip(self.layers[::-1], orders[::-1], strict=True):
                rows, order = _enlarged(layer.rows[order[::-1]], 1 / self._scale), np.arange(len(order))
                draw(rows, order, layer.ribbons, relief, tiles, self._sums, bare, work=work)
            resolve(tiles, self._sums, bare, self.paint, work=work // 4)
        return tiles


def _enlarged(strokes: Strokes, factor: float) -> Strokes:
    """In place."""
    if factor != 1:
        gains = np.ones(shape.FIELDS, np.float32)
        gains[[shape.X, shape.Y, shape.BACK, shape.AHEAD, shape.RADIUS]] = factor
        gains[[shape.BEND_BACK, shape.BEND_AHEAD]] = 1 / factor
        strokes *= gains
        strokes[:, PLACE] += (factor - 1) / 2
    return strokes
