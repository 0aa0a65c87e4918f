"""Sampling, mixing and storing a tile of NODE x NODE pixels, a whole row at a time.

A tile is a uint8 array with a row for each pixel and a column for each channel.
"""

# ruff: noqa: ANN401
from __future__ import annotations

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from stylecam.arrays import ALPHA, TONE
from stylecam.kernels.cpu.vectors.lanes import I8, I16, I32, I64, Lanes, emitter
from stylecam.kernels.cpu.vectors.pixels import CUBIC_BITS
from stylecam.kernels.geometry import NODE

READ = NODE + 3  # pixels along a row that `shifted_tile` reads
RAISING_BOUND = 191  # from which a bound raises the figure's opacity
NOISE_BITS = 3  # under two to this power in levels, a change of tone is followed the less the smaller it is
GONE, GIVING_WAY_BITS = 64, 5  # levels of change at which paint has given way, and two to this power over which it does
_LANES = 4 * NODE
_ROW, _WORDS, _WHOLES = ir.VectorType(I8, _LANES), ir.VectorType(I16, _LANES // 2), ir.VectorType(I32, NODE)


def _all(kind: Any, value: int) -> Any:
    return ir.Constant(kind, [value] * kind.count)


def _row_of(b: Any, tile: Any, row: Any) -> Any:
    return b.gep(b.bitcast(tile.data, _ROW.as_pointer()), [row])


def _lay(b: Any, over: Any, opacities: Any, place: Any) -> None:
    b.store(_mixed(b, over, b.load(place, align=1), opacities), place, align=1)


def _first_three(v: Lanes, row: Any) -> Any:
    return v.pick(row, [at // 3 * 4 + at % 3 for at in range(3 * NODE)])


def _mixed(b: Any, over: Any, under: Any, opacities: Any) -> Any:
    """`opacities` are in 256ths, 32 bits for each pixel. Channels are mixed two at a time, where they lie."""
    opacity = b.bitcast(b.or_(opacities, b.shl(opacities, _all(_WHOLES, 16))), _WORDS)
    front, back = b.bitcast(over, _WORDS), b.bitcast(under, _WORDS)
    even, odd = (
        b.add(b.add(b.mul(one, opacity), b.mul(other, b.sub(_all(_WORDS, 256), opacity))), _all(_WORDS, 128))
        for one, other in (
            (b.and_(each, _all(_WORDS, 255)) for each in (front, back)),
            (b.lshr(each, _all(_WORDS, 8)) for each in (front, back)),
        )
    )
    return b.bitcast(b.or_(b.lshr(even, _all(_WORDS, 8)), b.and_(odd, _all(_WORDS, -256))), _ROW)


def _own_opacities(b: Any, row: Any) -> Any:
    alpha = b.lshr(b.bitcast(row, _WHOLES), _all(_WHOLES, 8 * ALPHA))
    return b.add(alpha, b.lshr(alpha, _all(_WHOLES, 7)))


@intrinsic
def prefetch(_: Any, picture: Any, y: Any, x: Any) -> Any:
    """Start to bring the NODE rows from picture[y, x] into the cache. They need not exist."""

    def body(v: Lanes, b: Any, picture: Any, y: Any, x: Any) -> None:
        kind = ir.FunctionType(ir.VoidType(), [I8.as_pointer(), I32, I32, I32])
        function = cgutils.get_or_insert_function(b.module, kind, "llvm.prefetch.p0")
        stride, pixel = (b.extract_value(picture.strides, axis) for axis in (0, 1))
        for down in range(NODE):
            offset = b.add(b.mul(b.add(y, I64(down)), stride), b.mul(x, pixel))
            b.call(function, [b.gep(b.bitcast(picture.data, I8.as_pointer()), [offset]), I32(0), I32(3), I32(1)])

    return types.none(picture, y, x), emitter(body)


@intrinsic
def copy_tile(_: Any, band: Any, left: Any, picture: Any, y: Any, x: Any) -> Any:
    """Copy the tile from picture[y, x] to band[0, left]. Both have four bytes to a pixel."""

    def body(v: Lanes, b: Any, band: Any, left: Any, picture: Any, y: Any, x: Any) -> None:
        for down in range(NODE):
            row = b.load(v.address(picture, y, x, down, _ROW), align=1)
            b.store(row, v.address(band, I64(0), left, down, _ROW), align=1)

    return types.none(band, left, picture, y, x), emitter(body)


@intrinsic
def shifted_tile(_: Any, tile: Any, canvas: Any, top: Any, left: Any, weights: Any, phase_y: Any, phase_x: Any) -> Any:
    """`cubic_quad` for a tile whose pixels all have one phase. Its first window is at canvas[top, left].

    Each row is summed across, by bytes, once for all the pixels that need it; and then the rows downwards.
    """

    def body(v: Lanes, b: Any, tile: Any, canvas: Any, top: Any, left: Any, weights: Any, *phases: Any) -> None:
        downwards, across = (v.load(weights, b.mul(each, I64(16)), ir.VectorType(I32, 4)) for each in phases)
        near, far = (b.bitcast(v.pick(across, [word] * NODE), _ROW) for word in (0, 1))
        even, odd = (b.bitcast(v.pick(downwards, [word] * NODE), _WORDS) for word in (2, 3))

        def summed(down: int) -> list[Any]:
            starts = (v.address(canvas, top, b.add(left, I64(tap)), down, _ROW) for tap in range(4))
            taps = [b.load(each, align=1) for each in starts]
            pairs = zip(v.woven(*taps[:2]), v.woven(*taps[2:]), strict=True)
            return [b.add(v.dot_bytes(first, near), v.dot_bytes(second, far)) for first, second in pairs]

        rows = [summed(down) for down in range(3)]
        for down in range(NODE):
            rows.append(summed(down + 3))
            totals = [
                v.rounded_shift(b.add(v.dot_pairs(first, even), v.dot_pairs(second, odd)), 2 * CUBIC_BITS)
                for a, c, d, e in zip(*rows[down:], strict=True)
                for first, second in zip(v.woven(a, d), v.woven(c, e), strict=True)
            ]
            b.store(v.packed(v.packed(*totals[:2]), v.packed(*totals[2:])), _row_of(b, tile, I64(down)), align=1)

    return types.none(tile, canvas, top, left, weights, phase_y, phase_x), emitter(body)


@intrinsic
def bounded_row(_: Any, under: Any, over: Any, row: Any, lines: Any, upper: Any, lower: Any, share: Any) -> Any:
    """Lay a row of `over` on that of `under`, by its ALPHA within bounds; `compose` explains those.

    They are `share` 256ths of the way between two rows of the int32 `lines`, which are in 256ths of a level.
    """

    def body(v: Lanes, b: Any, under: Any, over: Any, row: Any, lines: Any, upper: Any, lower: Any, share: Any) -> None:
        above, below = (b.load(v.address(lines, each, I64(0), 0, _WHOLES), align=4) for each in (upper, lower))
        fall = b.mul(b.sub(below, above), b.zext(v.spread(share, NODE), _WHOLES))
        most = b.shl(v.rounded_shift(b.add(b.shl(above, _all(_WHOLES, 8)), fall), 16), _all(_WHOLES, 2))
        paint = b.load(_row_of(b, over, row), align=1)
        opacities = v.clamped(_own_opacities(b, paint), b.sub(most, _all(_WHOLES, 4 * RAISING_BOUND)), most)
        _lay(b, paint, opacities, _row_of(b, under, row))

    return types.none(under, over, row, lines, upper, lower, share), emitter(body)


@intrinsic
def front_row(_: Any, tile: Any, row: Any, front: Any, y: Any, x: Any) -> Any:
    """Lay the pixels from front[y, x] on a row of `tile`, by their ALPHA."""

    def body(v: Lanes, b: Any, tile: Any, row: Any, front: Any, y: Any, x: Any) -> None:
        paint = b.load(v.address(front, y, x, 0, _ROW), align=1)
        _lay(b, paint, _own_opacities(b, paint), _row_of(b, tile, row))

    return types.none(tile, row, front, y, x), emitter(body)


@intrinsic
def store_row(_: Any, out: Any, y: Any, x: Any, tile: Any, row: Any) -> Any:
    """Write the first three channels of a row of `tile` from out[y, x]."""

    def body(v: Lanes, b: Any, out: Any, y: Any, x: Any, tile: Any, row: Any) -> None:
        colours = _first_three(v, b.load(_row_of(b, tile, row), align=1))
        b.store(colours, v.address(out, y, x, 0, ir.VectorType(I8, 3 * NODE)), align=1)

    return types.none(out, y, x, tile, row), emitter(body)


@intrinsic
def following_row(
    _: Any, out: Any, bare: Any, cover: Any, tones: Any, y: Any, x: Any, tile: Any, row: Any, following: Any
) -> Any:
    """Lay a row of `tile` from out[y, x], as `last_pass.lay` explains."""

    def body(v: Lanes, b: Any, out: Any, bare: Any, cover: Any, tones: Any, y: Any, x: Any, *rest: Any) -> None:
        tile, row, following = *rest[:2], b.zext(v.spread(rest[2], NODE), _WHOLES)
        levels, colours = ir.VectorType(I8, NODE), ir.VectorType(I8, 3 * NODE)
        left, opacity, tone = (
            b.zext(b.load(v.address(each, y, x, 0, levels), align=1), _WHOLES) for each in (bare, cover, tones)
        )
        paint, place = b.bitcast(b.load(_row_of(b, tile, row), align=1), _WHOLES), v.address(out, y, x, 0, colours)

        def within(lanes: Any, most: int) -> Any:
            return v.clamped(lanes, _all(_WHOLES, 0), _all(_WHOLES, most))

        change = b.sub(tone, b.lshr(paint, _all(_WHOLES, 8 * TONE)))
        size = b.select(b.icmp_signed("<", change, _all(_WHOLES, 0)), b.neg(change), change)
        shift = v.rounded_shift(b.mul(b.mul(change, within(size, 1 << NOISE_BITS)), following), 8 + NOISE_BITS)
        size = b.select(b.icmp_signed(">", following, _all(_WHOLES, 0)), size, _all(_WHOLES, 0))
        kept = within(b.sub(_all(_WHOLES, GONE), size), 1 << GIVING_WAY_BITS)
        opacity = b.lshr(b.mul(b.add(opacity, b.lshr(opacity, _all(_WHOLES, 7))), kept), _all(_WHOLES, GIVING_WAY_BITS))
        over = _all(_WHOLES, 0)
        for at in range(0, 8 * TONE, 8):
            channel = b.and_(b.lshr(paint, _all(_WHOLES, at)), _all(_WHOLES, 255))
            over = b.or_(over, b.shl(within(b.add(channel, shift), 255), _all(_WHOLES, at)))
        under = v.pick(b.load(place, align=1), [at // 4 * 3 + min(at % 4, 2) for at in range(_LANES)])
        b.store(_first_three(v, _mixed(b, over, under, opacity)), place, align=1)
        v.store(v.rounded_shift(b.mul(left, b.sub(_all(_WHOLES, 256), opacity)), 8), bare, y, x, 0)

    return types.none(out, bare, cover, tones, y, x, tile, row, following), emitter(body)
