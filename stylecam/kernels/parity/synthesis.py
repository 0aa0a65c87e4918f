"""Trials of the kernels of guided synthesis."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from numpy.random import Generator

from stylecam.arrays import Bytes, Ints, Size
from stylecam.kernels.cpu.synthesis.claim import claim
from stylecam.kernels.cpu.synthesis.search import new_usage, sweep, tally
from stylecam.kernels.cpu.synthesis.vote import vote
from stylecam.kernels.cpu.vectors.stacks import VOTE_LANES
from stylecam.kernels.parity.trial import Trial, corners, marks, noise


def trials(random: Generator, size: Size) -> Iterator[Trial]:
    for patch, depth, phase, direction in ((5, 7, 0, 1), (3, 4, 1, -1)):
        source, target = noise(random, 29, 33, depth), noise(random, size[1], size[0], depth)
        stacks = source, target, random.integers(2**15, size=target.shape, dtype=np.int16), patch
        tops, lefts = _lattice(target, patch)
        cells, allowed = (len(tops), len(lefts)), marks(random, *np.subtract(source.shape[:2], patch - 1), share=0.9)
        field, live = corners(random, allowed.shape, *cells), marks(random, *cells, share=0.85)
        counts, stamps, usage = new_usage(allowed, patch)
        usage += random.integers(200, size=usage.shape, dtype=np.int32)

        hints = corners(random, (99, 99), *cells) if direction > 0 else np.empty((0, 0, 2), np.int32)
        distances, gains = random.integers(4000, size=(2, *cells), dtype=np.int32)
        uniformity = usage, 40, 2**24  # with what is free, and the charge beyond that
        draws = 100 if phase else 900, 6  # distance for each, and their octaves
        order = phase, direction, 2**32 - 1  # with the seed
        yield Trial(sweep, field, live, tops, lefts, *stacks, *uniformity, hints, distances, gains, *draws, *order)

        counted = np.where(marks(random, *cells, 1), field[::-1], -1).astype(np.int32)
        yield Trial(tally, field, counted, live, counts, *stamps, phase)

        shares = random.integers(1, 17, (patch, patch, 1), np.uint16).repeat(VOTE_LANES, 2)
        yield Trial(vote, field, live, tops, lefts, source, shares, patch - 1, target, noise(random, *target.shape[:2]))

        ys, xs = _lattice(source, patch)
        claims, claimants = corners(random, cells, len(ys), len(xs)), marks(random, len(ys), len(xs))
        errors, vacant = np.zeros(claimants.shape, np.int32), (live, np.flatnonzero(live))
        yield Trial(claim, claims, errors, claimants, ys, xs, *vacant, tops, lefts, *stacks, phase, direction, 7)


def _lattice(stack: Bytes, patch: int) -> list[Ints]:
    return [np.arange(0, side - patch + 2, 2, dtype=np.int32).clip(max=side - patch) for side in stack.shape[:2]]
