"""Strokes as a table with a row for each, and the runs of the kernels' columns that are read together."""

import numpy as np
from numpy.typing import NDArray

from stylecam.kernels.cpu.strokes import shape

Strokes = NDArray[np.float32]  # `shape.FIELDS` along the last axis

PLACE, DIRECTION = slice(shape.X, shape.Y + 1), slice(shape.COS, shape.SIN + 1)
GEOMETRY = slice(shape.X, shape.RADIUS + 1)
WANTED, PAINT = slice(shape.WANTED, shape.WANTED + 4), slice(shape.PAINT, shape.PAINT + 4)  # each is a pixel
LOAD = slice(shape.PAINT, shape.FIELDS)  # the paint, the ribbon and the grain
