"""PatchMatch (Barnes et al. 2009) with the occurrence term of Kaspar et al. 2015."""

from __future__ import annotations

import numpy as np

from stylecam.arrays import COLUMN, ROW, Corners, DeviceArray, Ints, Mask
from stylecam.kernels.cpu.launch import inlined, kernel
from stylecam.kernels.cpu.vectors.stacks import STAMP_LANES, Stack, add_stamp, prefetch, stack_distance

NEVER = 1 << 62  # a cost that anything beats
PHASES = 8  # a sweep takes every eighth row at once, and counts the paint's use in between
FORBIDDEN = 1 << 30  # in `usage`, marks a patch that may not be used
MOST_DRAWS = 32  # random steps that one cell takes in a sweep
_LISTED = 4  # candidates that are not random
CHARGE_BITS = 8  # `charge` is in 256ths
_SCRAMBLE = 0x9E3779B1  # near 2 ** 32 over the golden ratio: a second draw from the bits that also give the step


@inlined
def random_bits(seed: int, row: int, column: int, draw: int) -> int:
    """31 bits that depend on the arguments alone, whichever thread asks."""
    h = (seed + row * 0x2C1B3C6D + column * 0x297A2D39 + draw * 0x3D4D51CB) & 0xFFFFFFFF
    h = ((h ^ h >> 16) * 0x45D9F3B) & 0xFFFFFFFF
    h = ((h ^ h >> 15) * 0x45D9F3B) & 0xFFFFFFFF
    return (h ^ h >> 16) & 0x7FFFFFFF


@inlined
def random_step(bits: int, reach: int) -> int:
    """From -reach to reach, by the lowest 15 of `bits`."""
    return ((bits & 0x7FFF) * (2 * reach + 1) >> 15) - reach


@kernel(
    "i4[:,:,::1], b1[:,::1], i4[::1], i4[::1], u1[:,:,::1], u1[:,:,::1], i2[:,:,:], i8, i4[:,:], i8, i8, "
    "i4[:,:,::1], i4[:,::1], i4[:,::1], i8, i8, i8, i8, i8"
)
def sweep(
    first: int,
    step: int,
    field: Corners,
    active: Mask,
    tops: Ints,
    lefts: Ints,
    source: Stack,
    target: Stack,
    weights: Ints,
    size: int,
    usage: Ints,
    free: int,
    charge: int,
    hints: Corners,  # a place for each cell, or empty
    distances: Ints,  # of each cell's patch; they are renewed
    gains: Ints,  # gets the fall in each cell's cost
    per_draw: int,  # a cell takes one random step, and one more for each this much of its distance
    octaves: int,  # each step is within one of the first `octaves` powers of two
    phase: int,
    direction: int,  # of the scan, 1 or -1
    seed: int,
) -> None:
    """Move each active cell in the rows of one `phase` to the cheapest of its candidates.

    The cost of a place is its distance, plus `charge` times its `usage` by other cells beyond what is `free`.
    Candidates are the continuations of the cells behind this one, its hint, and random steps from its place.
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
            top, left, own_y, own_x = tops[i], lefts[j], np.int64(field[i, j, ROW]), np.int64(field[i, j, COLUMN])
            places[0, ROW], places[0, COLUMN] = own_y, own_x
            places[1, ROW], places[1, COLUMN] = field[i, behind, ROW], field[i, behind, COLUMN] + left - lefts[behind]
            places[2, ROW], places[2, COLUMN] = field[above, j, ROW] + top - tops[above], field[above, j, COLUMN]
            count = 3
            if len(hints):
                places[3, ROW], places[3, COLUMN], count = hints[i, j, ROW], hints[i, j, COLUMN], _LISTED
            # Most of the time would go in waiting for memory, so all random places are sent for before any is tried.
            for draw in range(min(1 + int(np.uint32(distances[i, j]) // np.uint32(per_draw)), MOST_DRAWS)):
                bits = random_bits(seed, row, column, draw)
                reach = 1 << ((bits * _SCRAMBLE & 0xFFFFFFFF) * octaves >> 32)
                y = min(max(own_y + random_step(bits, reach), 0), lowest)
                x = min(max(own_x + random_step(bits >> 16, reach), 0), rightmost)
                prefetch(usage, y, x)
                for down in range(2):
                    prefetch(source, y + down, x)
                    prefetch(source, y + down, x + size)
                places[np.uintp(count), ROW], places[np.uintp(count), COLUMN] = y, x
                count += 1

            own = best = NEVER
            best_y = best_x = -1
            for n in range(count):
                y, x = min(max(places[n, ROW], 0), lowest), min(max(places[n, COLUMN], 0), rightmost)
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
            field[i, j, ROW], field[i, j, COLUMN], gains[i, j] = best_y, best_x, min(own - best, 2**31 - 1)


def new_usage(allowed: Mask, size: int) -> tuple[Ints, Ints, Ints]:
    """For `tally`, counts with a margin, and the stamps that take a patch off them and put one on; for `sweep`, the
    view of the counts that is `usage`: the area that the patch at y, x shares with each cell's patch, summed.
    """
    tent = size - np.abs(np.arange(1 - size, size))
    stamps = np.zeros((2, len(tent), -(-len(tent) // STAMP_LANES) * STAMP_LANES), np.int32)
    stamps[..., : len(tent)] = -np.outer(tent, tent), np.outer(tent, tent)
    counts = np.zeros(np.add(allowed.shape, stamps.shape[1:]), np.int32)
    usage = np.asarray(usage_in(counts, allowed.shape, size))
    usage[~allowed] = FORBIDDEN
    return counts, stamps, usage


def usage_in(counts: DeviceArray, shape: tuple[int, ...], size: int) -> DeviceArray:
    return counts[size - 1 : size - 1 + shape[0], size - 1 : size - 1 + shape[1]]


@kernel("i4[:,:,::1], i4[:,:,::1], b1[:,::1], i4[:,::1], i4[:,::1], i4[:,::1], i8")
def tally(
    first: int, step: int, field: Corners, counted: Corners, live: Mask, counts: Ints, off: Ints, on: Ints, phase: int
) -> None:
    """Bring `counts` and `counted` up to date with the live cells in the rows of one `phase` of `field`.

    A cell that is not yet counted holds -1 in `counted`. Cells share their counts, so this runs on one thread.
    """
    for i in range(phase, field.shape[0], PHASES):
        row = np.uintp(i)
        for j in range(field.shape[1]):
            y, x = field[row, j, ROW], field[row, j, COLUMN]
            old_y, old_x = counted[row, j, ROW], counted[row, j, COLUMN]
            if live[row, j] and (y != old_y or x != old_x):
                if old_y >= 0:
                    add_stamp(counts, old_y, old_x, off)
                add_stamp(counts, y, x, on)
                counted[row, j, ROW], counted[row, j, COLUMN] = y, x
