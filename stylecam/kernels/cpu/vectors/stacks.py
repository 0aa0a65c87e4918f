"""Comparing, averaging and counting patches of any size in stacks of any number of channels.

A stack is a picture whose pixels hold the paint's channels and then the guides', with no padding. One row of a patch
is thus one run of bytes, which is taken LANES at a time whatever the channels mean. The last load of a row reaches
past its end and is masked, so a stack needs LANES spare elements behind it: `new_stack` provides them.
"""

# ruff: noqa: ANN401
from __future__ import annotations

from math import prod
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic
from numpy.typing import NDArray

from stylecam.arrays import Array
from stylecam.kernels.cpu.vectors.lanes import I8, I16, I32, I64, Lanes, emitter

Stack = NDArray[np.uint8]

LANES = 16
STAMP_LANES = 12
UNIT_WEIGHT = 512  # the weight at which a distance is the plain sum of squares
VOTE_LANES, VOTE_WEIGHT = 8, 4  # a pixel's votes are four sums of paint, then their total weight four times
_BYTES, _SHORTS, _WIDE = (ir.VectorType(kind, LANES) for kind in (I8, I16, I32))
_VOTE = ir.VectorType(I16, VOTE_LANES)


def new_stack(shape: tuple[int, ...], dtype: type = np.uint8) -> Array:
    """Zeros that `stack_distance` may read."""
    return np.zeros(prod(shape) + LANES, dtype)[:-LANES].reshape(shape)


