"""Choosing one candidate for each leaf: what neighbours' candidates cost together, and belief propagation."""

from __future__ import annotations

import numpy as np

from stylecam.arrays import COLUMN, ROW, Corners, Floats, Ints, Pixels
from stylecam.kernels.cpu.launch import inlined, kernel
from stylecam.kernels.cpu.patches.distances import block_distance


@kernel("u1[:,:,::1], i4[:,:,::1], i4[:,::1], i4[:,::1], f4[:,:,::1]")
def disagreement(
    first: int, step: int, source: Pixels, offsets: Corners, pairs: Ints, boxes: Ints, costs: Floats
) -> None:
    """costs[e, a, b]: the RMS distance between candidates a and b of the leaves pairs[e], over boxes[e].

    A box is top, left, rows, columns in the picture, and offsets[leaf, candidate] leads from there into `source`.
    """
    count = offsets.shape[1]
    for e in range(first, len(pairs), step):
        i, j = pairs[e, 0], pairs[e, 1]
        top, left, rows, columns = boxes[e, 0], boxes[e, 1], boxes[e, 2], boxes[e, 3]
        for a in range(count):
            y, x = top + offsets[i, a, ROW], left + offsets[i, a, COLUMN]
            for b in range(count):
                v, u = top + offsets[j, b, ROW], left + offsets[j, b, COLUMN]
                costs[e, a, b] = block_distance(source, y, x, source, v, u, rows, columns)
        for a in range(count):
            for b in range(count):
                costs[e, a, b] = np.sqrt(costs[e, a, b] / np.float32(rows * columns))


@kernel("i4[:,:,::1], i4[:,::1], f4[::1], f4, f4[:,:,::1]")
def add_repetition(
    first: int, step: int, corners: Corners, pairs: Ints, reach: Floats, weight: float, costs: Floats
) -> None:
    """Add `weight` to costs[e, a, b] where both candidates are one spot, falling to nothing when reach[e] apart."""
    count = corners.shape[1]
    for e in range(first, len(pairs), step):
        i, j, scale = pairs[e, 0], pairs[e, 1], 1 / reach[e] ** 2
        for a in range(count):
            for b in range(count):
                down, across = corners[i, a, ROW] - corners[j, b, ROW], corners[i, a, COLUMN] - corners[j, b, COLUMN]
                costs[e, a, b] += weight * max(0.0, 1 - (down * down + across * across) * scale)


@inlined
def _send(belief: Floats, pairwise: Floats, messages: Floats, end: int, scratch: Floats) -> None:
    """Renew the message that leaves by `end`. messages[end] is the one that arrives there."""
    count, edge, out = len(belief), end >> 1, end ^ 1
    scratch[:] = np.inf
    for a in range(count):
        own = belief[a] - messages[end, a]
        if end & 1:
            for b in range(count):
                scratch[b] = min(scratch[b], own + pairwise[edge, b, a])
        else:
            for b in range(count):
                scratch[b] = min(scratch[b], own + pairwise[edge, a, b])
    least = scratch[0]
    for b in range(count):
        least = min(least, scratch[b])
    for b in range(count):
        messages[out, b] = scratch[b] - least


@kernel("f4[:,::1], i4[:,::1], f4[:,:,::1], i8[::1], i8[::1], i8, i8[::1]")
def propagate_beliefs(
    first: int,
    step: int,
    data: Floats,  # the cost of each label at each node
    pairs: Ints,  # the two nodes of each edge
    pairwise: Floats,  # the cost of each two labels on each edge
    ends: Ints,  # end 2e + k is where edge e meets the node pairs[e, k]
    starts: Ints,  # the ends of node n are ends[starts[n] : starts[n + 1]]
    sweeps: int,
    labels: Ints,
) -> None:
    """Min-sum belief propagation, in sweeps that go forth and back over the nodes. It runs on one thread.

    Each node is at last labelled given the nodes before it, so that ties cannot split neighbours.
    """
    if first:
        return
    nodes, count = data.shape
    messages = np.zeros((2 * len(pairs), count), np.float32)
    belief, scratch = np.empty(count, np.float32), np.empty(count, np.float32)
    for sweep in range(2 * sweeps):
        for turn in range(nodes):
            node = nodes - 1 - turn if sweep & 1 else turn
            for a in range(count):
                belief[a] = data[node, a]
            for at in range(starts[node], starts[node + 1]):
                for a in range(count):
                    belief[a] += messages[ends[at], a]
            for at in range(starts[node], starts[node + 1]):
                end = ends[at]
                if (pairs[end >> 1, 1 - (end & 1)] < node) == (sweep & 1):
                    _send(belief, pairwise, messages, end, scratch)
    for node in range(nodes):
        for a in range(count):
            belief[a] = data[node, a]
        for at in range(starts[node], starts[node + 1]):
            end = ends[at]
            edge, other = end >> 1, pairs[end >> 1, 1 - (end & 1)]
            for a in range(count):
                if other > node:
                    belief[a] += messages[end, a]
                else:
                    belief[a] += pairwise[edge, labels[other], a] if end & 1 else pairwise[edge, a, labels[other]]
        labels[node] = np.argmin(belief)
