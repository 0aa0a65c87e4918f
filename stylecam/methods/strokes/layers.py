"""The layers of a canvas of strokes, from a broad brush to a fine one."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from stylecam.arrays import Bytes, Floats, Ints, Size
from stylecam.kernels.cpu.strokes import mend, shape
from stylecam.methods.strokes.brushes import Brushes
from stylecam.methods.strokes.columns import PLACE, Strokes
from stylecam.methods.strokes.handling import Handling
from stylecam.methods.strokes.ribbons import Ribbons
from stylecam.methods.strokes.sizes import Sizes

_RATIO = 1.7  # of one layer's radius to the next
_LEAST_RADIUS, _LEAST_SPACING = 1.1, 3.0  # pixels
_FINE = 2.1  # times the finest radius: a smaller brush sees the frame sharp
_LIMIT = 20.0  # levels of change that end a stroke
_SLACK, _LINE_SLACK = 10.0, 18.0  # levels of change that any stroke lets pass, and more over its radius: lines shift


@dataclass(frozen=True)
class _Role:
    lengths: tuple[float, float]  # the least and the most, in radii
    widest: float  # times the layer's radius
    spacing: float  # over the mean of a stroke's half-width and half-length
    jitter: float  # of the spacing
    limit: float


# The base is short, fat strokes that leave no gap. Lines are long and thin: even a pointillist has to draw glasses.
_BASE = _Role(lengths=(0, 1.8), widest=math.inf, spacing=1.1, jitter=0.4, limit=math.inf)
_BODY = _Role(lengths=(0, math.inf), widest=math.inf, spacing=1.22, jitter=0.9, limit=_LIMIT)
_LINES = _Role(lengths=(2, math.inf), widest=1.15, spacing=1.22, jitter=0.9, limit=1.5 * _LIMIT)


@dataclass(frozen=True, eq=False)
class Layer:
    """A square grid with at most one stroke to a cell. Its arrays are those of `mend`."""

    settings: Floats
    keys: Ints
    states: Bytes
    strokes: Strokes
    ribbons: Ribbons
    is_fine: bool

    def order(self) -> Ints:
        """Its strokes' indices, from back to front: by chance, or they would lie like tiles on a roof."""
        laid = np.flatnonzero(self.states)
        return laid[np.argsort(self.keys.ravel()[laid] << 3, kind="stable")]

    @property
    def rows(self) -> Strokes:
        return self.strokes.reshape(-1, shape.FIELDS)

    def roll(self, x: int, y: int) -> None:
        """Scroll by whole pixels. Cells that leave on one side come in empty on the other."""
        shift, spacing = np.array([x, y]), self.settings[mend.SPACING]
        corner = self.settings[mend.LEFT : mend.TOP + 1]
        columns, rows = cells = np.ceil((corner + shift) / spacing).astype(int)
        corner += shift - cells * spacing
        for array in (self.keys, self.states, self.strokes):
            array[:] = np.roll(array, (rows, columns), (0, 1))
        self.strokes[..., PLACE] += shift.astype(np.float32)
        self.states[slice(rows) if rows >= 0 else slice(rows, None)] = mend.EMPTY
        self.states[:, slice(columns) if columns >= 0 else slice(columns, None)] = mend.EMPTY


def layers_for(canvas: Size, sizes: Sizes, brushes: Brushes, seed: int) -> list[Layer]:
    finest = max(sizes.finest, _LEAST_RADIUS)
    broadest = max(_RATIO * sizes.usual, _RATIO**2 * finest)
    radii = np.geomspace(broadest, finest, round(math.log(broadest / finest, _RATIO)) + 1)
    random, layers = np.random.default_rng(seed), []
    for radius, role in zip(radii, [_BASE, *[_BODY] * (len(radii) - 2), _LINES], strict=True):
        settings = _settings(radius, role, brushes.handling)
        settings[mend.COVERS_FROM] = np.inf if role is _BASE else radius * math.sqrt(radii[0] / radii[1])
        grid = tuple(math.ceil(side / settings[mend.SPACING]) + 1 for side in canvas[::-1])
        keys = random.integers(2**32, size=grid, dtype=np.uint32)
        cells = np.zeros(grid, np.uint8), np.zeros((*grid, shape.FIELDS), np.float32)
        layers.append(Layer(settings, keys, *cells, brushes.ribbons_for(radius / sizes.zoom), radius < _FINE * finest))
    return layers


def _settings(radius: float, role: _Role, handling: Handling) -> Floats:
    width = max(radius * min(handling.width, role.widest), min(radius, _LEAST_SPACING / 2))
    length = width * float(np.clip(handling.length, *role.lengths))
    settings = np.zeros(mend.SETTINGS)
    settings[mend.RADIUS], settings[mend.LENGTH], settings[mend.TURN] = width, length, math.cos(handling.turn)
    settings[mend.SPACING] = max(_LEAST_SPACING, role.spacing * math.sqrt(width * length))
    settings[mend.JITTER], settings[mend.LIMIT] = role.jitter, role.limit
    settings[mend.SLACK] = _SLACK + _LINE_SLACK / max(radius, _LEAST_SPACING / 2)
    return settings
