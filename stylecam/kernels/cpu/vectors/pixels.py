"""Sampling and shading single pixels."""

# ruff: noqa: ANN401
from __future__ import annotations

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from stylecam.kernels.cpu.vectors.lanes import I16, Lanes, emitter

CUBIC_BITS = 6  # the four weights of a cubic sum to 2 ** CUBIC_BITS


@intrinsic
def cubic_sample(
    _: Any, out: Any, n: Any, picture: Any, y: Any, x: Any, weights: Any, phase_y: Any, phase_x: Any
) -> Any:
    """Set the int16 pixel out[n] to the 4x4 pixels at y, x, weighted by two rows of `weights` and kept in 0..255."""

    def body(v: Lanes, b: Any, out: Any, n: Any, picture: Any, y: Any, x: Any, weights: Any, *phases: Any) -> None:
        downwards, across = (v.four(weights, phase) for phase in phases)
        columns = ir.Constant(ir.VectorType(I16, 16), None)
        for down in range(4):
            columns = b.add(columns, b.mul(v.pixels(picture, y, x, down, 4), v.pick(downwards, [down] * 16)))
        by_channel = v.pick(
            columns, [8 * half + 4 * odd + c for half in range(2) for c in range(4) for odd in range(2)]
        )
        total = v.folded(v.dot_pairs(by_channel, v.pick(across, [0, 1] * 4 + [2, 3] * 4)), 4)
        v.set_four(out, n, v.levels(b.trunc(v.rounded_shift(total, 2 * CUBIC_BITS), across.type)))

    return types.none(out, n, picture, y, x, weights, phase_y, phase_x), emitter(body)


@intrinsic
def add_shifted(_: Any, out: Any, x: Any, paint: Any, n: Any, palette: Any, start: Any, goal: Any, weight: Any) -> Any:
    """out[x] += weight * (paint[n] + palette[goal] - palette[start], kept in 0..255), in 16-bit lanes."""

    def body(
        v: Lanes, b: Any, out: Any, x: Any, paint: Any, n: Any, palette: Any, start: Any, goal: Any, weight: Any
    ) -> None:
        colour = v.levels(b.add(v.four(paint, n), b.sub(v.four(palette, goal), v.four(palette, start))))
        v.set_four(out, x, b.add(v.four(out, x), b.mul(colour, v.spread(weight, 4))))

    return types.none(out, x, paint, n, palette, start, goal, weight), emitter(body)
