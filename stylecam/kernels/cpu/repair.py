"""Searching a field of patches, painting it, and fading to the result.

A field has the shape (rows, columns, 2): for the patch whose corner is at CELL * (row, column) on the canvas, the
ROW and COLUMN of its corner in the source. A canvas of (rows + 1) * CELL pixels therefore holds `rows` patches.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from stylecam.arrays import COLUMN, ROW, TONE, Bytes, Ints, Mask, Pixels
from stylecam.kernels.cpu.launch import borrowing, inlined, kernel
from stylecam.kernels.cpu.vectors.patches import aim_patch, blend_block, patch_distance
from stylecam.kernels.geometry import CELL, PATCH

CellField = NDArray[np.int16]

COST, GUIDE, PULL, SLACK = range(4)  # rows of `weights`: the whole cost, its guided share, and `aim_patch`'s two
INSISTENCE = 2  # in `expected`, after ROW and COLUMN: the cost of each squared pixel of straying from there
NEIGHBOURS = ((0, -1), (0, 1), (-1, 0), (1, 0), (0, -3), (0, 3), (-3, 0), (3, 0))  # the adjacent four first
NEAR_REACHES = (1, 2, 6)  # of random steps from the best place so far
FARTHEST_STRAY = 256  # squared pixels; straying further from the expected place costs no more
NEVER = 1 << 62  # a cost that anything beats
_FADE_BITS = 7  # a step's share is in 128ths, so that its product with a gap fits 16 bits
_FADE_SHARES = np.array([0, *((1 << _FADE_BITS) // np.arange(1, 256))], np.int16)  # by the steps that are left


@inlined
def random_bits(seed: int, row: int, column: int, draw: int) -> int:
    """31 bits that depend on the arguments alone, whichever thread asks."""
    h = (seed + row * 0x2C1B3C6D + column * 0x297A2D39 + draw * 0x3D4D51CB) & 0xFFFFFFFF
    h = ((h ^ h >> 16) * 0x45D9F3B) & 0xFFFFFFFF
    h = ((h ^ h >> 15) * 0x45D9F3B) & 0xFFFFFFFF
    return (h ^ h >> 16) & 0x7FFFFFFF


@kernel("i2[:,:,::1], b1[:,::1], u1[:,:,::1], u1[:,:,::1], u1[:,:,::1], i2[:,::1], i4[:,::1]")
def misfit(
    first: int,
    step: int,
    field: CellField,
    active: Mask,
    source: Pixels,
    paint: Pixels,
    wanted: Pixels,
    weights: Ints,
    out: Ints,
) -> None:
    """How badly each active cell's patch fits the wanted picture."""
    patch = np.empty((PATCH, PATCH, 4), np.uint8)
    for i in range(first, field.shape[0], step):
        for j in range(field.shape[1]):
            if active[i, j]:
                aim_patch(patch, paint, wanted, i * CELL, j * CELL, weights, PULL)
                out[i, j] = patch_distance(patch, source, field[i, j, ROW], field[i, j, COLUMN], weights, GUIDE)


@kernel(
    "i2[:,:,::1], b1[:,::1], u1[:,:,::1], u1[:,:,::1], u1[:,:,::1], i2[:,::1], "
    "i4[:,::1], i2[:,:,::1], i4[:,:,::1], i8, i8, i8, i8, i8"
)
def search(
    first: int,
    step: int,
    field: CellField,
    active: Mask,
    source: Pixels,
    paint: Pixels,
    wanted: Pixels,
    weights: Ints,
    toll: Ints,
    by_tone: Ints,  # places, in rows from dark to light
    expected: Ints,
    seam: int,
    content: int,  # a cell whose misfit is below this takes no random places: it may shift a seam but opens none
    draws: int,  # places to try from `by_tone`
    parity: int,  # the chequerboard's colour
    seed: int,
) -> None:
    """Move each active cell on one colour of a chequerboard to the cheapest of its candidates.

    The cost of a place is its distance from the paint that is there, moved towards the wanted picture; plus the
    place's `toll`; plus `seam` for each adjacent cell that it does not continue; plus its squared distance from the
    `expected` place times that one's INSISTENCE. Candidates are the continuations of neighbours (Ashikhmin 2001), the
    expected place, random places of about the right tone, and small steps from the best (PatchMatch).
    Every neighbour lies on the other colour, so cells read nothing that this call writes.
    """
    rows, columns = active.shape
    lowest, rightmost = source.shape[0] - PATCH, source.shape[1] - PATCH
    patch = np.empty((PATCH, PATCH, 4), np.uint8)
    continued = np.empty((len(NEIGHBOURS), 2), np.int64)
    listed = len(NEIGHBOURS) + 2
    for i in range(first, rows, step):
        for j in range((i + parity) & 1, columns, 2):
            if not active[i, j]:
                continue
            aim_patch(patch, paint, wanted, i * CELL, j * CELL, weights, PULL)
            tone = (np.int64(patch[2, 2, TONE]) + patch[2, 5, TONE] + patch[5, 2, TONE] + patch[5, 5, TONE]) // 4
            for n, (down, across) in enumerate(NEIGHBOURS):
                if not (0 <= i + down < rows and 0 <= j + across < columns):
                    down = across = 0
                continued[n, ROW] = field[i + down, j + across, ROW] - down * CELL
                continued[n, COLUMN] = field[i + down, j + across, COLUMN] - across * CELL

            best, best_y, best_x = np.int64(NEVER), np.int64(-1), np.int64(-1)
            fits = patch_distance(patch, source, field[i, j, ROW], field[i, j, COLUMN], weights, GUIDE) < content
            for n in range(listed if fits else listed + draws + len(NEAR_REACHES)):
                if n == 0:
                    y, x = np.int64(field[i, j, ROW]), np.int64(field[i, j, COLUMN])
                elif n < listed - 1:
                    y, x = continued[n - 1, ROW], continued[n - 1, COLUMN]
                elif n < listed:
                    if expected[i, j, INSISTENCE] == 0:
                        continue
                    y, x = np.int64(expected[i, j, ROW]), np.int64(expected[i, j, COLUMN])
                elif n < listed + draws:
                    place = random_bits(seed, i, j, n) % by_tone.shape[1]
                    tone_bin = tone * by_tone.shape[0] >> 8
                    y, x = np.int64(by_tone[tone_bin, place, ROW]), np.int64(by_tone[tone_bin, place, COLUMN])
                else:
                    bits, reach = random_bits(seed, i, j, n), NEAR_REACHES[n - listed - draws]
                    y = best_y + ((bits & 0x7FFF) * (2 * reach + 1) >> 15) - reach
                    x = best_x + ((bits >> 16) * (2 * reach + 1) >> 15) - reach
                y, x = min(max(y, 0), lowest), min(max(x, 0), rightmost)
                if y == best_y and x == best_x:
                    continue
                stray = (y - expected[i, j, ROW]) ** 2 + (x - expected[i, j, COLUMN]) ** 2
                cost = toll[y, x] + min(stray, FARTHEST_STRAY) * expected[i, j, INSISTENCE]
                for side in range(4):
                    if y != continued[side, ROW] or x != continued[side, COLUMN]:
                        cost += seam
                if cost < best:
                    cost += patch_distance(patch, source, y, x, weights, COST)
                    if cost < best:
                        best, best_y, best_x = cost, y, x
            field[i, j, ROW], field[i, j, COLUMN] = best_y, best_x


