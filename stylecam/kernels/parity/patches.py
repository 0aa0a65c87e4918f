"""Trials of the kernels of Split & Match and quilting."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from numpy.random import Generator

from stylecam.arrays import Size
from stylecam.kernels.cpu.patches import blend, labels, search
from stylecam.kernels.cpu.patches.distances import SHELF, SKETCH
from stylecam.kernels.parity.trial import Trial, corners, floats, marks, noise


def trials(random: Generator, size: Size) -> Iterator[Trial]:
    count = size[1]
    for most in (2, 511):  # with few values there are many ties
        sketches = random.integers(most, size=(count, SKETCH), dtype=np.int16)
        shelves = random.integers(most, size=(size[0], SKETCH // 2, SHELF, 2), dtype=np.int16)
        yield Trial(search.shortlist, sketches, shelves, np.zeros((count, 7), np.int32))

    source, target = noise(random, 2, 64, 72, 4)
    for side, reach in ((4, 4), (12, 1), (40, 0)):
        allowed = marks(random, *np.subtract(source.shape[:2], side - 1))
        places, starts = corners(random, allowed.shape, count), corners(random, allowed.shape, count, 5)
        yield Trial(
            search.descend, target, places, source, allowed, side, reach, starts, np.zeros((count, 5), np.int64)
        )

    pairs = np.array([random.choice(count, 2, replace=False) for _ in range(2 * count)], np.int32)
    boxes = (random.integers(1, 5, (len(pairs), 4)) * (2, 2, 3, 4)).astype(np.int32)
    costs = np.zeros((len(pairs), 12, 12), np.float32)
    yield Trial(labels.disagreement, source, corners(random, (45, 49), count, 12), pairs, boxes, costs)

    ends = np.argsort(pairs.ravel(), kind="stable")
    graph = ends, np.searchsorted(pairs.ravel()[ends], np.arange(count + 1))
    for choices, decimals in ((5, 0), (37, 3)):
        data = floats(random, 0, 3, count, choices).round(decimals)
        pairwise = floats(random, 0, 3, len(pairs), choices, choices).round(decimals)
        yield Trial(labels.propagate_beliefs, data, pairs, pairwise, *graph, 2, np.zeros(count, np.int64))

    leaves = np.column_stack([corners(random, size[::-1], count), random.choice([4, 8, 16], count)]).astype(np.int32)
    margins, shifts = random.integers(5, size=count, dtype=np.int32), random.integers(-99, 99, (count, 3), np.int32)
    results = noise(random, *size[::-1], 3), marks(random, *size[::-1])
    yield Trial(blend.blend, source, leaves, margins, corners(random, (41, 49), count) + 4, shifts, *results)
