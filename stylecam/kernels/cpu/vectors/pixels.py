"""Sampling and shading single pixels."""

# ruff: noqa: ANN401
from __future__ import annotations

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from stylecam.kernels.cpu.vectors.lanes import I8, I16, I32, I64, Lanes, emitter

CUBIC_BITS = 6  # the four weights of a cubic sum to 2 ** CUBIC_BITS


@intrinsic
def cubic_sample(
    _: Any, out: Any, n: Any, picture: Any, corner: Any, downwards: Any, phase_y: Any, across: Any, phase_x: Any
) -> Any:
    """Set the int16 pixel out[n] to the weighted 4x4 pixels from the `corner`-th of `picture`, kept in 0..255.

    A row of `downwards` has each weight twice. One of `across` has the first two four times, and then the other two.
    """

    def body(v: Lanes, b: Any, out: Any, n: Any, picture: Any, corner: Any, *weights: Any) -> None:
        def load(array: Any, offset: Any, kind: Any) -> Any:
            start = b.gep(b.bitcast(array.data, I8.as_pointer()), [offset])
            return b.load(b.bitcast(start, kind.as_pointer()), align=1)

        downwards, phase_y, across, phase_x = weights
        words, stride = ir.VectorType(I16, 16), b.extract_value(picture.strides, 0)
        columns = ir.Constant(words, None)
        for down in range(4):
            row = load(picture, b.add(b.mul(corner, I64(4)), b.mul(stride, I64(down))), ir.VectorType(I8, 16))
            twice = load(downwards, b.add(b.mul(phase_y, I64(16)), I64(4 * down)), ir.VectorType(I32, 1))
            columns = b.add(columns, b.mul(b.zext(row, words), b.bitcast(v.pick(twice, [0] * 8), words)))
        by_channel = v.pick(
            columns, [8 * half + 4 * odd + c for half in range(2) for c in range(4) for odd in range(2)]
        )
        total = v.folded(v.dot_pairs(by_channel, load(across, b.mul(phase_x, I64(32)), words)), 4)
        v.set_four(out, n, v.levels(b.trunc(v.rounded_shift(total, 2 * CUBIC_BITS), ir.VectorType(I16, 4))))

    return types.none(out, n, picture, corner, downwards, phase_y, across, phase_x), emitter(body)


@intrinsic
def add_shifted(_: Any, out: Any, x: Any, paint: Any, palette: Any, start: Any, goal: Any, weight: Any) -> Any:
    """out[x] += weight * (paint[x] + palette[goal] - palette[start], kept in 0..255), in 16-bit lanes."""

    def body(v: Lanes, b: Any, out: Any, x: Any, paint: Any, palette: Any, start: Any, goal: Any, weight: Any) -> None:
        colour = v.levels(b.add(v.four(paint, x), b.sub(v.four(palette, goal), v.four(palette, start))))
        v.set_four(out, x, b.add(v.four(out, x), b.mul(colour, v.spread(weight, 4))))

    return types.none(out, x, paint, palette, start, goal, weight), emitter(body)


@intrinsic
def add_weighted(_: Any, out: Any, x: Any, paint: Any, weight: Any) -> Any:
    """out[x] += weight * paint[x], in 16-bit lanes."""

    def body(v: Lanes, b: Any, out: Any, x: Any, paint: Any, weight: Any) -> None:
        v.set_four(out, x, b.add(v.four(out, x), b.mul(v.four(paint, x), v.spread(weight, 4))))

    return types.none(out, x, paint, weight), emitter(body)
