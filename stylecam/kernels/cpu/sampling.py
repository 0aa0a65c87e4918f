"""The weights with which a canvas is read between its pixels."""

from __future__ import annotations

import numpy as np

from stylecam.arrays import Ints
from stylecam.kernels.cpu.launch import inlined
from stylecam.kernels.cpu.vectors.pixels import CUBIC_BITS

PHASE_BITS = 5  # places on a canvas are given in 32nds of a pixel


def _cubic_weights() -> Ints:
    """Keys' cubic at a = -0.6, a shade sharper than Catmull-Rom, so that paint between pixels stays crisp."""
    t = np.abs(np.arange(2**PHASE_BITS)[:, None] / 2**PHASE_BITS - np.arange(-1, 3))
    exact = np.where(t < 1, (1.4 * t - 2.4) * t * t + 1, -0.6 * (((t - 5) * t + 8) * t - 4))
    return np.diff(np.rint(exact.cumsum(axis=1) * 2**CUBIC_BITS), prepend=0).astype(np.int16)


CUBIC = _cubic_weights()


@inlined
def paired(cubic: Ints) -> Ints:
    """The weights as `cubic_quad` wants them. Downwards they are bytes, 0101 and 2323; across, 16 bits, 0213."""
    weights = np.empty((len(cubic), 8), np.int16)
    for phase in range(len(cubic)):
        for lane in range(4):
            weights[phase, lane] = cubic[phase, lane & 2] & 255 | cubic[phase, lane | 1] << 8
            weights[phase, 4 + lane] = cubic[phase, lane >> 1 | (lane & 1) << 1]
    return weights
