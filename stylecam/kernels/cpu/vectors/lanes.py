"""Shorthand for writing LLVM vector code inside a Numba intrinsic."""

# ruff: noqa: ANN401
from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils

I8, I16, I32, I64 = (ir.IntType(bits) for bits in (8, 16, 32, 64))


def has_avx2(context: Any) -> bool:
    return "+avx2" in context.codegen().magic_tuple()[-1]


class Lanes:
    """Shorthand over an IR builder."""

    def __init__(self, context: Any, builder: Any, signature: Any, arguments: Sequence[Any]) -> None:
        self.builder, self._is_native = builder, has_avx2(context)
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

    def spread(self, value: Any, count: int) -> Any:
        lanes = ir.Constant(ir.VectorType(I16, count), None)
        return self.pick(self.builder.insert_element(lanes, self.builder.trunc(value, I16), I32(0)), [0] * count)

    def dot_pairs(self, first: Any, second: Any) -> Any:
        """Multiply 16-bit lanes and add each product to its neighbour: LLVM makes one `pmaddwd` of this pattern."""
        count = first.type.count
        if self._is_native and count % 16 == 0:  # where shuffles go before it, LLVM loses the pattern
            return self._native("pmadd.wd", first, second, ir.VectorType(I32, 8))
        products = self.builder.mul(*(self.builder.sext(each, ir.VectorType(I32, count)) for each in (first, second)))
        return self.builder.add(self.pick(products, range(0, count, 2)), self.pick(products, range(1, count, 2)))

    def dot_bytes(self, levels: Any, weights: Any) -> Any:
        """The same of unsigned and signed bytes, 32 at a time, whose sums must fit in 16 bits."""
        if self._is_native:
            return self._native("pmadd.ub.sw", levels, weights, ir.VectorType(I16, 16))
        b, count = self.builder, levels.type.count
        products = b.mul(b.zext(levels, ir.VectorType(I16, count)), b.sext(weights, ir.VectorType(I16, count)))
        return b.add(self.pick(products, range(0, count, 2)), self.pick(products, range(1, count, 2)))

    def _native(self, name: str, first: Any, second: Any, result: Any) -> Any:
        """An AVX2 instruction that halves the lanes, on each register's worth of the arguments."""
        count = 2 * result.count
        registers = (range(start, start + count) for start in range(0, first.type.count, count))
        return self.joined([self._call(name, self.pick(first, at), self.pick(second, at), result) for at in registers])

    def _call(self, name: str, first: Any, second: Any, result: Any) -> Any:
        kind = ir.FunctionType(result, [first.type] * 2)
        function = cgutils.get_or_insert_function(self.builder.module, kind, f"llvm.x86.avx2.{name}")
        return self.builder.call(function, [first, second])

    def joined(self, parts: Sequence[Any]) -> Any:
        """Vectors of one type, end to end."""
        count = len(parts) * parts[0].type.count
        while len(parts) > 1:
            pairs = zip(parts[::2], [*parts[1::2], parts[-1]], strict=False)
            parts = [self.pick(one, range(2 * one.type.count), other) for one, other in pairs]
        return self.pick(parts[0], range(count))

    def woven(self, first: Any, second: Any) -> tuple[Any, Any]:
        """Their lanes by turns: from the lower half of each 16 bytes, and from the upper. Every processor has this."""
        count, block = first.type.count, 128 // first.type.element.width
        lower = [at // block * block + at % block // 2 + at % 2 * count for at in range(count)]
        return self.pick(first, lower, second), self.pick(first, [at + block // 2 for at in lower], second)

    def packed(self, first: Any, second: Any) -> Any:
        """Two vectors of 32 bytes as one, with lanes of half the width: each 16 bytes come from the same 16 of both.

        The lanes must fit, except that those which become bytes are kept in 0..255.
        """
        count, width = first.type.count, first.type.element.width
        result = ir.VectorType(ir.IntType(width // 2), 2 * count)
        if self._is_native:
            return self._call("packssdw" if width == 32 else "packuswb", first, second, result)
        half = count // 2
        both = self.pick(
            first, [at // count * half + at // half % 2 * count + at % half for at in range(2 * count)], second
        )
        return self.builder.trunc(both if width == 32 else self.levels(both), result)

    def load(self, array: Any, offset: Any, kind: Any) -> Any:
        """From so many bytes into `array`."""
        start = self.builder.gep(self.builder.bitcast(array.data, I8.as_pointer()), [offset])
        return self.builder.load(self.builder.bitcast(start, kind.as_pointer()), align=1)

    def levels(self, lanes: Any) -> Any:
        return self.clamped(lanes, *(ir.Constant(lanes.type, [end] * lanes.type.count) for end in (0, 255)))

    def pick(self, lanes: Any, indices: Sequence[int], more: Any = None) -> Any:
        """Indices past the end of `lanes` go on into `more`."""
        mask = ir.Constant(ir.VectorType(I32, len(indices)), list(indices))
        return self.builder.shuffle_vector(lanes, lanes if more is None else more, mask)

    def folded(self, lanes: Any, count: int) -> Any:
        """Add the upper half to the lower until `count` lanes remain."""
        while (half := lanes.type.count // 2) >= count:
            lanes = self.builder.add(self.pick(lanes, range(half)), self.pick(lanes, range(half, 2 * half)))
        return lanes

    def total(self, lanes: Any) -> Any:
        return self.builder.sext(self.builder.extract_element(self.folded(lanes, 1), I32(0)), I64)

    def totals(self, four: Sequence[Any]) -> list[Any]:
        """The `total` of each of four vectors of 32-bit lanes, summed side by side."""
        b = self.builder
        first, second = (b.add(*self.woven(one, other)) for one, other in (four[::2], four[1::2]))
        sums = self.folded(b.add(*self.woven(first, second)), 4)
        return [b.sext(b.extract_element(sums, I32(lane)), I64) for lane in range(4)]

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
