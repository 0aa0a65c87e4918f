"""Searching from the target, with a charge for paint that is in use (Kaspar et al. 2015; thesis, section 3.4.2)."""

from __future__ import annotations

import cv2
import numpy as np

from stylecam.arrays import DeviceArray, Ints, Mask
from stylecam.kernels.cpu.synthesis.search import CHARGE_BITS, PHASES, new_usage, sweep, tally, usage_in
from stylecam.methods.synthesis.lattice import Lattice
from stylecam.methods.synthesis.matching import Matching

# Both were chosen on ebsynth's three examples, and apply to the finest level. Each coarser one, at a quarter of
# the cost, takes twice the draws and asks for half the gain.
_DRAWS = 2  # extra random candidates for a patch of the mean distance
_LEAST_GAIN = 0.5  # of the mean distance: a smaller gain does not earn a patch and its neighbours another sweep
_NEIGHBOURS = np.array([[0, 1, 0], [1, 1, 1], [0, 1, 0]], np.uint8)
_NO_HINTS = np.empty((0, 0, 2), np.int32)


class UniformSearch:
    """PatchMatch on one level, spent where the patches fit worst. `hints` is a field whose places are tried once."""

    def __init__(self, matching: Matching, uniformity: float, hints: Ints | None, random: np.random.Generator) -> None:
        self._matching, self._random = matching, random
        device, lattice = matching.device, matching.lattice
        counts, stamps, _ = new_usage(matching.allowed, matching.size)
        self._counts, self._stamps = device.put(counts), [device.put(each) for each in stamps]
        self._usage = usage_in(self._counts, matching.allowed.shape, matching.size)
        self._hints = device.keep(_NO_HINTS) if hints is None else device.put(hints)
        self._corners, self._live = [device.keep(lattice.tops), device.keep(lattice.lefts)], device.put(matching.live)
        self._counted = device.full(matching.field.shape, np.int32, byte=0xFF)
        self._distances, self._total = device.full(matching.live.shape, np.int32), 0
        self._free, self._charge = _one_coat(matching.lattice), _charge(matching, uniformity)
        self._direction = 1
        field = device.put(matching.field)
        for phase in range(PHASES):
            self._tally(field, phase)

    def improve(self, active: Mask, sweeps: int) -> None:
        """Move the `active` cells to cheaper patches, and then those beside any that gained much."""
        matching = self._matching
        field = matching.device.put(matching.field)
        for _ in range(sweeps):
            gained = self._sweep(field, active) > int(_LEAST_GAIN * self._usual_distance())
            active = matching.live & (cv2.dilate(gained.view(np.uint8), _NEIGHBOURS) > 0)
            if not active.any():
                break
        matching.field = matching.device.get(field)

    def _sweep(self, field: DeviceArray, active: Mask) -> Ints:
        matching, device = self._matching, self._matching.device
        per_draw = max(1, int(self._usual_distance() / _DRAWS))
        octaves, seed = max(matching.allowed.shape).bit_length(), int(self._random.integers(2**32))
        marks, gains = device.put(active), device.full(active.shape, np.int32)
        cells, charges = (field, marks, *self._corners), (self._usage, self._free, self._charge)
        search = self._hints, self._distances, gains, per_draw, octaves
        for phase in range(PHASES)[:: self._direction]:
            work = matching.work(active[phase::PHASES])
            device.run(sweep, *cells, *matching.stacks, *charges, *search, phase, self._direction, seed, work=work)
            self._tally(field, phase)
        self._hints, self._direction = device.keep(_NO_HINTS), -self._direction
        self._total = device.get(self._distances).sum()
        return device.get(gains)

    def _usual_distance(self) -> float:
        """The mean, scaled down on coarse levels so that they search harder."""
        return float(self._total / np.count_nonzero(self._matching.live) / self._matching.level.scale)

    def _tally(self, field: DeviceArray, phase: int) -> None:
        if self._charge:
            self._matching.device.run(tally, field, self._counted, self._live, self._counts, *self._stamps, phase)


def _one_coat(lattice: Lattice) -> int:
    """The area that a patch shares with the others around it when they all continue one piece of paint."""
    along = lattice.size + 2 * sum(range(lattice.size - lattice.stride, 0, -lattice.stride))
    return along**2 - lattice.size**2


def _charge(matching: Matching, uniformity: float) -> int:
    """The cost of one unit of usage: `uniformity` over the usage that even use would give (equations 3.20 to 3.22).

    Even use is taken to be one coat at least. Otherwise a small target would pay for overlapping its own neighbours.
    """
    cells_per_patch = np.count_nonzero(matching.live) / np.count_nonzero(matching.allowed)
    even = max(cells_per_patch, matching.lattice.stride**-2) * matching.size**4
    return round(min(uniformity * matching.level.weights.unit / even * 2**CHARGE_BITS, 2**31))
