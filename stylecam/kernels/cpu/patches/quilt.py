"""Sewing patches to one another along the cheapest cut. Each depends on those before it, so one thread does all."""

from __future__ import annotations

import numba
import numpy as np

from stylecam.arrays import COLUMN, ROW, Bytes, Corners, Ints, Mask, Pixels
from stylecam.kernels.cpu.launch import inlined, kernel
from stylecam.kernels.cpu.patches.distances import block_distance

REMEMBERED = 8  # leaf sides within which a repeat is charged for
_PAINTED = 3  # the channel of `canvas` that is 1 where it has paint
_called = numba.njit(error_model="numpy")


@_called
def cheapest_cut(errors: Ints, length: int, width: int, path: Ints) -> None:
    """The path down errors[:length, :width] of least sum, moving a column at most a row. It overwrites `errors`."""
    for row in range(length - 2, -1, -1):
        for at in range(width):
            below = min(errors[row + 1, max(at - 1, 0)], errors[row + 1, at], errors[row + 1, min(at + 1, width - 1)])
            errors[row, at] += below
    low, high = 0, width
    for row in range(length):
        best = low
        for at in range(low + 1, high):
            if errors[row, at] < errors[row, best]:
                best = at
        path[row], low, high = best, max(best - 1, 0), min(best + 2, width)


@inlined
def _turned(border: int, along: int, depth: int, span: int) -> tuple[int, int]:
    """Row and column of the pixel `depth` in from the left, right, upper or lower border of a square."""
    inward = span - 1 - depth if border & 1 else depth
    return (along, inward) if border < 2 else (inward, along)


@_called
def _sew(patch: Bytes, span: int, width: int, canvas: Pixels, top: int, left: int, scratch: tuple) -> None:
    """Lay `patch` on `canvas`, cut along each border within `width`. A pixel on a cut is the mean of old and new."""
    errors, path, halves = scratch
    halves[:span, :span] = 2
    for border in range(4 if width else 0):
        for along in range(span):
            for depth in range(width):
                y, x = _turned(border, along, depth, span)
                v, u, error = np.uintp(top + y), np.uintp(left + x), 0
                if canvas[v, u, _PAINTED]:
                    for channel in range(3):
                        error += (np.int64(canvas[v, u, channel]) - patch[y, x, channel]) ** 2
                errors[along, depth] = error
        cheapest_cut(errors, span, width, path)
        for along in range(span):
            for depth in range(path[along] + 1):
                y, x = _turned(border, along, depth, span)
                halves[y, x] = min(halves[y, x], depth == path[along])
    for y in range(span):
        for x in range(span):
            v, u = np.uintp(top + y), np.uintp(left + x)
            new = np.int64(halves[y, x]) if canvas[v, u, _PAINTED] else 2
            for channel in range(3):
                canvas[v, u, channel] = (new * patch[y, x, channel] + (2 - new) * canvas[v, u, channel] + 1) >> 1
            canvas[v, u, _PAINTED] = 1


@_called
def _misfit(
    source: Pixels, y: int, x: int, shift: Ints, span: int, width: int, canvas: Pixels, top: int, left: int
) -> float:
    """The RMS distance between a patch and the paint already under its border, on every other row."""
    total = count = 0
    for row in range(0, span, 2):
        column = 0
        while column < span:
            if column == width and width <= row < span - width:
                column = max(column, span - width)
                if column == span:
                    break
            v, u = np.uintp(top + row), np.uintp(left + column)
            if canvas[v, u, _PAINTED]:
                count += 1
                for channel in range(3):
                    here = np.int64(source[np.uintp(y + row), np.uintp(x + column), channel]) + shift[channel]
                    total += (here - canvas[v, u, channel]) ** 2
            column += 1
    return np.sqrt(total / max(count, 1))


