"""PatchMatch (Barnes et al. 2009) with the occurrence term of Kaspar et al. 2015."""

from __future__ import annotations

import numpy as np

from stylecam.arrays import Array
from stylecam.kernels.cpu.launch import inlined, kernel
from stylecam.kernels.cpu.repair import random_bits
from stylecam.kernels.cpu.vectors.stacks import stack_distance

PHASES = 8  # a sweep takes every eighth row at once, and counts the paint's use in between
FORBIDDEN = 1 << 30  # in `usage`, marks a patch that may not be used
CHARGE_BITS = 8  # `charge` is in 256ths


@inlined
def random_step(bits: int, reach: int) -> int:
    """From -reach to reach, by the lowest 15 of `bits`."""
    return ((bits & 0x7FFF) * (2 * reach + 1) >> 15) - reach


@kernel(
    "i4[:,:,::1], b1[:,::1], i4[::1], i4[::1], u1[:,:,::1], u1[:,:,::1], i2[:,:,:], i8, "
    "i4[:,::1], i8, i4[:,:,::1], i8, i8, i8, i8, i8"
)
def sweep(
    first: int, step: int, field: Array, active: Array, tops: Array, lefts: Array, source: Array, target: Array,
    weights: Array, size: int, usage: Array, charge: int, hints: Array, draws: int, octaves: int, phase: int,
    direction: int, seed: int,
) -> None:  # fmt: skip
    """Move each active cell in the rows of one `phase` to the cheapest of its candidates.

    The cost of a place is its distance plus `charge` times its `usage` by other cells. Candidates are the
    continuations of the cells behind this one along `direction` (1 or -1), the cell's place in `hints` unless that
    is empty, and `draws` random steps from the best, each within one of the first `octaves` powers of two.
    """
    rows, columns = active.shape
    lowest, rightmost = usage.shape[0] - 1, usage.shape[1] - 1
    for i in range(phase + first * PHASES, rows, step * PHASES):
        top, above = tops[i], min(max(i - direction, 0), rows - 1)
        for j in range(0 if direction > 0 else columns - 1, columns if direction > 0 else -1, direction):
            if not active[i, j]:
                continue
            left, behind = lefts[j], min(max(j - direction, 0), columns - 1)
            own_y, own_x = np.int64(field[i, j, 0]), np.int64(field[i, j, 1])
            best, best_y, best_x = np.int64(1 << 62), np.int64(-1), np.int64(-1)
            for n in range(4 + draws):
                if n == 0:
                    y, x = own_y, own_x
                elif n == 1:
                    y, x = np.int64(field[i, behind, 0]), field[i, behind, 1] + left - lefts[behind]
                elif n == 2:
                    y, x = field[above, j, 0] + top - tops[above], np.int64(field[above, j, 1])
                elif n == 3:
                    if len(hints) == 0:
                        continue
                    y, x = np.int64(hints[i, j, 0]), np.int64(hints[i, j, 1])
                else:
                    bits = random_bits(seed, i, j, n)
                    reach = 1 << (random_bits(seed, i, 0, n) * octaves >> 31)
                    y, x = best_y + random_step(bits, reach), best_x + random_step(bits >> 16, reach)
                y, x = min(max(y, 0), lowest), min(max(x, 0), rightmost)
                if y == best_y and x == best_x:
                    continue
                used = usage[np.uintp(y), np.uintp(x)]
                if used >= FORBIDDEN:
                    continue
                own_share = max(size - abs(y - own_y), 0) * max(size - abs(x - own_x), 0)
                cost = (used - own_share) * charge >> CHARGE_BITS
                if cost < best:
                    cost += stack_distance(target, weights, top, left, source, y, x, size)
                    if cost < best:
                        best, best_y, best_x = cost, y, x
            field[i, j, 0], field[i, j, 1] = best_y, best_x


@kernel("i4[:,:,::1], i4[:,:,::1], b1[:,::1], i4[:,::1], i8, i8")
def tally(
    first: int, step: int, field: Array, counted: Array, live: Array, usage: Array, size: int, phase: int
) -> None:
    """Bring `usage` and `counted` up to date with the rows of one `phase` of `field`. Run it on one thread.

    usage[y, x] is the area that the patch at y, x shares with each counted cell's patch, summed. A cell that is not
    yet counted holds -1 in `counted`.
    """
    for i in range(phase, field.shape[0], PHASES):
        for j in range(field.shape[1]):
            if not live[i, j] or (field[i, j, 0] == counted[i, j, 0] and field[i, j, 1] == counted[i, j, 1]):
                continue
            for sign in range(1 if counted[i, j, 0] < 0 else -1, 2, 2):
                if sign > 0:
                    counted[i, j, 0], counted[i, j, 1] = field[i, j, 0], field[i, j, 1]
                y, x = counted[i, j, 0], counted[i, j, 1]
                for row in range(max(y - size + 1, 0), min(y + size, usage.shape[0])):
                    height = sign * (size - abs(row - y))
                    for column in range(max(x - size + 1, 0), min(x + size, usage.shape[1])):
                        usage[np.uintp(row), np.uintp(column)] += height * (size - abs(column - x))
