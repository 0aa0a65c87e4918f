"""One pass of Ashikhmin's texture transfer. Each pixel depends on those before it, so one thread does all."""

from __future__ import annotations

import numpy as np

from stylecam.arrays import Bytes, Floats, Ints
from stylecam.kernels.cpu.launch import kernel

OUTSIDE = 255  # the layer of the border around the picture
FORBIDDEN = 255  # the charge for a spot that may not be used


@kernel("u1[::1], u1[::1], u1[::1], u1[::1], u1[::1], i4[::1], u1[::1], f4[::1], i8[::1], i8[::1], f8, i4[::1]")
def scan(
    first: int,
    step: int,
    source: Bytes,
    source_means: Bytes,
    charges: Bytes,  # each spot's own cost
    means: Bytes,
    layers: Bytes,  # neighbours in another layer count for nothing
    extras: Ints,  # each pixel's extra spot, or a negative number
    inherited: Bytes,
    holds: Floats,  # the cost of each level away from the `inherited` luma
    steps: Ints,  # to the L-shaped neighbourhood in the picture; positive ones make the scan run backwards
    source_steps: Ints,  # to the same in the source
    texture_weight: float,
    field: Ints,  # each pixel's spot
) -> None:
    """Give each pixel the cheapest of its own spot, those that continue its neighbours, and its extra one, if any.

    All pictures are flat, and a spot is an index into `source`.
    """
    if first:
        return
    size, most = len(field), len(steps)
    result = np.empty(size, np.uint8)
    for z in range(size):
        result[z] = source[field[z]]
    seen, reach, spots = np.empty(most, np.int64), np.empty(most, np.int64), np.empty(most + 2, np.int64)
    for turn in range(size):
        z = size - 1 - turn if steps[0] > 0 else turn
        layer = layers[z]
        if layer == OUTSIDE:
            continue
        spots[0], count, known = field[z], 1, 0
        for k in range(most + 1):
            if k < most:
                near = np.uintp(z + steps[k])
                if layers[near] != layer:
                    continue
                seen[np.uintp(known)], reach[np.uintp(known)] = result[near], source_steps[k]
                known += 1
                spot = field[near] - source_steps[k]
            else:
                spot = extras[z]
            new = spot >= 0 and spot != spots[np.uintp(count - 1)]
            if new:
                for other in range(count - 1):
                    new &= spots[other] != spot
                if new and charges[np.uintp(spot)] != FORBIDDEN:
                    spots[np.uintp(count)] = spot
                    count += 1
        if count == 1:
            continue
        least, best = np.inf, spots[0]
        for k in range(count - 1, -1, -1):  # its own spot comes last and wins ties
            spot = spots[k]
            at = np.uintp(spot)
            cost = abs(np.int64(means[z]) - source_means[at]) + holds[z] * abs(np.int64(source[at]) - inherited[z])
            cost += charges[at]
            if cost <= least and known:
                total = squares = 0
                for other in range(known):
                    gap = seen[other] - source[np.uintp(spot + reach[other])]
                    total += gap
                    squares += gap * gap
                cost += texture_weight * np.sqrt((squares * known - total * total) / known**3)
            if cost <= least:
                least, best = cost, spot
        field[z], result[z] = best, source[np.uintp(best)]
