"""The kernels' inner loops as explicit LLVM vector code.

Numba's loop vectoriser gives up on loops as short as a patch row, so these are written as vectors outright.
They use only generic LLVM operations, which lower to AVX-512, AVX2, SSE or NEON alike. A pixel is four bytes;
pictures are passed whole, with pixel coordinates that the caller has already kept in bounds.
"""

# ruff: noqa: ANN401
from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

PATCH = 8  # pixels along a patch's side
CELL = 4  # pixels between neighbouring patches
CUBIC_BITS = 6  # the four weights of a cubic sum to 2 ** CUBIC_BITS

I8, I16, I32, I64 = (ir.IntType(bits) for bits in (8, 16, 32, 64))


class _Lanes:
    """Shorthand over an IR builder."""

    def __init__(self, context: Any, builder: Any, signature: Any, arguments: Sequence[Any]) -> None:
        self.builder = builder
        self.arguments = [
            context.make_array(kind)(context, builder, value)
            if isinstance(kind, types.Array)
            else context.cast(builder, value, kind, types.int64)
            for kind, value in zip(signature.args, arguments, strict=True)
        ]

    def address(self, array: Any, row: Any, column: Any, down: int, kind: Any) -> Any:
        """A pointer of type `kind` to array[row + down, column]."""
        b = self.builder
        offset = b.add(
            b.mul(b.add(row, I64(down)), b.extract_value(array.strides, 0)),
            b.mul(column, b.extract_value(array.strides, 1)),
        )
        return b.bitcast(b.gep(b.bitcast(array.data, I8.as_pointer()), [offset]), kind.as_pointer())

    def pixels(self, picture: Any, y: Any, x: Any, down: int, count: int) -> Any:
        """`count` pixels from picture[y + down, x], each byte widened to 16 bits."""
        loaded = self.builder.load(self.address(picture, y, x, down, ir.VectorType(I8, 4 * count)), align=1)
        return self.builder.zext(loaded, ir.VectorType(I16, 4 * count))

    def store(self, lanes: Any, picture: Any, y: Any, x: Any, down: int) -> None:
        kind = ir.VectorType(I8, lanes.type.count)
        self.builder.store(self.builder.trunc(lanes, kind), self.address(picture, y, x, down, kind), align=1)

    def four(self, table: Any, row: Any) -> Any:
        """One row of an int16 table with four columns."""
        return self.builder.load(self.address(table, row, I64(0), 0, ir.VectorType(I16, 4)), align=2)

    def pick(self, lanes: Any, indices: Sequence[int]) -> Any:
        return self.builder.shuffle_vector(lanes, lanes, ir.Constant(ir.VectorType(I32, len(indices)), list(indices)))

    def widened(self, lanes: Any) -> Any:
        return self.builder.sext(lanes, ir.VectorType(I32, lanes.type.count))

    def folded(self, lanes: Any, count: int) -> Any:
        """Add the upper half to the lower until `count` lanes remain."""
        while (half := lanes.type.count // 2) >= count:
            lanes = self.builder.add(self.pick(lanes, range(half)), self.pick(lanes, range(half, 2 * half)))
        return lanes

    def clamped(self, lanes: Any, low: Any, high: Any) -> Any:
        b = self.builder
        lanes = b.select(b.icmp_signed("<", lanes, low), low, lanes)
        return b.select(b.icmp_signed(">", lanes, high), high, lanes)

    def rounded_shift(self, lanes: Any, bits: int) -> Any:
        half, shift = (ir.Constant(lanes.type, [value] * lanes.type.count) for value in (1 << bits - 1, bits))
        return self.builder.ashr(self.builder.add(lanes, half), shift)


def _emitter(body: Callable[..., Any]) -> Callable[..., Any]:
    def emit(context: Any, builder: Any, signature: Any, arguments: Sequence[Any]) -> Any:
        lanes = _Lanes(context, builder, signature, arguments)
        result = body(lanes, builder, *lanes.arguments)
        if isinstance(result, list):
            return context.make_tuple(builder, signature.return_type, result)
        return context.get_dummy_value() if result is None else result

    return emit


@intrinsic
def patch_distance(_: Any, patch: Any, source: Any, y: Any, x: Any, weights: Any, row: Any) -> Any:
    """Squared distance between `patch` and the patch of `source` at y, x, channels weighted by weights[row].

    A weight is at most 127 and the four sum to at most 500, so products fit 16 bits and the total 31. Multiplying
    widened lanes and adding each to its neighbour is the pattern that LLVM turns into one `pmaddwd`.
    """

    def body(v: _Lanes, b: Any, patch: Any, source: Any, y: Any, x: Any, weights: Any, row: Any) -> Any:
        weight = v.pick(v.four(weights, row), [0, 1, 2, 3] * PATCH)
        total = ir.Constant(ir.VectorType(I32, 2 * PATCH), None)
        for down in range(PATCH):
            gap = b.sub(v.pixels(patch, I64(0), I64(0), down, PATCH), v.pixels(source, y, x, down, PATCH))
            squares = b.mul(v.widened(gap), v.widened(b.mul(gap, weight)))
            pairs = b.add(v.pick(squares, range(0, 4 * PATCH, 2)), v.pick(squares, range(1, 4 * PATCH, 2)))
            total = b.add(total, pairs)
        return b.sext(b.extract_element(v.folded(total, 1), I32(0)), I64)

    return types.int64(patch, source, y, x, weights, row), _emitter(body)


@intrinsic
def aim_patch(_: Any, patch: Any, paint: Any, wanted: Any, y: Any, x: Any, weights: Any, row: Any) -> Any:
    """Fill `patch` with `paint` at y, x moved towards `wanted`.

    Channel 0 of `wanted` says how much each pixel matters, from 0 to 255, and weights[row] how far each channel
    moves at most, from 0 to 128. Both together come to seven bits, so the product with a gap fits 16.
    weights[row + 1] is each channel's slack: that much of a gap is let be.
    """

    def body(v: _Lanes, b: Any, patch: Any, paint: Any, wanted: Any, y: Any, x: Any, weights: Any, row: Any) -> None:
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

    return types.none(patch, paint, wanted, y, x, weights, row), _emitter(body)


@intrinsic
def blend_block(_: Any, paint: Any, y: Any, x: Any, source: Any, corners: Any) -> Any:
    """Fill one cell-sized block of `paint` from the four patches that overlap on it, each fading towards its edge.

    `corners` is int64 (4, 2): where the block lies in `source` by the upper left, upper right, lower left and
    lower right patch.
    """

    def body(v: _Lanes, b: Any, paint: Any, y: Any, x: Any, source: Any, corners: Any) -> None:
        places = [[b.load(v.address(corners, I64(k), I64(axis), 0, I64)) for axis in range(2)] for k in range(4)]
        fades = ([7, 5, 3, 1], [1, 3, 5, 7])
        for down in range(CELL):
            total = ir.Constant(ir.VectorType(I16, 4 * CELL), None)
            for k, (top, left) in enumerate(places):
                weight = [fades[k // 2][down] * across for across in fades[k % 2] for _ in range(4)]
                total = b.add(total, b.mul(v.pixels(source, top, left, down, CELL), ir.Constant(total.type, weight)))
            v.store(v.rounded_shift(total, 6), paint, y, x, down)

    return types.none(paint, y, x, source, corners), _emitter(body)


@intrinsic
def cubic_sample(_: Any, picture: Any, y: Any, x: Any, weights: Any, row_phase: Any, column_phase: Any) -> Any:
    """The four channels of the 4x4 pixels at y, x, weighted by two rows of `weights`. May overshoot 0..255."""

    def body(v: _Lanes, b: Any, picture: Any, y: Any, x: Any, weights: Any, row_phase: Any, column_phase: Any) -> Any:
        downwards, across = v.four(weights, row_phase), v.four(weights, column_phase)
        columns = ir.Constant(ir.VectorType(I16, 16), None)
        for down in range(4):
            columns = b.add(columns, b.mul(v.pixels(picture, y, x, down, 4), v.pick(downwards, [down] * 16)))
        spread = v.pick(across, [lane // 4 for lane in range(16)])
        total = v.rounded_shift(v.folded(b.mul(v.widened(columns), v.widened(spread)), 4), 2 * CUBIC_BITS)
        return [b.sext(b.extract_element(total, I32(channel)), I64) for channel in range(4)]

    return types.UniTuple(types.int64, 4)(picture, y, x, weights, row_phase, column_phase), _emitter(body)
