"""PatchMatch (Barnes et al. 2009) with the occurrence term of Kaspar et al. 2015."""

from __future__ import annotations

import numpy as np

from stylecam.arrays import Array, Held, Ints, Mask
from stylecam.kernels.cpu.launch import inlined, kernel
from stylecam.kernels.cpu.repair import random_bits
from stylecam.kernels.cpu.vectors.stacks import STAMP_LANES, add_stamp, prefetch, stack_distance

PHASES = 8  # a sweep takes every eighth row at once, and counts the paint's use in between
FORBIDDEN = 1 << 30  # in `usage`, marks a patch that may not be used
MOST_DRAWS = 32
_LISTED = 4  # candidates that are not random
CHARGE_BITS = 8  # `charge` is in 256ths


@inlined
def random_step(bits: int, reach: int) -> int:
    """From -reach to reach, by the lowest 15 of `bits`."""
    return ((bits & 0x7FFF) * (2 * reach + 1) >> 15) - reach


@kernel(
    "i4[:,:,::1], b1[:,::1], i4[::1], i4[::1], u1[:,:,::1], u1[:,:,::1], i2[:,:,:], i8, i4[:,:], i8, i8, "
    "i4[:,:,::1], i4[:,::1], i4[:,::1], i8, i8, i8, i8, i8"
)
def sweep(
    first: int, step: int, field: Array, active: Array, tops: Array, lefts: Array, source: Array, target: Array,
    weights: Array, size: int, usage: Array, free: int, charge: int, hints: Array, distances: Array, gains: Array,
    per_draw: int, octaves: int, phase: int, direction: int, seed: int,
) -> None:  # fmt: skip
    """Move each active cell in the rows of one `phase` to the cheapest of its candidates.

    The cost of a place is its distance, plus `charge` times its `usage` by other cells beyond what is `free`.
    Candidates are the continuations of the cells behind this one along `direction` (1 or -1), the cell's place in
    `hints` unless that is empty, and random steps from its place, each within one of the first `octaves` powers of
    two. A cell takes one step, and one more for each `per_draw` of its entry in `distances`, which is then renewed.
    `gains` gets the fall in each cell's cost.
    """
    rows, columns = active.shape
    lowest, rightmost = usage.shape[0] - 1, usage.shape[1] - 1
    places = np.empty((_LISTED + MOST_DRAWS, 2), np.int64)
    for row in range(phase + first * PHASES, rows, step * PHASES):
        i, above = np.uintp(row), np.uintp(min(max(row - direction, 0), rows - 1))
        for column in range(0 if direction > 0 else columns - 1, columns if direction > 0 else -1, direction):
            j, behind = np.uintp(column), np.uintp(min(max(column - direction, 0), columns - 1))
            if not active[i, j]:
                continue
            top, left, own_y, own_x = tops[i], lefts[j], np.int64(field[i, j, 0]), np.int64(field[i, j, 1])
            places[0, 0], places[0, 1] = own_y, own_x
            places[1, 0], places[1, 1] = field[i, behind, 0], field[i, behind, 1] + left - lefts[behind]
            places[2, 0], places[2, 1] = field[above, j, 0] + top - tops[above], field[above, j, 1]
            count = 3
            if len(hints):
                places[3, 0], places[3, 1], count = hints[i, j, 0], hints[i, j, 1], _LISTED
            # Most of the time would go in waiting for memory, so all random places are sent for before any is tried.
            for draw in range(min(1 + int(np.uint32(distances[i, j]) // np.uint32(per_draw)), MOST_DRAWS)):
                bits = random_bits(seed, row, column, draw)
                reach = 1 << ((bits * 0x9E3779B1 & 0xFFFFFFFF) * octaves >> 32)
                y = min(max(own_y + random_step(bits, reach), 0), lowest)
                x = min(max(own_x + random_step(bits >> 16, reach), 0), rightmost)
                prefetch(usage, y, x)
                for down in range(2):
                    prefetch(source, y + down, x)
                    prefetch(source, y + down, x + size)
                places[np.uintp(count), 0], places[np.uintp(count), 1] = y, x
                count += 1

            own = best = 1 << 62
            best_y = best_x = -1
            for n in range(count):
                y, x = min(max(places[n, 0], 0), lowest), min(max(places[n, 1], 0), rightmost)
                used = usage[np.uintp(y), np.uintp(x)]
                if used >= FORBIDDEN or (y == best_y and x == best_x):
                    continue
                own_share = max(size - abs(y - own_y), 0) * max(size - abs(x - own_x), 0)
                cost = max(used - own_share - free, 0) * charge >> CHARGE_BITS
                if cost < best:
                    distance = stack_distance(target, weights, top, left, source, y, x, size, best - cost)
                    if cost + distance < best:
                        best, best_y, best_x = cost + distance, y, x
                        distances[i, j] = distance
                if n == 0:
                    own = best
            field[i, j, 0], field[i, j, 1], gains[i, j] = best_y, best_x, min(own - best, 2**31 - 1)


def new_usage(allowed: Mask, size: int) -> tuple[Ints, Ints, Ints]:
    """For `tally`, counts with a margin, and the stamps that take a patch off them and put one on; for `sweep`, the
    view of the counts that is `usage`: the area that the patch at y, x shares with each cell's patch, summed.
    """
    tent = size - np.abs(np.arange(1 - size, size))
    stamps = np.zeros((2, len(tent), -(-len(tent) // STAMP_LANES) * STAMP_LANES), np.int32)
    stamps[..., : len(tent)] = -np.outer(tent, tent), np.outer(tent, tent)
    counts = np.zeros(np.add(allowed.shape, stamps.shape[1:]), np.int32)
    usage = usage_in(counts, allowed.shape, size)
    usage[~allowed] = FORBIDDEN
    return counts, stamps, usage


def usage_in(counts: Held, shape: tuple[int, ...], size: int) -> Held:
    return counts[size - 1 : size - 1 + shape[0], size - 1 : size - 1 + shape[1]]


@kernel("i4[:,:,::1], i4[:,:,::1], b1[:,::1], i4[:,::1], i4[:,::1], i4[:,::1], i8")
def tally(
    first: int, step: int, field: Array, counted: Array, live: Array, counts: Array, off: Array, on: Array, phase: int
) -> None:
    """Bring `counts` and `counted` up to date with the live cells in the rows of one `phase` of `field`.

    A cell that is not yet counted holds -1 in `counted`. Cells share their counts, so this runs on one thread.
    """
    for i in range(phase, field.shape[0], PHASES):
        row = np.uintp(i)
        for j in range(field.shape[1]):
            y, x, old_y, old_x = field[row, j, 0], field[row, j, 1], counted[row, j, 0], counted[row, j, 1]
            if live[row, j] and (y != old_y or x != old_x):
                if old_y >= 0:
                    add_stamp(counts, old_y, old_x, off)
                add_stamp(counts, y, x, on)
                counted[row, j, 0], counted[row, j, 1] = y, x
