"""Comparing and blending patches."""

# ruff: noqa: ANN401
from __future__ import annotations

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from stylecam.kernels.cpu.vectors.lanes import I16, I32, I64, Lanes, emitter
from stylecam.kernels.geometry import CELL, IMPORTANCE, PATCH

_PULL_BITS = 7  # a pull is in 128ths
_BLEND_BITS = 6  # the weights of the four patches on a pixel sum to 64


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

    The IMPORTANCE of `wanted` says how much each pixel matters, and weights[row] how far each channel moves at most,
    from 0 to 128. Both together come to seven bits, so the product with a gap fits 16.
    weights[row + 1] is each channel's slack: that much of a gap is let be.
    """

    def body(v: Lanes, b: Any, patch: Any, paint: Any, wanted: Any, y: Any, x: Any, weights: Any, row: Any) -> None:
        pull = v.pick(v.four(weights, row), [0, 1, 2, 3] * PATCH)
        slack = v.pick(v.four(weights, b.add(row, I64(1))), [0, 1, 2, 3] * PATCH)
        for down in range(PATCH):
            here, goal = v.pixels(paint, y, x, down, PATCH), v.pixels(wanted, y, x, down, PATCH)
            matters = v.pick(goal, [lane // 4 * 4 + IMPORTANCE for lane in range(4 * PATCH)])
            share = b.lshr(b.mul(matters, pull), ir.Constant(pull.type, [8] * 4 * PATCH))
            gap = b.sub(goal, here)
            excess = b.sub(gap, v.clamped(gap, b.neg(slack), slack))
            moved = b.add(here, v.rounded_shift(b.mul(excess, share), _PULL_BITS))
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
            v.store(v.rounded_shift(total, _BLEND_BITS), paint, y, x, down)

    return types.none(paint, y, x, source, corners), emitter(body)
