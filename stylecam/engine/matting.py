"""Lays one picture over another by a matte."""

from __future__ import annotations

import numpy as np

from stylecam.arrays import Grey, Image
from stylecam.kernels.cpu.matting import lay_over


def laid_over(figure: Image, matte: Grey, ground: Image) -> Image:
    """The pictures are of one size, and the `matte` of any."""
    out = np.empty(figure.shape, np.uint8)
    lay_over(*map(np.ascontiguousarray, (figure, matte, ground)), out)
    return out
