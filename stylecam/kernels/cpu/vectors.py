"""The kernels' inner loops as explicit LLVM vector code.

Numba's loop vectoriser gives up on loops as short as a patch row, so these are written as vectors outright.
They use only generic LLVM operations, which lower to AVX-512, AVX2, SSE or NEON alike. A pixel is four bytes;
pictures are passed whole, with pixel coordinates that the caller has already kept in bounds.
"""

# ruff: noqa: ANN401
from __future__ import annotations

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from stylecam.kernels.cpu.lanes import I8, I16, I32, I64, Lanes, emitter

PATCH = 8  # pixels along a patch's side
CELL = 4  # pixels between neighbouring patches
CUBIC_BITS = 6  # the four weights of a cubic sum to 2 ** CUBIC_BITS
MEMORY, FORGOTTEN = 200, 256
_LINE = ir.VectorType(I16, PATCH)


@intrinsic
def patch_distance(_: Any, patch: Any, source: Any, y: Any, x: Any, weights: Any, row: Any) -> Any:
    """Squared distance between `patch` and the patch of `source` at y, x, channels weighted by weights[row].

    A weight is at most 127 and the four sum to at most 500, so products fit 16 bits and the total 31.
    """

    def body(v: Lanes, b: Any, patch: Any, source: Any, y: Any, x: Any, weights: Any, row: Any) -> Any:
        weight = v.pick(v.four(weights, row), [0, 1, 2, 3] * PATCH)
        total = ir.Constant(ir.VectorType(I32, 2 * PATCH), None)
        for down in range(PATCH):
            gap = b.sub(v.pixels(patch, I64(0), I64(0), down, PATCH), v.pixels(source, y, x, down, PATCH))
            total = b.add(total, v.dot_pairs(gap, b.mul(gap, weight)))
        return v.total(total)

    return types.int64(patch, source, y, x, weights, row), emitter(body)


@intrinsic
def aim_patch(_: Any, patch: Any, paint: Any, wanted: Any, y: Any, x: Any, weights: Any, row: Any) -> Any:
    """Fill `patch` with `paint` at y, x moved towards `wanted`.

    Channel 0 of `wanted` says how much each pixel matters, from 0 to 255, and weights[row] how far each channel
    moves at most, from 0 to 128. Both together come to seven bits, so the product with a gap fits 16.
    weights[row + 1] is each channel's slack: that much of a gap is let be.
    """

    def body(v: Lanes, b: Any, patch: Any, paint: Any, wanted: Any, y: Any, x: Any, weights: Any, row: Any) -> None:
        pull = v.pick(v.four(weights, row), [0, 1, 2, 3] * PATCH)
        slack = v.pick(v.four(weights, b.add(row, I64(1))), [0, 1, 2, 3] * PATCH)
        for down in range(PATCH):
            here, goal = v.pixels(paint, y, x, down, PATCH), v.pixels(wanted, y, x, down, PATCH)
            matters = v.pick(goal, [lane & ~3 for lane in range(4 * PATCH)])
            share = b.lshr(b.mul(matters, pull), ir.Constant(pull.type, [8] * 4 * PATCH))
            gap = b.sub(goal, here)
            excess = b.sub(gap, v.clamped(gap, b.neg(slack), slack))
            moved = b.add(here, v.rounded_shift(b.mul(excess, share), 7))
            v.store(moved, patch, I64(0), I64(0), down)

    return types.none(patch, paint, wanted, y, x, weights, row), emitter(body)


