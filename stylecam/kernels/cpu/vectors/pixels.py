"""Sampling and shading single pixels."""

# ruff: noqa: ANN401
from __future__ import annotations

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from stylecam.kernels.cpu.vectors.lanes import I8, I32, I64, Lanes, emitter

CUBIC_BITS = 6  # the four weights of a cubic sum to 2 ** CUBIC_BITS
LINEAR_BITS, QUAD = 6, 4
CORNER, PHASE_Y, PHASE_X = range(3)  # rows of `windows`


@intrinsic
def cubic_quad(_: Any, out: Any, picture: Any, windows: Any, n: Any, weights: Any) -> Any:
    """Set the pixels out[n : n + QUAD], uint8 or int16, to weighted sums of 4x4 pixels of `picture`, kept in 0..255.

    Those columns of the uint32 `windows` give the index of each one's first pixel, and its two rows of `weights`.
    A row is four words of 32 bits, as `sampling.paired` makes them. Each pixel has 16 bytes of a vector to itself, so
    no lane crosses those. The rows of its window are woven in pairs, and summed by bytes; then so are its columns.
    """

    def body(v: Lanes, b: Any, out: Any, picture: Any, windows: Any, n: Any, weights: Any) -> None:
        def window(row: int, pixel: int) -> Any:
            return b.zext(b.load(v.address(windows, I64(row), b.add(n, I64(pixel)), 0, I32)), I64)

        def sums(*pixels: int) -> Any:
            stride, corners = b.extract_value(picture.strides, 0), [b.mul(window(CORNER, at), I64(4)) for at in pixels]
            starts = [[b.add(each, b.mul(stride, I64(down))) for each in corners] for down in range(4)]
            rows = [v.joined([v.load(picture, each, ir.VectorType(I8, 16)) for each in row]) for row in starts]
            downwards, across = (
                v.joined([v.load(weights, b.mul(window(row, at), I64(16)), ir.VectorType(I32, 4)) for at in pixels])
                for row in (PHASE_Y, PHASE_X)
            )

            def word(words: Any, index: int, like: Any) -> Any:
                return b.bitcast(v.pick(words, [index] * 4 + [index + 4] * 4), like.type)

            columns = (
                b.add(v.dot_bytes(upper, word(downwards, 0, upper)), v.dot_bytes(lower, word(downwards, 1, lower)))
                for upper, lower in zip(v.woven(*rows[:2]), v.woven(*rows[2:]), strict=True)
            )
            even, odd = v.woven(*columns)
            total = b.add(v.dot_pairs(even, word(across, 2, even)), v.dot_pairs(odd, word(across, 3, odd)))
            return v.rounded_shift(total, 2 * CUBIC_BITS)

        words = v.packed(sums(0, 2), sums(1, 3))
        if out.data.type.pointee == I8:
            paint = v.pick(v.packed(words, words), [*range(8), *range(16, 24)])
        else:
            paint = v.levels(words)
        b.store(paint, v.address(out, n, I64(0), 0, paint.type), align=1)

    return types.none(out, picture, windows, n, weights), emitter(body)


@intrinsic
def shifted_quad(_: Any, out: Any, y: Any, x: Any, picture: Any, past_y: Any, past_x: Any) -> Any:
    """Set the packed pixels out[y, x : x + QUAD] to those of `picture` from a place with LINEAR_BITS of fraction."""

    def body(v: Lanes, b: Any, out: Any, y: Any, x: Any, picture: Any, *place: Any) -> None:
        # Rounding down and up gives the two rows and columns; they are the same one when there is no fraction.
        fraction = (1 << LINEAR_BITS) - 1
        rows, columns = ([b.ashr(b.add(each, I64(up)), I64(LINEAR_BITS)) for up in (0, fraction)] for each in place)
        down, across = (v.spread(b.and_(each, I64(fraction)), 4 * QUAD) for each in place)

        def between(first: Any, second: Any, share: Any) -> Any:
            return b.add(first, v.rounded_shift(b.mul(b.sub(second, first), share), LINEAR_BITS))

        upper, lower = (
            between(v.pixels(picture, row, columns[0], 0, QUAD), v.pixels(picture, row, columns[1], 0, QUAD), across)
            for row in rows
        )
        v.store(between(upper, lower, down), out, y, x, 0)

    return types.none(out, y, x, picture, past_y, past_x), emitter(body)
