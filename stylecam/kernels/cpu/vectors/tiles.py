"""Sampling, mixing and storing a tile of NODE x NODE pixels, a whole row at a time.

A tile is an int16 array with a row for each pixel and a column for each channel.
"""

# ruff: noqa: ANN401
from __future__ import annotations

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from stylecam.kernels.cpu.vectors.lanes import I8, I16, I64, Lanes, emitter
from stylecam.kernels.cpu.vectors.pixels import CUBIC_BITS
from stylecam.kernels.geometry import NODE

READ = NODE + 4  # pixels along a row that `shifted_tile` reads
COLOUR_BITS, RED, RED_IN_GREEN, BLUE_IN_GREEN, BLUE = 14, 22987, -11698, -5636, 29049  # OpenCV's, from YCrCb to RGB
_LANES = 4 * NODE
_ROW = ir.VectorType(I16, _LANES)


def _all(kind: Any, value: int) -> Any:
    return ir.Constant(kind, [value] * kind.count)


def _row_of(b: Any, tile: Any, row: Any) -> Any:
    return b.gep(b.bitcast(tile.data, _ROW.as_pointer()), [row])


def _per_channel(v: Lanes, lanes: Any) -> Any:
    return v.pick(lanes, [lane // 4 for lane in range(_LANES)])


@intrinsic
def shifted_tile(_: Any, tile: Any, canvas: Any, top: Any, left: Any, cubic: Any, phase_y: Any, phase_x: Any) -> Any:
    """`cubic_sample` for a tile whose pixels all have one phase. Its first window is at canvas[top, left]."""

    def body(v: Lanes, b: Any, tile: Any, canvas: Any, top: Any, left: Any, cubic: Any, *phases: Any) -> None:
        downwards, across = (v.four(cubic, phase) for phase in phases)
        rows = [v.pixels(canvas, top, left, down, READ) for down in range(NODE + 3)]
        weights = [v.pick(downwards, [tap] * 4 * READ) for tap in range(4)]
        pairs = {tap: v.pick(across, [tap, tap + 1] * _LANES) for tap in (0, 2)}
        for down in range(NODE):
            columns = b.mul(rows[down], weights[0])
            for tap in range(1, 4):
                columns = b.add(columns, b.mul(rows[down + tap], weights[tap]))
            near, far = (
                v.dot_pairs(v.pick(columns, [lane + 4 * (tap + odd) for lane in range(_LANES) for odd in (0, 1)]), pair)
                for tap, pair in pairs.items()
            )
            total = v.rounded_shift(b.add(near, far), 2 * CUBIC_BITS)
            b.store(v.levels(b.trunc(total, _ROW)), _row_of(b, tile, I64(down)), align=2)

    return types.none(tile, canvas, top, left, cubic, phase_y, phase_x), emitter(body)


@intrinsic
def mix_row(_: Any, under: Any, over: Any, row: Any, opacities: Any) -> Any:
    """Lay a row of `over` on that of `under`. `opacities` is int16, one for each pixel of the tile, in 256ths."""

    def body(v: Lanes, b: Any, under: Any, over: Any, row: Any, opacities: Any) -> None:
        pixels = b.bitcast(opacities.data, ir.VectorType(I16, NODE).as_pointer())
        opacity, place = _per_channel(v, b.load(b.gep(pixels, [row]), align=2)), _row_of(b, under, row)
        behind = b.mul(b.load(place, align=2), b.sub(_all(_ROW, 256), opacity))
        total = b.add(b.add(b.mul(b.load(_row_of(b, over, row), align=2), opacity), behind), _all(_ROW, 128))
        b.store(b.lshr(total, _all(_ROW, 8)), place, align=2)

    return types.none(under, over, row, opacities), emitter(body)


@intrinsic
def cover_row(_: Any, tile: Any, row: Any, sums: Any, bare: Any, y: Any, x: Any) -> Any:
    """A row of `tile` becomes (sums + bare * itself) / 255, with those from y, x."""

    def body(v: Lanes, b: Any, tile: Any, row: Any, sums: Any, bare: Any, y: Any, x: Any) -> None:
        place, lack = _row_of(b, tile, row), b.load(v.address(bare, y, x, 0, ir.VectorType(I8, NODE)), align=1)
        behind = b.mul(b.load(place, align=2), b.zext(_per_channel(v, lack), _ROW))
        total = b.add(b.add(b.load(v.address(sums, y, x, 0, _ROW), align=2), behind), _all(_ROW, 128))
        b.store(b.lshr(b.add(total, b.lshr(total, _all(_ROW, 8))), _all(_ROW, 8)), place, align=2)

    return types.none(tile, row, sums, bare, y, x), emitter(body)


@intrinsic
def colour_tile(_: Any, tile: Any) -> Any:
    """From YCrCb to RGB, in place."""

    def body(v: Lanes, b: Any, tile: Any) -> None:
        def each_pixel(pattern: list[int]) -> Any:
            return ir.Constant(ir.VectorType(I16, len(pattern) * NODE), pattern * NODE)

        gains = each_pixel([RED, 0, RED_IN_GREEN, BLUE_IN_GREEN, 0, BLUE, 0, 0])
        for down in range(NODE):
            place = _row_of(b, tile, I64(down))
            row = b.load(place, align=2)
            chromas = v.pick(b.sub(row, _all(_ROW, 128)), [at // 8 * 4 + 1 + at % 2 for at in range(2 * _LANES)])
            change = b.trunc(v.rounded_shift(v.dot_pairs(chromas, gains), COLOUR_BITS), _ROW)
            b.store(v.levels(b.add(v.pick(row, [at // 4 * 4 for at in range(_LANES)]), change)), place, align=2)

    return types.none(tile), emitter(body)


@intrinsic
def store_row(_: Any, out: Any, y: Any, x: Any, tile: Any, row: Any) -> Any:
    """Write the first three channels of a row of `tile` from out[y, x]."""

    def body(v: Lanes, b: Any, out: Any, y: Any, x: Any, tile: Any, row: Any) -> None:
        packed = b.trunc(b.load(_row_of(b, tile, row), align=2), ir.VectorType(I8, _LANES))
        colours = v.pick(packed, [at // 3 * 4 + at % 3 for at in range(3 * NODE)])
        b.store(colours, v.address(out, y, x, 0, colours.type), align=1)

    return types.none(out, y, x, tile, row), emitter(body)