@inlined
def _repeat(laid: Corners, i: int, j: int, y: int, x: int, side: int) -> float:
    """One over the distance, in sides, from leaf i, j to the nearest earlier one that shows much the same patch."""
    nearest = np.inf
    for v in range(max(0, i - REMEMBERED), i + 1):
        for u in range(max(0, j - REMEMBERED), min(laid.shape[1], j + REMEMBERED + 1)):
            if 2 * abs(laid[v, u, ROW] - y) < side and 2 * abs(laid[v, u, COLUMN] - x) < side:
                nearest = min(nearest, (v - i) ** 2 + (u - j) ** 2)
    return 1 / np.sqrt(nearest)


@inlined
def _mean(sums: Ints, y: int, x: int, side: int, channel: int) -> float:
    total = sums[y + side, x + side, channel] - sums[y + side, x, channel]
    return (total - sums[y, x + side, channel] + sums[y, x, channel]) / (side * side)


@kernel(
    "u1[:,:,::1], i4[:,:,::1], u1[:,:,::1], i4[:,:,::1], u1[:,:,::1], b1[:,::1], i4[:,::1], i4[:,:,::1], i8, i8,"
    "f8, f8, f8, u1[:,:,::1], i4[:,:,::1]"
)
def quilt(
    first: int,
    step: int,
    target: Pixels,
    target_sums: Ints,  # with `guide_sums`, the integral pictures of the colours
    guide: Pixels,
    guide_sums: Ints,
    source: Pixels,
    allowed: Mask,
    places: Corners,
    candidates: Corners,
    side: int,
    pad: int,
    overlap_weight: float,
    repetition_weight: float,
    levelling: float,  # the share of the way that a patch's mean colour is moved to the leaf's
    canvas: Pixels,
    laid: Corners,  # gets, at i, j, the corner chosen for the leaf at i, j sides; it starts far below zero
) -> None:
    """Choose and sew the patches of one `side`, at `places` in reading order, each grown by `pad`.

    `source` and `canvas` have a border of `pad` that the guides lack. Besides its `candidates`, a leaf tries what
    continues its neighbours.
    """
    if first:
        return
    span, count = side + 2 * pad, candidates.shape[1]
    patch, shift, best_shift = np.empty((span, span, 3), np.uint8), np.empty(3, np.int64), np.empty(3, np.int64)
    scratch = np.empty((span, 2 * pad), np.int64), np.empty(span, np.int64), np.empty((span, span), np.uint8)
    for n in range(len(places)):
        top, left = np.int64(places[n, ROW]), np.int64(places[n, COLUMN])
        i, j, least = top // side, left // side, np.inf
        best_y = best_x = np.int64(0)
        for k in range(count + (3 if overlap_weight else 0)):
            if k < count:
                y, x = np.int64(candidates[n, k, ROW]), np.int64(candidates[n, k, COLUMN])
            else:
                up, back = ((0, 1), (1, 0), (1, -1))[k - count]
                if i < up or not 0 <= j - back < laid.shape[1]:
                    continue
                y, x = laid[i - up, j - back, ROW] + up * side, laid[i - up, j - back, COLUMN] + back * side
                if not (0 <= y < allowed.shape[0] and 0 <= x < allowed.shape[1] and allowed[y, x]):
                    continue
            cost = np.sqrt(block_distance(target, top, left, guide, y, x, side, side)) / side
            if cost < least:
                cost += repetition_weight * _repeat(laid, i, j, y, x, side)
            if cost < least:
                for channel in range(3):
                    gap = _mean(target_sums, top, left, side, channel) - _mean(guide_sums, y, x, side, channel)
                    shift[channel] = np.rint(levelling * gap)
                cost += overlap_weight * _misfit(source, y, x, shift, span, 2 * pad, canvas, top, left)
            if cost < least:
                least, best_y, best_x = cost, y, x
                for channel in range(3):
                    best_shift[channel] = shift[channel]
        laid[i, j, ROW], laid[i, j, COLUMN] = best_y, best_x
        for v in range(span):
            for u in range(span):
                for channel in range(3):
                    patch[v, u, channel] = min(
                        255, max(0, source[best_y + v, best_x + u, channel] + best_shift[channel])
                    )
        _sew(patch, span, 2 * pad, canvas, top, left, scratch)
