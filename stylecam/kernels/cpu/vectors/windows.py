"""Comparing and averaging small windows of two grey frames."""

# ruff: noqa: ANN401
from __future__ import annotations

from itertools import pairwise
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from stylecam.kernels.cpu.vectors.lanes import I8, I16, I32, I64, Lanes, emitter
from stylecam.kernels.geometry import PATCH

WINDOW_BITS = 5  # a window is placed in 32nds of a pixel
MEMORY = 200  # in 256ths: the weight of the past where it is near the present
FORGOTTEN = 256  # in 16ths of a level: the change at which the past has no weight
_SLOPE_X, _SLOPE_Y = 1, 2  # a window's planes, after its grey
_LINE = ir.VectorType(I16, PATCH)
_LINES = ir.VectorType(I16, 2 * PATCH)


def _grey_lines(v: Lanes, grey: Any, y: Any, x: Any, row: int) -> Any:
    """Two rows of a window, which fill a register of AVX2."""
    halves = [v.builder.load(v.address(grey, y, x, row + down, ir.VectorType(I8, PATCH)), align=1) for down in (0, 1)]
    return v.builder.zext(v.joined(halves), _LINES)


def _grey_line(v: Lanes, grey: Any, y: Any, x: Any, row: int) -> Any:
    return v.builder.zext(v.builder.load(v.address(grey, y, x, row, ir.VectorType(I8, PATCH)), align=1), _LINE)


@intrinsic
def load_window(_: Any, window: Any, grey: Any, slope_x: Any, slope_y: Any, y: Any, x: Any) -> Any:
    """Fill `window`, int16 (3, PATCH, PATCH), from y, x: `grey` in 16ths of a level, then its slopes."""

    def body(v: Lanes, b: Any, window: Any, grey: Any, slope_x: Any, slope_y: Any, y: Any, x: Any) -> None:
        for row in range(0, PATCH, 2):
            planes = [b.mul(_grey_lines(v, grey, y, x, row), ir.Constant(_LINES, [16] * _LINES.count))]
            for slope in (slope_x, slope_y):
                planes.append(v.joined([b.load(v.address(slope, y, x, row + down, _LINE), align=2) for down in (0, 1)]))
            for plane, lines in enumerate(planes):
                b.store(lines, v.address(window, I64(plane), I64(row), 0, _LINES), align=2)

    return types.none(window, grey, slope_x, slope_y, y, x), emitter(body)


@intrinsic
def window_moments(_: Any, window: Any) -> Any:
    """The sums of a window's slopes x and y, and of xx, xy and yy."""

    def body(v: Lanes, b: Any, window: Any) -> Any:
        whole = ir.VectorType(I16, PATCH * PATCH)
        x, y = (b.load(v.address(window, I64(plane), I64(0), 0, whole), align=2) for plane in (_SLOPE_X, _SLOPE_Y))
        one = ir.Constant(whole, [1] * whole.count)
        xx, xy, yy, sum_x, sum_y = (
            v.folded(v.dot_pairs(*pair), 8) for pair in ((x, x), (x, y), (y, y), (x, one), (y, one))
        )
        return [*v.totals([sum_x, sum_y, xx, xy]), v.total(yy)]

    return types.UniTuple(types.int64, 5)(window), emitter(body)


