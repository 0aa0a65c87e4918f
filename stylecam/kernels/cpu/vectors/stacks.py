"""Comparing patches of any size in stacks of any number of channels.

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

from stylecam.arrays import Array
from stylecam.kernels.cpu.vectors.lanes import I8, I16, I32, I64, Lanes, emitter

LANES = 16
UNIT_WEIGHT = 512  # the weight at which a distance is the plain sum of squares
_BYTES, _SHORTS, _WIDE = (ir.VectorType(kind, LANES) for kind in (I8, I16, I32))


def new_stack(shape: tuple[int, ...], dtype: type = np.uint8) -> Array:
    """Zeros that `stack_distance` may read."""
    return np.zeros(prod(shape) + LANES, dtype)[:-LANES].reshape(shape)


@intrinsic
def stack_distance(
    _: Any, target: Any, weights: Any, top: Any, left: Any, source: Any, y: Any, x: Any, size: Any
) -> Any:
    """Weighted squared distance between the patches whose corners are target[top, left] and source[y, x].

    `weights` is int16 and shaped like `target`. Each term is gap * (gap * weight // UNIT_WEIGHT). The bracket is the
    upper half of (gap << 7) * weight, which is one instruction and leaves a weight all of its 15 bits.
    The caller chooses weights that keep the total within 31 bits.
    """

    def body(v: Lanes, b: Any, target: Any, weights: Any, top: Any, left: Any, source: Any, *rest: Any) -> Any:
        y, x, size = rest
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

        with cgutils.for_range(b, size) as row:
            runs = [
                v.address(target, b.add(top, row.index), left, 0, _BYTES),
                v.address(source, b.add(y, row.index), x, 0, _BYTES),
                v.address(weights, b.add(top, row.index), left, 0, _SHORTS),
            ]
            with cgutils.for_range(b, whole) as chunk:
                add(runs, chunk.index)
            add(runs, whole, inside)
        return v.total(b.load(total))

    return types.int64(target, weights, top, left, source, y, x, size), emitter(body)
