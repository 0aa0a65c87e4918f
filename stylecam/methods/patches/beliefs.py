"""Loopy belief propagation."""

from __future__ import annotations

import numpy as np

from stylecam.arrays import Floats, Ints
from stylecam.kernels import call
from stylecam.kernels.cpu.patches.labels import propagate_beliefs


def belief_propagation(data: Floats, pairs: Ints, pairwise: Floats, sweeps: int = 3) -> Ints:
    """A label for each node, such that the sum of the costs is low. On a tree, given sweeps enough, it is the least.

    data[n, a] is the cost of label a at node n, and pairwise[e, a, b] that of a at pairs[e, 0] with b at pairs[e, 1].
    Costs are finite. A sweep passes every message once.
    """
    ends = np.argsort(pairs.ravel(), kind="stable")
    starts = np.searchsorted(pairs.ravel()[ends], np.arange(len(data) + 1))
    labels = np.zeros(len(data), np.int64)
    data, pairwise = (np.ascontiguousarray(each, np.float32) for each in (data, pairwise))
    call(propagate_beliefs, data, np.ascontiguousarray(pairs, np.int32), pairwise, ends, starts, sweeps, labels)
    return labels
