"""Trials of the kernels that carry a video's keyframes."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from numpy.random import Generator

from stylecam.arrays import Size
from stylecam.kernels.cpu import offsets
from stylecam.kernels.cpu.sampling import CUBIC
from stylecam.kernels.parity.trial import Trial, floats, marks, noise


def trials(random: Generator, size: Size) -> Iterator[Trial]:
    shape = size[::-1]
    field = floats(random, -0.5, 0.5, *shape, 2) + floats(random, -99, 99, *shape, 2) * marks(
        random, *shape, 1, share=0.1
    )
    yield Trial(offsets.carry, field, floats(random, -5, 5, *shape, 2), np.zeros_like(field))
    for zoom in (1, 2):
        picture = noise(random, *(zoom * side + 2 * offsets.RIM for side in shape), 4)
        modes = random.integers(3, size=shape, dtype=np.uint8)
        yield Trial(offsets.look_up, picture, zoom, field, modes, CUBIC, noise(random, *shape, 4))
