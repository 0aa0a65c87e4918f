"""Searching from the target, with a charge for paint that is in use (Kaspar et al. 2015; thesis, section 3.4.2)."""

from __future__ import annotations

import numpy as np

from stylecam.arrays import Array
from stylecam.kernels.cpu.synthesis.search import CHARGE_BITS, FORBIDDEN, PHASES, sweep, tally
from stylecam.offline.synthesis.matching import Matching

_DRAWS = 3
_NO_HINTS = np.empty((0, 0, 2), np.int32)


class UniformSearch:
    """PatchMatch on one level. `hints` is a field whose places are tried too."""

    def __init__(self, matching: Matching, uniformity: float, hints: Array | None, random: np.random.Generator) -> None:
        self._matching, self._hints, self._random = matching, hints, random
        self._usage = np.where(matching.allowed, np.int32(0), np.int32(FORBIDDEN))
        self._counted = np.full_like(matching.field, -1)
        self._charge = _charge(matching, uniformity)
        self._direction = 1
        for phase in range(PHASES):
            self._tally(phase)

    def improve(self, active: Array, sweeps: int) -> None:
        """Move the `active` cells to cheaper patches."""
        matching = self._matching
        level, lattice = matching.level, matching.lattice
        octaves = max(matching.allowed.shape).bit_length()
        work = int(np.count_nonzero(active)) * matching.size**2 * 4 // PHASES
        for _ in range(sweeps):
            seed = int(self._random.integers(2**32))
            hints, self._hints = _NO_HINTS if self._hints is None else self._hints, None
            for phase in range(PHASES)[:: self._direction]:
                sweep(
                    matching.field, active, lattice.tops, lattice.lefts, level.source, level.target, matching.weights,
                    matching.size, self._usage, self._charge, hints, _DRAWS, octaves, phase, self._direction, seed,
                    work=work,
                )  # fmt: skip
                self._tally(phase)
            self._direction *= -1

    def _tally(self, phase: int) -> None:
        if self._charge:
            matching = self._matching
            tally(matching.field, self._counted, matching.live, self._usage, matching.size, phase)


def _charge(matching: Matching, uniformity: float) -> int:
    """The cost of one unit of usage: `uniformity` over the usage that even use would give (equations 3.20 to 3.22).

    Even use is taken to be one coat at least. Otherwise a small target would pay for overlapping its own neighbours.
    """
    cells_per_patch = np.count_nonzero(matching.live) / np.count_nonzero(matching.allowed)
    even = max(cells_per_patch, matching.lattice.stride**-2) * matching.size**4
    return round(min(uniformity * matching.level.weights.unit / even * 2**CHARGE_BITS, 2**31))
