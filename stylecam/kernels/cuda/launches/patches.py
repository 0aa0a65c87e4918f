"""The kernels of Split & Match and quilting."""

from __future__ import annotations

import numpy as np

from stylecam.arrays import DeviceArray, Ints
from stylecam.kernels.cpu.launch import kernel
from stylecam.kernels.cpu.patches import blend, distances, labels, search
from stylecam.kernels.cuda.launcher import Launcher
from stylecam.kernels.cuda.program import Program, named

_PATCHES = Program("patches.cu", **named(distances, "SKETCH SHELF"), **named(blend, "FULL"))


def _shortlist(gpu: Launcher, sketches: DeviceArray, shelves: DeviceArray, chosen: DeviceArray) -> None:
    found = gpu.make(_PATCHES["browse"], (sketches.shape[0], shelves.shape[0]), sketches, shelves)
    gpu.launch(_PATCHES["rank"], found, chosen)


@kernel("i4[:,::1], i8[::1], i8[::1], i8[::1]")
def _number_waves(first: int, step: int, pairs: Ints, ends: Ints, starts: Ints, waves: Ints) -> None:
    """Put each node one wave after the last of its earlier neighbours. It runs on one thread."""
    for node in range(len(waves)):
        for end in ends[starts[node] : starts[node + 1]]:
            other = pairs[end >> 1, 1 - (end & 1)]
            if other < node:
                waves[node] = max(waves[node], waves[other] + 1)


def _propagate_beliefs(
    gpu: Launcher,
    data: DeviceArray,
    pairs: Ints,
    pairwise: DeviceArray,
    ends: Ints,
    starts: Ints,
    sweeps: int,
    chosen: DeviceArray,
) -> None:
    waves = np.zeros(data.shape[0], np.int64)
    _number_waves(pairs, ends, starts, waves)
    schedule = np.argsort(waves, kind="stable"), np.concatenate([[0], np.bincount(waves).cumsum()])
    scratch = gpu.full((len(ends), data.shape[1]), np.float32), gpu.empty(data.shape, np.float32)
    gpu.launch(_PATCHES["pass_messages"], data, pairs, pairwise, ends, starts, sweeps, *schedule, *scratch, chosen)


def _blend(gpu: Launcher, *arguments: DeviceArray) -> None:
    *patches, picture, covered = arguments
    sums = gpu.full((*covered.shape, 4), np.int32)
    gpu.launch(_PATCHES["spread_patches"], *patches, sums)
    gpu.launch(_PATCHES["average_patches"], sums, picture, covered)


PROGRAMS = [_PATCHES]
LAUNCHES = {
    search.shortlist: _shortlist,
    search.descend: _PATCHES["descend"],
    labels.disagreement: _PATCHES["disagreement"],
    labels.propagate_beliefs: _propagate_beliefs,
    blend.blend: _blend,
}
