"""Shorthand for writing LLVM vector code inside a Numba intrinsic."""

# ruff: noqa: ANN401
from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

from llvmlite import ir
from numba import types

I8, I16, I32, I64 = (ir.IntType(bits) for bits in (8, 16, 32, 64))


class Lanes:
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
        return self.builder.load(self._row(table, row), align=2)

    def set_four(self, table: Any, row: Any, lanes: Any) -> None:
        self.builder.store(lanes, self._row(table, row), align=2)

    def _row(self, table: Any, row: Any) -> Any:
        b = self.builder
        return b.bitcast(b.gep(b.bitcast(table.data, I64.as_pointer()), [row]), ir.VectorType(I16, 4).as_pointer())

    def spread(self, value: Any, count: int) -> Any:
        lanes = ir.Constant(ir.VectorType(I16, count), None)
        return self.pick(self.builder.insert_element(lanes, self.builder.trunc(value, I16), I32(0)), [0] * count)

    def dot_pairs(self, first: Any, second: Any) -> Any:
        """Multiply 16-bit lanes and add each product to its neighbour: LLVM makes one `pmaddwd` of this pattern."""
        count = first.type.count
        products = self.builder.mul(*(self.builder.sext(each, ir.VectorType(I32, count)) for each in (first, second)))
        return self.builder.add(self.pick(products, range(0, count, 2)), self.pick(products, range(1, count, 2)))

    def levels(self, lanes: Any) -> Any:
        return self.clamped(lanes, *(ir.Constant(lanes.type, [end] * lanes.type.count) for end in (0, 255)))

    def pick(self, lanes: Any, indices: Sequence[int]) -> Any:
        return self.builder.shuffle_vector(lanes, lanes, ir.Constant(ir.VectorType(I32, len(indices)), list(indices)))

    def folded(self, lanes: Any, count: int) -> Any:
        """Add the upper half to the lower until `count` lanes remain."""
        while (half := lanes.type.count // 2) >= count:
            lanes = self.builder.add(self.pick(lanes, range(half)), self.pick(lanes, range(half, 2 * half)))
        return lanes

    def total(self, lanes: Any) -> Any:
        return self.builder.sext(self.builder.extract_element(self.folded(lanes, 1), I32(0)), I64)

    def clamped(self, lanes: Any, low: Any, high: Any) -> Any:
        b = self.builder
        lanes = b.select(b.icmp_signed("<", lanes, low), low, lanes)
        return b.select(b.icmp_signed(">", lanes, high), high, lanes)

    def rounded_shift(self, lanes: Any, bits: int) -> Any:
        half, shift = (ir.Constant(lanes.type, [value] * lanes.type.count) for value in (1 << bits - 1, bits))
        return self.builder.ashr(self.builder.add(lanes, half), shift)


def emitter(body: Callable[..., Any]) -> Callable[..., Any]:
    """Code generator from `body(lanes, builder, *arguments)`, which gets integers as 64 bits and may return a list."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Sequence[Any]) -> Any:
        lanes = Lanes(context, builder, signature, arguments)
        result = body(lanes, builder, *lanes.arguments)
        if isinstance(result, list):
            return context.make_tuple(builder, signature.return_type, result)
        return context.get_dummy_value() if result is None else result

    return emit