@intrinsic
def blend_block(_: Any, paint: Any, y: Any, x: Any, source: Any, corners: Any) -> Any:
    """Fill one cell-sized block of `paint` from the four patches that overlap on it, each fading towards its edge.

    `corners` is int64 (4, 2): where the block lies in `source` by the upper left, upper right, lower left and
    lower right patch.
    """

    def body(v: Lanes, b: Any, paint: Any, y: Any, x: Any, source: Any, corners: Any) -> None:
        places = [[b.load(v.address(corners, I64(k), I64(axis), 0, I64)) for axis in range(2)] for k in range(4)]
        fades = ([7, 5, 3, 1], [1, 3, 5, 7])
        for down in range(CELL):
            total = ir.Constant(ir.VectorType(I16, 4 * CELL), None)
            for k, (top, left) in enumerate(places):
                weight = [fades[k // 2][down] * across for across in fades[k % 2] for _ in range(4)]
                total = b.add(total, b.mul(v.pixels(source, top, left, down, CELL), ir.Constant(total.type, weight)))
            v.store(v.rounded_shift(total, 6), paint, y, x, down)

    return types.none(paint, y, x, source, corners), emitter(body)


@intrinsic
def cubic_sample(_: Any, out: Any, n: Any, picture: Any, y: Any, x: Any, weights: Any, phase_y: Any, phase_x: Any) -> Any:
    """Set the int16 pixel out[n] to the 4x4 pixels at y, x, weighted by two rows of `weights` and kept in 0..255."""

    def body(v: Lanes, b: Any, out: Any, n: Any, picture: Any, y: Any, x: Any, weights: Any, *phases: Any) -> None:
        downwards, across = (v.four(weights, phase) for phase in phases)
        columns = ir.Constant(ir.VectorType(I16, 16), None)
        for down in range(4):
            columns = b.add(columns, b.mul(v.pixels(picture, y, x, down, 4), v.pick(downwards, [down] * 16)))
        by_channel = v.pick(columns, [8 * half + 4 * odd + c for half in range(2) for c in range(4) for odd in range(2)])
        total = v.folded(v.dot_pairs(by_channel, v.pick(across, [0, 1] * 4 + [2, 3] * 4)), 4)
        v.set_four(out, n, v.levels(b.trunc(v.rounded_shift(total, 2 * CUBIC_BITS), across.type)))

    return types.none(out, n, picture, y, x, weights, phase_y, phase_x), emitter(body)


@intrinsic
def add_shifted(_: Any, out: Any, x: Any, paint: Any, n: Any, palette: Any, start: Any, goal: Any, weight: Any) -> Any:
    """out[x] += weight * (paint[n] + palette[goal] - palette[start], kept in 0..255), on pixels of four 16-bit lanes."""

    def body(v: Lanes, b: Any, out: Any, x: Any, paint: Any, n: Any, palette: Any, start: Any, goal: Any, weight: Any) -> None:
        colour = v.levels(b.add(v.four(paint, n), b.sub(v.four(palette, goal), v.four(palette, start))))
        v.set_four(out, x, b.add(v.four(out, x), b.mul(colour, v.spread(weight, 4))))

    return types.none(out, x, paint, n, palette, start, goal, weight), emitter(body)


@intrinsic
def load_window(_: Any, window: Any, grey: Any, slope_x: Any, slope_y: Any, y: Any, x: Any) -> Any:
    """Fill `window`, int16 (3, PATCH, PATCH), from y, x: `grey` in 16ths of a level, then its slopes."""

    def body(v: Lanes, b: Any, window: Any, grey: Any, slope_x: Any, slope_y: Any, y: Any, x: Any) -> None:
        for row in range(PATCH):
            lines = [b.mul(_grey_line(v, grey, y, x, row), ir.Constant(_LINE, [16] * PATCH))]
            lines += [b.load(v.address(slope, y, x, row, _LINE), align=2) for slope in (slope_x, slope_y)]
            for plane, line in enumerate(lines):
                b.store(line, v.address(window, I64(plane), I64(row), 0, _LINE), align=2)

    return types.none(window, grey, slope_x, slope_y, y, x), emitter(body)


@intrinsic
def window_moments(_: Any, window: Any) -> Any:
    """The sums of a window's slopes x and y, and of xx, xy and yy."""

    def body(v: Lanes, b: Any, window: Any) -> Any:
        whole = ir.VectorType(I16, PATCH * PATCH)
        x, y = (b.load(v.address(window, I64(plane), I64(0), 0, whole), align=2) for plane in (1, 2))
        one = ir.Constant(whole, [1] * whole.count)
        return [v.total(v.dot_pairs(*pair)) for pair in ((x, one), (y, one), (x, x), (x, y), (y, y))]

    return types.UniTuple(types.int64, 5)(window), emitter(body)


def _grey_line(v: Lanes, grey: Any, y: Any, x: Any, row: int) -> Any:
    return v.builder.zext(v.builder.load(v.address(grey, y, x, row, ir.VectorType(I8, PATCH)), align=1), _LINE)


@intrinsic
def window_mismatch(_: Any, window: Any, picture: Any, y: Any, x: Any) -> Any:
    """Compare a patch-sized `window` with the grey `picture` at y, x, which are in 32nds of a pixel.

    Returns the sums of the difference in 16ths of a level, of that times each slope, and of its square over 16.
    """

    def body(v: Lanes, b: Any, window: Any, picture: Any, y: Any, x: Any) -> Any:
        top, left = b.ashr(y, I64(5)), b.ashr(x, I64(5))
        down, across = (v.spread(b.and_(each, I64(31)), PATCH) for each in (y, x))

        def between(first: Any, second: Any, share: Any) -> Any:
            return b.add(b.shl(first, ir.Constant(_LINE, [5] * PATCH)), b.mul(b.sub(second, first), share))

        def line(row: int) -> Any:
            here, right = (_grey_line(v, picture, top, b.add(left, I64(k)), row) for k in (0, 1))
            return v.rounded_shift(between(here, right, across), 3)

        lines = [line(row) for row in range(PATCH + 1)]
        sums = [ir.Constant(ir.VectorType(I32, PATCH // 2), None)] * 4
        for row in range(PATCH):
            grey, *slopes = (b.load(v.address(window, I64(k), I64(row), 0, _LINE), align=2) for k in range(3))
            gap = b.sub(v.rounded_shift(between(lines[row], lines[row + 1], down), 3), grey)
            quarter = v.rounded_shift(gap, 2)
            terms = [(gap, ir.Constant(_LINE, [1] * PATCH)), (gap, slopes[0]), (gap, slopes[1]), (quarter, quarter)]
            sums = [b.add(total, v.dot_pairs(*term)) for total, term in zip(sums, terms, strict=True)]
        return [v.total(each) for each in sums]

    return types.UniTuple(types.int64, 4)(window, picture, y, x), emitter(body)


@intrinsic
def average_line(_: Any, after: Any, out: Any, luma: Any, y: Any, x: Any, before: Any, past_y: Any, past_x: Any) -> Any:
    """Blend eight pixels of `luma` at y, x with `before` at past_y, past_x, which are in 16ths of a pixel.

    The past keeps MEMORY 256ths of the weight where it is near the present, and none from FORGOTTEN 16ths away.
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
