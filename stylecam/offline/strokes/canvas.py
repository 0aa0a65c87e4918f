"""A canvas of strokes in layers, from broad to fine, which is mended stroke by stroke.

The canvas is always what its present strokes draw. Nothing is painted over what went before, so it never silts up.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import cv2
import numpy as np

from stylecam.arrays import Array, Size
from stylecam.kernels.cpu.strokes import mend, shape
from stylecam.kernels.cpu.strokes.draw import block_in, draw, resolve
from stylecam.kernels.cpu.strokes.shape import TILE
from stylecam.offline.strokes.brief import Brief
from stylecam.offline.strokes.brushes import Brushes
from stylecam.offline.strokes.colouring import load
from stylecam.offline.strokes.key import Key
from stylecam.offline.strokes.sizes import Sizes

_RATIO = 1.7  # of one layer's radius to the next
_LEAST_RADIUS, _LEAST_SPACING = 1.1, 3.0
_SLACK = 8.0  # levels
_LIMIT = 20.0  # levels of change that end a stroke


@dataclass(eq=False)
class _Layer:
    settings: Array  # as `mend` takes them
    cells: slice  # its share of the canvas's arrays
    grid: tuple[int, int]
    ribbons: Array
    is_fine: bool

    def of(self, array: Array) -> Array:
        return array[self.cells].reshape(*self.grid, *array.shape[1:])


class StrokeCanvas:
    def __init__(self, size: Size, sizes: Sizes, brushes: Brushes, seed: int) -> None:
        self._brushes, self._layers, count = brushes, [], 0
        finest = max(sizes.finest, _LEAST_RADIUS)
        broadest = max(_RATIO * sizes.usual, _RATIO**2 * finest)
        radii = np.geomspace(broadest, finest, round(math.log(broadest / finest, _RATIO)) + 1)
        for index, each in enumerate(radii):
            settings = _settings(each, radii[0] / radii[1], brushes, base=index == 0, last=index == len(radii) - 1)
            grid = math.ceil(size[1] / settings[mend.SPACING]) + 1, math.ceil(size[0] / settings[mend.SPACING]) + 1
            cells = slice(count, count := count + grid[0] * grid[1])
            self._layers.append(
                _Layer(settings, cells, grid, brushes.ribbons_for(each / sizes.zoom), each < 2.1 * finest)
            )
        self._keys = np.random.default_rng(seed).integers(2**32, size=count, dtype=np.uint32)
        self._states, self._strokes = np.zeros(count, np.uint8), np.zeros((count, shape.FIELDS), np.float32)
        self._flat, self._sums = np.zeros(size[::-1], np.uint32), np.zeros((*size[::-1], 4), np.uint16)
        self._key: Key | None = None
        self.paint = np.full((*size[::-1], 4), 128, np.uint8)

    def mend(self, brief: Brief, key: Key) -> None:
        """Bring the strokes in line with `brief`, and redraw."""
        if self._key is None:  # for any pinhole that the strokes leave
            self.paint[:] = brief.soft
        tiles, orders = np.zeros(brief.surround.shape, np.uint8), []
        in_sight = (brief.demands[..., mend.BRUSH] > 0).view(np.uint8)
        for layer in self._layers:
            wanted, field = (brief.fine, brief.fine_field) if layer.is_fine else (brief.soft, brief.broad_field)
            settings = layer.settings.copy()
            settings[mend.SLACK] *= self._key is not None
            mend.mend(
                wanted.view(np.uint32)[..., 0], self._flat, field, brief.demands, settings,
                *map(layer.of, (self._keys, self._states, self._strokes)), tiles, work=self._flat.size // 4,
            )  # fmt: skip
            laid = np.flatnonzero(self._states[layer.cells]) + layer.cells.start
            orders.append(laid[np.argsort(self._keys[laid] << 3, kind="stable")])
            if layer is not self._layers[-1]:
                block_in(self._strokes, orders[-1], in_sight, self._flat)
        self._load(np.flatnonzero(self._states == mend.CHANGED), brief, key)
        self._draw(orders, tiles)

    def roll(self, x: int, y: int) -> None:
        """Scroll by whole pixels. Strokes that leave on one side come in on the other, to be mended."""
        self.paint = np.roll(self.paint, (y, x), (0, 1))
        for layer in self._layers:
            spacing, corner = layer.settings[mend.SPACING], layer.settings[mend.LEFT : mend.TOP + 1]
            columns, rows = cells = np.ceil((corner + (x, y)) / spacing).astype(int)
            corner += (x, y) - cells * spacing
            for array in map(layer.of, (self._keys, self._states, self._strokes)):
                array[:] = np.roll(array, (rows, columns), (0, 1))
            states, strokes = layer.of(self._states), layer.of(self._strokes)
            strokes[..., shape.X : shape.Y + 1] += np.array([x, y], np.float32)
            states[slice(rows) if rows >= 0 else slice(rows, None)] = mend.EMPTY
            states[:, slice(columns) if columns >= 0 else slice(columns, None)] = mend.EMPTY

    def _load(self, changed: Array, brief: Brief, key: Key) -> None:
        self._key = key
        if len(changed):
            strokes = self._strokes[changed]
            limits = np.subtract(brief.surround.shape[::-1], 1)
            columns, rows = np.clip(strokes[:, shape.X : shape.Y + 1] // TILE, 0, limits).astype(np.intp).T
            surround, boldness = brief.surround[rows, columns], brief.boldness[rows, columns]
            boldness = boldness * np.clip(
                strokes[:, shape.RADIUS] / (0.6 * self._brushes.handling.width * brief.demands[rows, columns, 0] + 0.1),
                0.55,
                1,
            )
            load(strokes, self._keys[changed], surround, boldness, self._brushes, key)
            self._strokes[changed], self._states[changed] = strokes, mend.KEPT

    def _draw(self, orders: list[Array], tiles: Array) -> None:
        if work := cv2.countNonZero(tiles) * TILE**2:
            bare = cv2.resize(tiles * np.uint8(255), self._flat.shape[::-1], interpolation=cv2.INTER_NEAREST)
            for layer, order in zip(self._layers[::-1], orders[::-1], strict=True):
                relief = self._brushes.handling.relief
                draw(self._strokes, order[::-1].copy(), layer.ribbons, relief, tiles, self._sums, bare, work=work)
            resolve(tiles, self._sums, bare, self.paint)


def _settings(radius: float, ratio: float, brushes: Brushes, *, base: bool, last: bool) -> Array:
    handling, settings = brushes.handling, np.zeros(mend.SETTINGS)
    width = max(radius * handling.width, min(radius, 1.5)) if not last else radius * min(1.15, handling.width + 0.2)
    length = width * (max(handling.length, 2) if last else min(handling.length, 1.8) if base else handling.length)
    settings[mend.RADIUS], settings[mend.LENGTH] = width, length
    settings[mend.SPACING] = max(_LEAST_SPACING, math.sqrt(width * length) * (1.1 if base else 1.22))
    settings[mend.JITTER], settings[mend.TURN] = 0.4 if base else 0.9, math.cos(handling.turn)
    settings[mend.LIMIT], settings[mend.SLACK] = (
        1000 if base else _LIMIT * (1.5 if last else 1),
        _SLACK * (1 + 1.8 / max(radius, 1.5)),
    )
    settings[mend.COVERS_FROM] = np.inf if base else radius * math.sqrt(ratio)
    return settings