@kernel("i2[:,:,::1], b1[:,::1], i2[:,:,::1], b1[:,::1], i8, i8")
def inherit(
    first: int, step: int, coarse: CellField, moved: Mask, fine: CellField, inherited: Mask, lowest: int, rightmost: int
) -> None:
    """Hand the places of `moved` cells down to a field of twice the resolution, and mark who got one.

    A cell midway between two parents follows either, by a fixed draw, so that seams are not ruled lines.
    """
    for i in range(first, fine.shape[0], step):
        for j in range(fine.shape[1]):
            bits = random_bits(0, i >> 1, j >> 1, 0)
            row = min(max((i - (bits & 1)) >> 1, 0), coarse.shape[0] - 1)
            column = min(max((j - (bits >> 1 & 1)) >> 1, 0), coarse.shape[1] - 1)
            inherited[i, j] = moved[row, column]
            if moved[row, column]:
                fine[i, j, ROW] = min(max(2 * coarse[row, column, ROW] + (i - 2 * row) * CELL, 0), lowest)
                fine[i, j, COLUMN] = min(max(2 * coarse[row, column, COLUMN] + (j - 2 * column) * CELL, 0), rightmost)


@kernel("i2[:,:,::1], b1[:,::1], u1[:,:,::1], u1[:,:,::1], u1[:,::1], i8")
def vote(
    first: int, step: int, field: CellField, moved: Mask, source: Pixels, paint: Pixels, fading: Bytes, frames: int
) -> None:
    """Repaint each block that lies under a `moved` patch, and set its countdown in `fading` to `frames`."""
    rows, columns = moved.shape
    corners = np.empty((4, 2), np.int64)
    for i in range(first, rows + 1, step):
        above, below = max(i - 1, 0), min(i, rows - 1)
        for j in range(columns + 1):
            left, right = max(j - 1, 0), min(j, columns - 1)
            if moved[above, left] | moved[above, right] | moved[below, left] | moved[below, right]:
                for k in range(4):
                    row, column = below if k & 2 else above, right if k & 1 else left
                    corners[k, ROW] = field[row, column, ROW] + (i - row) * CELL
                    corners[k, COLUMN] = field[row, column, COLUMN] + (j - column) * CELL
                blend_block(paint, i * CELL, j * CELL, source, corners)
                fading[i, j] = frames


@borrowing
def _step(paint: Bytes, shown: Bytes, shares: Ints, start: int, end: int) -> None:
    for x in range(start, end):
        gap = np.int16(paint[x]) - np.int16(shown[x])
        shown[x] += np.int16(gap * shares[x] + (1 << _FADE_BITS - 1)) >> _FADE_BITS


@kernel("u1[:,::1], u1[:,::1], u1[:,::1]")
def fade(first: int, step: int, paint: Bytes, shown: Bytes, fading: Bytes) -> None:
    """Move each counting block of `shown` one even step towards `paint`; the last step lands on it exactly.

    Both pictures come with their channels folded into the rows.
    """
    shares = np.empty((fading.shape[1], 4 * CELL), np.int16)
    for i in range(first, fading.shape[0], step):
        counts, start, end = fading[i], fading.shape[1], 0
        for j in range(len(counts)):
            start, end = min(start, j if counts[j] else len(counts)), max(end, j + 1 if counts[j] else 0)
        for j in range(np.uintp(start), np.uintp(end)):
            share = _FADE_SHARES[counts[j]]
            for lane in range(4 * CELL):
                shares[j, lane] = share
            counts[j] -= counts[j] > 0
        for y in range(i * CELL, (i + 1) * CELL):
            _step(paint[y], shown[y], shares.reshape(-1), np.uintp(4 * CELL * start), np.uintp(4 * CELL * end))
