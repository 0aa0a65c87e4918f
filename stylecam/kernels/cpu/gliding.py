"""Moving a finished picture along."""

from __future__ import annotations

import numpy as np

from stylecam.arrays import Image, Ints, Pixels
from stylecam.kernels.cpu.last_pass import sample_tile, store_tile
from stylecam.kernels.cpu.launch import kernel
from stylecam.kernels.cpu.sampling import paired
from stylecam.kernels.geometry import NODE, NODE_BITS


@kernel("u1[:,:,::1], i4[:,:,::1], i2[:,::1], u1[:,:,::1]")
def move(first: int, step: int, canvas: Pixels, places: Ints, cubic: Ints, out: Image) -> None:
    """A frame from one canvas. Its `places` are x, y at each node, in 32nds of a pixel."""
    weights, windows = paired(cubic), np.empty((3, NODE * NODE), np.uint32)
    tile, spare = np.empty((NODE * NODE, 4), np.uint8), np.empty((1, NODE, 3), np.uint8)
    for i in range(first, out.shape[0] + NODE - 1 >> NODE_BITS, step):
        for j in range(out.shape[1] + NODE - 1 >> NODE_BITS):
            sample_tile(tile, canvas, places, i, j, weights, windows)
            store_tile(out, i * NODE, j * NODE, tile, spare)
