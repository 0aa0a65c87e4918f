"""Distances between rectangles of pixels, and between sketches, as vector code."""

# ruff: noqa: ANN401
from __future__ import annotations

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from stylecam.kernels.cpu.vectors.lanes import I16, I32, I64, Lanes, emitter

SKETCH = 28  # numbers that sum up a patch
SHELF = 16  # sketches that are compared at once


@intrinsic
def block_distance(_: Any, one: Any, top: Any, left: Any, other: Any, y: Any, x: Any, rows: Any, columns: Any) -> Any:
    """Sum of squared differences between the rectangles at one[top, left] and other[y, x].

    Columns past the last multiple of four are left out. Lanes have 32 bits, which is enough for 256 x 256 pixels.
    """

    def body(v: Lanes, b: Any, one: Any, top: Any, left: Any, other: Any, y: Any, x: Any, *shape: Any) -> Any:
        rows, columns = shape

        def strips(width: int, start: Any, count: Any) -> Any:
            total = cgutils.alloca_once_value(b, ir.Constant(ir.VectorType(I32, 2 * width), None))
            with cgutils.for_range(b, count) as strip, cgutils.for_range(b, rows) as row:
                across = b.add(start, b.mul(strip.index, I64(width)))
                here = v.pixels(one, b.add(top, row.index), b.add(left, across), 0, width)
                gap = b.sub(here, v.pixels(other, b.add(y, row.index), b.add(x, across), 0, width))
                b.store(b.add(b.load(total), v.dot_pairs(gap, gap)), total)
            return b.zext(v.folded(b.load(total), 8), ir.VectorType(I64, 8))

        wide = strips(8, I64(0), b.lshr(columns, I64(3)))
        narrow = strips(4, b.and_(columns, I64(~7)), b.and_(b.lshr(columns, I64(2)), I64(1)))
        return b.extract_element(v.folded(b.add(wide, narrow), 1), I32(0))

    return types.int64(one, top, left, other, y, x, rows, columns), emitter(body)


@intrinsic
def nearest_on_shelf(_: Any, sketches: Any, row: Any, shelves: Any, shelf: Any) -> Any:
    """The least of SHELF * squared distance + place, from sketches[row] to the sketches on shelves[shelf].

    A shelf is int16 (SKETCH / 2, SHELF, 2): one pair of numbers from each of its sketches, then the next pair. Each
    32-bit lane thus sums one sketch's distance, and the lanes meet only once, for the minimum.
    """

    def body(v: Lanes, b: Any, sketches: Any, row: Any, shelves: Any, shelf: Any) -> Any:
        shorts, totals = ir.VectorType(I16, 2 * SHELF), ir.VectorType(I32, SHELF)
        total = ir.Constant(totals, None)
        for pair in range(SKETCH // 2):
            wanted = b.load(v.address(sketches, row, I64(2 * pair), 0, I32), align=2)
            spread = v.pick(b.insert_element(ir.Constant(totals, None), wanted, I32(0)), [0] * SHELF)
            gap = b.sub(b.bitcast(spread, shorts), b.load(v.address(shelves, shelf, I64(pair), 0, shorts), align=2))
            total = b.add(total, v.dot_pairs(gap, gap))
        keys = b.add(b.mul(total, ir.Constant(totals, [SHELF] * SHELF)), ir.Constant(totals, list(range(SHELF))))
        while half := keys.type.count // 2:
            low, high = v.pick(keys, range(half)), v.pick(keys, range(half, 2 * half))
            keys = b.select(b.icmp_signed("<", low, high), low, high)
        return b.sext(b.extract_element(keys, I32(0)), I64)

    return types.int64(sketches, row, shelves, shelf), emitter(body)