@intrinsic
def stack_distance(
    _: Any, target: Any, weights: Any, top: Any, left: Any, source: Any, y: Any, x: Any, size: Any, limit: Any
) -> Any:
    """Weighted squared distance between the patches whose corners are target[top, left] and source[y, x].

    `weights` is int16 and shaped like `target`. Each term is gap * (gap * weight // UNIT_WEIGHT). The bracket is the
    upper half of (gap << 7) * weight, which is one instruction and leaves a weight all of its 15 bits.
    The caller chooses weights that keep the total within 31 bits. Rows are left out once it reaches `limit`.
    """

    def body(v: Lanes, b: Any, target: Any, weights: Any, top: Any, left: Any, source: Any, *rest: Any) -> Any:
        y, x, size, limit = rest
        length = b.mul(size, b.extract_value(target.shape, 2))
        whole = b.lshr(b.sub(length, I64(1)), I64(LANES.bit_length() - 1))
        remaining = v.spread(b.sub(length, b.mul(whole, I64(LANES))), LANES)
        inside = b.sext(b.icmp_signed("<", ir.Constant(_SHORTS, list(range(LANES))), remaining), _SHORTS)
        total = cgutils.alloca_once_value(b, ir.Constant(ir.VectorType(I32, LANES // 2), None))

        def add(runs: list[Any], index: Any, mask: Any = None) -> None:
            here, there, weight = (b.load(b.gep(run, [index]), align=1) for run in runs)
            gap = b.sub(b.zext(here, _SHORTS), b.zext(there, _SHORTS))
            product = b.mul(b.sext(b.shl(gap, ir.Constant(_SHORTS, [7] * LANES)), _WIDE), b.sext(weight, _WIDE))
            weighted = b.trunc(b.lshr(product, ir.Constant(_WIDE, [16] * LANES)), _SHORTS)
            b.store(b.add(b.load(total), v.dot_pairs(gap if mask is None else b.and_(gap, mask), weighted)), total)

        arrays = ((target, top, left, _BYTES), (source, y, x, _BYTES), (weights, top, left, _SHORTS))
        starts = [cgutils.alloca_once_value(b, v.address(a, row, at, 0, kind)) for a, row, at, kind in arrays]
        done = b.append_basic_block()
        with cgutils.for_range(b, size):
            runs = [b.load(start) for start in starts]
            with cgutils.for_range(b, whole) as chunk:
                add(runs, chunk.index)
            add(runs, whole, inside)
            for start, run, (array, *_) in zip(starts, runs, arrays, strict=True):
                below = b.gep(b.bitcast(run, I8.as_pointer()), [b.extract_value(array.strides, 0)])
                b.store(b.bitcast(below, run.type), start)
            with b.if_then(b.icmp_signed(">=", v.total(b.load(total)), limit)):
                b.branch(done)
        b.branch(done)
        b.position_at_end(done)
        return v.total(b.load(total))

    return types.int64(target, weights, top, left, source, y, x, size, limit), emitter(body)


@intrinsic
def add_vote(_: Any, votes: Any, at: Any, paint: Any, y: Any, x: Any, shares: Any, down: Any, across: Any) -> Any:
    """votes[at] += shares[down, across] * (four bytes from paint[y, x], then four ones), in eight 16-bit lanes."""

    def body(v: Lanes, b: Any, votes: Any, at: Any, paint: Any, y: Any, x: Any, shares: Any, *place: Any) -> None:
        word = b.zext(b.load(v.address(paint, y, x, 0, I32), align=1), I64)
        vote = b.zext(b.bitcast(b.or_(word, I64(0x01010101 << 32)), ir.VectorType(I8, 8)), _VOTE)
        share = b.load(v.address(shares, place[0], place[1], 0, _VOTE), align=2)
        total = b.gep(b.bitcast(votes.data, _VOTE.as_pointer()), [at])
        b.store(b.add(b.load(total, align=2), b.mul(vote, share)), total, align=2)

    return types.none(votes, at, paint, y, x, shares, down, across), emitter(body)


@intrinsic
def store_mean(_: Any, target: Any, y: Any, x: Any, channels: Any, votes: Any) -> Any:
    """Set the first `channels` of target[y, x] to the rounded mean in votes[x], and return the largest change.

    It reads and writes four bytes, so a stack has four channels at least.
    """

    def body(v: Lanes, b: Any, target: Any, y: Any, x: Any, channels: Any, votes: Any) -> Any:
        floats, pixel, shorts = (ir.VectorType(kind, 4) for kind in (ir.FloatType(), I8, I16))
        vote = b.load(b.gep(b.bitcast(votes.data, _VOTE.as_pointer()), [x]), align=2)
        sums, counts = (b.uitofp(v.pick(vote, range(k, k + 4)), floats) for k in (0, VOTE_WEIGHT))
        mean = b.fptosi(b.fadd(b.fdiv(sums, counts), ir.Constant(floats, [0.5] * 4)), ir.VectorType(I32, 4))
        place = v.address(target, y, x, 0, pixel)
        old = b.load(place, align=1)
        is_paint = b.icmp_signed("<", ir.Constant(shorts, list(range(4))), v.spread(channels, 4))
        new = b.select(is_paint, b.trunc(mean, pixel), old)
        b.store(new, place, align=1)

        def larger(first: Any, second: Any) -> Any:
            return b.select(b.icmp_unsigned(">", first, second), first, second)

        change = b.sub(larger(new, old), b.select(b.icmp_unsigned("<", new, old), new, old))
        for order in ([2, 3, 0, 1], [1, 0, 3, 2]):
            change = larger(change, v.pick(change, order))
        return b.zext(b.extract_element(change, I32(0)), I64)

    return types.int64(target, y, x, channels, votes), emitter(body)


@intrinsic
def add_stamp(_: Any, counts: Any, y: Any, x: Any, stamp: Any) -> Any:
    """Add `stamp`, whose width is a multiple of STAMP_LANES, to `counts` from y, x on. Both are int32."""

    def body(v: Lanes, b: Any, counts: Any, y: Any, x: Any, stamp: Any) -> None:
        run = ir.VectorType(I32, STAMP_LANES)
        height, width = (b.extract_value(stamp.shape, axis) for axis in range(2))
        with cgutils.for_range(b, b.udiv(width, I64(STAMP_LANES))) as chunk, cgutils.for_range(b, height) as row:
            column = b.mul(chunk.index, I64(STAMP_LANES))
            place = v.address(counts, b.add(y, row.index), b.add(x, column), 0, run)
            more = b.load(v.address(stamp, row.index, column, 0, run), align=4)
            b.store(b.add(b.load(place, align=4), more), place, align=4)

    return types.none(counts, y, x, stamp), emitter(body)


@intrinsic
def prefetch(_: Any, array: Any, y: Any, x: Any) -> Any:
    """Start to bring array[y, x] into the cache."""

    def body(v: Lanes, b: Any, array: Any, y: Any, x: Any) -> None:
        place = v.address(array, y, x, 0, I8)
        kind = ir.FunctionType(ir.VoidType(), [place.type, I32, I32, I32])
        reading, every_level, data = I32(0), I32(3), I32(1)
        b.call(cgutils.get_or_insert_function(b.module, kind, "llvm.prefetch.p0"), [place, reading, every_level, data])

    return types.none(array, y, x), emitter(body)