@intrinsic
def window_mismatch(_: Any, window: Any, picture: Any, y: Any, x: Any) -> Any:
    """Compare a patch-sized `window` with the grey `picture` at y, x, which are in 32nds of a pixel.

    Returns the sums of the difference in 16ths of a level, of that times each slope, and of its square over 16.
    """

    def body(v: Lanes, b: Any, window: Any, picture: Any, y: Any, x: Any) -> Any:
        top, left = b.ashr(y, I64(WINDOW_BITS)), b.ashr(x, I64(WINDOW_BITS))
        down, across = (v.spread(b.and_(each, I64((1 << WINDOW_BITS) - 1)), 2 * PATCH) for each in (y, x))

        def between(first: Any, second: Any, share: Any) -> Any:
            return b.add(
                b.shl(first, ir.Constant(_LINES, [WINDOW_BITS] * 2 * PATCH)), b.mul(b.sub(second, first), share)
            )

        # Two interpolations add five bits each. Three are dropped after each, which leaves 16ths and fits the lanes.
        def two_lines(row: int) -> Any:
            here, right = (_grey_lines(v, picture, top, b.add(left, I64(k)), row) for k in (0, 1))
            return v.rounded_shift(between(here, right, across), 3)

        uppers = [two_lines(row) for row in range(0, PATCH, 2)]
        lowers = [
            *(v.pick(one, range(PATCH, 3 * PATCH), other) for one, other in pairwise(uppers)),
            two_lines(PATCH - 1),
        ]
        sums = [ir.Constant(ir.VectorType(I32, PATCH), None)] * 4
        for row, upper, lower in zip(range(0, PATCH, 2), uppers, lowers, strict=True):
            grey, *slopes = (b.load(v.address(window, I64(k), I64(row), 0, _LINES), align=2) for k in range(3))
            gap = b.sub(v.rounded_shift(between(upper, lower, down), 3), grey)
            quarter, ones = v.rounded_shift(gap, 2), ir.Constant(_LINES, [1] * 2 * PATCH)
            terms = [(gap, ones), (gap, slopes[0]), (gap, slopes[1]), (quarter, quarter)]
            sums = [b.add(total, v.dot_pairs(*term)) for total, term in zip(sums, terms, strict=True)]
        return v.totals(sums)

    return types.UniTuple(types.int64, 4)(window, picture, y, x), emitter(body)


@intrinsic
def average_line(_: Any, after: Any, out: Any, luma: Any, y: Any, x: Any, before: Any, past_y: Any, past_x: Any) -> Any:
    """Blend eight pixels of `luma` at y, x with `before` at past_y, past_x, which are in 16ths of a pixel.

    The past's weight falls from MEMORY to nothing as its distance from the present nears FORGOTTEN.
    """

    def body(v: Lanes, b: Any, after: Any, out: Any, luma: Any, y: Any, x: Any, before: Any, *place: Any) -> None:
        wide = ir.VectorType(I32, PATCH)

        def all_of(value: int) -> Any:
            return ir.Constant(wide, [value] * PATCH)

        # Rounding down and up gives the two rows and columns; they are the same one when there is no fraction.
        rows, columns = ([b.ashr(b.add(each, I64(up)), I64(4)) for up in (0, 15)] for each in place)
        down, across = (b.zext(v.spread(b.and_(each, I64(15)), PATCH), wide) for each in place)

        def between(first: Any, second: Any, share: Any) -> Any:
            return b.add(b.shl(first, all_of(4)), b.mul(b.sub(second, first), share))

        def line(row: Any) -> Any:
            ends = (b.zext(b.load(v.address(before, row, column, 0, _LINE), align=2), wide) for column in columns)
            return between(next(ends), next(ends), across)

        now = b.shl(b.zext(_grey_line(v, luma, y, x, 0), wide), all_of(4))
        gap = b.sub(v.rounded_shift(between(line(rows[0]), line(rows[1]), down), 8), now)
        size = b.select(b.icmp_signed("<", gap, all_of(0)), b.neg(gap), gap)
        weight = v.clamped(b.sub(all_of(FORGOTTEN), size), all_of(0), all_of(MEMORY))
        mean = b.add(now, v.rounded_shift(b.mul(gap, weight), 8))
        b.store(b.trunc(mean, _LINE), v.address(after, y, x, 0, _LINE), align=2)
        v.store(v.rounded_shift(mean, 4), out, y, x, 0)

    return types.none(after, out, luma, y, x, before, past_y, past_x), emitter(body)
