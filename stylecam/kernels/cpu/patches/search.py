"""Finding the patches of a source that are nearest to given ones: by their sketches first, then by their pixels."""

from __future__ import annotations

import numpy as np

from stylecam.arrays import COLUMN, ROW, Corners, Ints, Mask, Pixels
from stylecam.kernels.cpu.launch import inlined, kernel
from stylecam.kernels.cpu.patches.distances import SHELF, block_distance, nearest_on_shelf

FAR = 2**62  # a cost that anything beats
_BATCH = 32  # sketches that are compared with some shelves while those are in the nearest cache
_CACHED = 24  # shelves that fit there
_INDEX_BITS = 32  # a key of the shortlist is a distance, with the sketch's index in this many bits below it


@inlined
def _mean(sums: Ints, top: int, left: int, side: int, channel: int, gain: int) -> int:
    above, below, before, after = np.uintp(top), np.uintp(top + side), np.uintp(left), np.uintp(left + side)
    total = sums[below, after, channel] - sums[below, before, channel]
    total -= sums[above, after, channel] - sums[above, before, channel]
    return int(total * (gain / (side * side)) + 0.5)


@kernel("i4[:,:,::1], i4[:,::1], i8, i2[:,::1]")
def sketch(first: int, step: int, sums: Ints, corners: Corners, side: int, sketches: Ints) -> None:
    """Sum up each patch, from the integral picture `sums`: 4 x 4 means of channel 0, then 2 x 2 of each other one.

    The latter are doubled, since each stands for four times the area.
    """
    quarter, half = side // 4, side // 2
    for n in range(first, len(corners), step):
        y, x = corners[n, ROW], corners[n, COLUMN]
        for k in range(16):
            sketches[n, k] = _mean(sums, y + k // 4 * quarter, x + k % 4 * quarter, quarter, 0, 1)
        for k in range(12):
            sketches[n, 16 + k] = _mean(sums, y + k // 2 % 2 * half, x + k % 2 * half, half, 1 + k // 4, 2)


@kernel("i2[:,::1], i2[:,:,:,::1], i4[:,::1]")
def shortlist(first: int, step: int, sketches: Ints, shelves: Ints, chosen: Ints) -> None:
    """For each sketch, the nearest one of each shelf, and of those the nearest few: shelf * SHELF + place, best first.

    There are at least as many shelves as `chosen` has columns.
    """
    count = chosen.shape[1]
    keys = np.empty((_BATCH, count), np.int64)
    for start in range(first * _BATCH, len(sketches), step * _BATCH):
        keys[:], batch = FAR, min(_BATCH, len(sketches) - start)
        for low in range(0, len(shelves), _CACHED):
            for n in range(batch):
                worst = (keys[n, count - 1] >> _INDEX_BITS) * SHELF
                for shelf in range(low, min(low + _CACHED, len(shelves))):
                    found = nearest_on_shelf(sketches, start + n, shelves, shelf)
                    if found < worst:
                        key, at = (found // SHELF << _INDEX_BITS) + shelf * SHELF + found % SHELF, count - 1
                        while at > 0 and keys[n, at - 1] > key:
                            keys[n, at] = keys[n, at - 1]
                            at -= 1
                        keys[n, at] = key
                        worst = (keys[n, count - 1] >> _INDEX_BITS) * SHELF
        for n in range(batch):
            for k in range(count):
                chosen[start + n, k] = keys[n, k] & (1 << _INDEX_BITS) - 1


@kernel("u1[:,:,::1], i4[:,::1], u1[:,:,::1], b1[:,::1], i8, i8, i4[:,:,::1], i8[:,::1]")
def descend(
    first: int,
    step: int,
    target: Pixels,
    places: Corners,  # of the patches of `target`
    source: Pixels,
    allowed: Mask,
    side: int,
    reach: int,
    corners: Corners,  # several in `source` for each place
    costs: Ints,
) -> None:
    """Move each of `corners` downhill, in steps of `reach` and then of half as much each time, and note its cost.

    At each length it tries up, down, left and right in turn, and keeps to corners that are `allowed`.
    """
    for n in range(first, len(places), step):
        top, left = places[n, ROW], places[n, COLUMN]
        for k in range(corners.shape[1]):
            y, x = np.int64(corners[n, k, ROW]), np.int64(corners[n, k, COLUMN])
            least, length = block_distance(target, top, left, source, y, x, side, side), reach
            while length:
                for down, across in ((-1, 0), (1, 0), (0, -1), (0, 1)):
                    v, u = y + down * length, x + across * length
                    if 0 <= v < allowed.shape[0] and 0 <= u < allowed.shape[1] and allowed[v, u]:
                        cost = block_distance(target, top, left, source, v, u, side, side)
                        if cost < least:
                            least, y, x = cost, v, u
                length //= 2
            corners[n, k, ROW], corners[n, k, COLUMN], costs[n, k] = y, x, least


@kernel("i4[:,:,::1], i8[:,::1], i8, i8[:,::1]")
def space_out(first: int, step: int, corners: Corners, costs: Ints, spacing: int, chosen: Ints) -> None:
    """Choose the cheapest corners, each at least `spacing` from those before it. If they run out, the best repeats."""
    left = np.empty(corners.shape[1], np.int64)
    for n in range(first, len(corners), step):
        left[:] = costs[n]
        for k in range(chosen.shape[1]):
            best = np.argmin(left)
            chosen[n, k] = best if left[best] < FAR else chosen[n, 0]
            left[best] = FAR
            for other in range(len(left)):
                down = corners[n, other, ROW] - corners[n, best, ROW]
                across = corners[n, other, COLUMN] - corners[n, best, COLUMN]
                if down * down + across * across < spacing * spacing:
                    left[other] = FAR
