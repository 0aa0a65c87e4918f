"""Searching from the source, within an error budget (StyLit, Fišer et al. 2016; thesis, section 3.4.1).

In each round every patch of the painting claims a vacant cell, so none is used twice before the others have had a
turn. Claims beyond the budget are dropped, so paint that the target has no use for is not forced on it.
"""

from __future__ import annotations

from math import ceil

import numpy as np

from stylecam.arrays import Ints, Mask
from stylecam.kernels.cpu.synthesis.claim import claim
from stylecam.kernels.cpu.synthesis.search import PHASES
from stylecam.methods.synthesis.lattice import COLUMN, ROW, Lattice, pick
from stylecam.methods.synthesis.matching import Matching
from stylecam.methods.synthesis.uniformity import UniformSearch

COVERAGE = 0.95  # the paper's; the remaining cells keep their own nearest patches
_MOST_ROUNDS = 32  # for each coat of the source that the target needs
_CLAIMANTS = 8  # for each vacant cell, when the source has more patches than that
_FITTED_POINTS = 256
_POLES = 1 + np.geomspace(1e-4, 10, 96)  # where a hyperbola over 0..1 may rise without bound
_UNCLAIMED = np.int64(2**63 - 1)


class BudgetSearch:
    """Reversed PatchMatch on one level. `hints` is a field whose places are tried too."""

    def __init__(self, matching: Matching, hints: Ints | None, random: np.random.Generator) -> None:
        self._matching, self._random = matching, random
        self._forward = UniformSearch(matching, 0, hints, random)
        self._lattice = Lattice(matching.level.source.shape, matching.size, matching.lattice.stride)
        self._usable = pick(matching.allowed, self._lattice.tops, self._lattice.lefts)
        self._claims = np.zeros((*self._lattice.shape, 2), np.int32)
        self._errors = np.zeros(self._lattice.shape, np.int32)
        self._direction = 1

    def improve(self, active: Mask, sweeps: int) -> None:
        """Deal the source's patches out to the `active` cells afresh."""
        self._forward.improve(active, sweeps)
        vacant, wanted, patches = active.copy(), np.count_nonzero(active), np.count_nonzero(self._usable)
        if not patches or not sweeps:
            return
        for _ in range(_MOST_ROUNDS * ceil(wanted / patches)):
            if np.count_nonzero(vacant) <= (1 - COVERAGE) * wanted:
                break
            claimants = self._call_claimants(vacant)
            for _ in range(ceil(sweeps / 2)):  # most claims are already good from the round before
                self._sweep(claimants, vacant)
            self._grant(claimants, vacant)

    def _call_claimants(self, vacant: Mask) -> Mask:
        """The patches that vacant cells now use, which start by claiming those, and a fair sample of the rest."""
        share = _CLAIMANTS * np.count_nonzero(vacant) / np.count_nonzero(self._usable)
        claimants = self._random.random(self._usable.shape, np.float32) < share
        centres = self._matching.field[vacant] + self._matching.size // 2
        in_use = self._lattice.nearest(centres[:, ROW], centres[:, COLUMN])
        self._claims[in_use], claimants[in_use] = np.argwhere(vacant), True
        return claimants & self._usable

    def _sweep(self, claimants: Mask, vacant: Mask) -> None:
        matching, device, seed = self._matching, self._matching.device, int(self._random.integers(2**32))
        patches, cells = self._lattice, matching.lattice
        claims, errors = device.put(self._claims), device.put(self._errors)
        terms = claimants, patches.tops, patches.lefts, vacant, np.flatnonzero(vacant).astype(np.int64)
        held = [device.put(each) for each in (*terms, cells.tops, cells.lefts)]
        for phase in range(PHASES)[:: self._direction]:
            work = matching.work(claimants[phase::PHASES])
            device.run(claim, claims, errors, *held, *matching.stacks, phase, self._direction, seed, work=work)
        self._claims, self._errors = device.get(claims), device.get(errors)
        self._direction *= -1

    def _grant(self, claimants: Mask, vacant: Mask) -> None:
        """Give each claimed cell its best claimant, as far as the budget goes."""
        patches = np.flatnonzero(claimants)
        if not patches.size:
            return
        rows, columns = self._claims.reshape(-1, 2).take(patches, 0).T
        # A bid is an error above a patch's index, so that the least one also tells whose it is.
        bids = self._errors.take(patches).astype(np.int64) << 32 | patches
        best = np.full(vacant.size, _UNCLAIMED)
        np.minimum.at(best, rows * vacant.shape[1] + columns, bids)
        ranked = np.sort(best[best < _UNCLAIMED])
        granted = np.flatnonzero(best <= ranked[within_budget(ranked >> 32) - 1])
        rows, columns = np.divmod(best[granted] & 0xFFFFFFFF, self._lattice.shape[1])
        field = self._matching.field.reshape(-1, 2)
        field[granted, ROW], field[granted, COLUMN] = self._lattice.tops[rows], self._lattice.lefts[columns]
        vacant.flat[granted] = False


def within_budget(errors: Ints) -> int:
    """How many of the ascending `errors` come before the knee of the hyperbola fitted to them; one at least.

    f(x) = 1 / (a - b x) has slope 1 at x = a / b - sqrt(1 / b). The thesis prints a plus there, which is on the other
    branch, beyond the last error. A slope needs units too: x runs from 0 to 1 and the mean error is 1. Scaled by the
    largest error instead, a few hopeless claims would raise the budget for all the others.
    """
    if errors[-1] == errors[0]:
        return len(errors)
    x = np.linspace(0, 1, _FITTED_POINTS)
    y = errors[np.rint(x * (len(errors) - 1)).astype(int)] / errors.mean()
    # As height / (pole - x), the curve is linear in its height, 1 / b, so only the pole, a / b, is searched for.
    curves = 1 / (_POLES[:, None] - x)
    heights = (curves * y).sum(1) / (curves * curves).sum(1)
    best = np.argmin(((heights[:, None] * curves - y) ** 2).sum(1))
    knee = _POLES[best] - np.sqrt(heights[best])
    return int(np.clip(knee * len(errors), 1, len(errors)))
