"""Painting a field: each pixel is the mean of the patches that lie over it."""

from __future__ import annotations

import numpy as np

from stylecam.arrays import Array
from stylecam.kernels.cpu.launch import kernel

_EVERY_OTHER_BYTE = 0x00FF00FF00FF00FF


@kernel("i4[:,:,::1], b1[:,::1], i4[::1], i4[::1], u4[:,::1], i8[::1], i8, u1[:,:,::1], u1[:,::1]")
def vote(
    first: int, step: int, field: Array, live: Array, tops: Array, lefts: Array, paint: Array, profile: Array,
    channels: int, target: Array, change: Array,
) -> None:  # fmt: skip
    """Repaint the first `channels` of `target` under the live cells, and note each pixel's largest `change`.

    `paint` holds a pixel's channels as the bytes of one word. They are spread over four 16-bit lanes, in the order
    0, 2, 1, 3, and summed together. A patch's pixel y, x counts profile[y] * profile[x] times.
    """
    size, width = len(profile), target.shape[1]
    sums, counts = np.empty(width, np.int64), np.empty(width, np.int64)
    for y in range(first, target.shape[0], step):
        sums[:], counts[:] = 0, 0
        for i in range(np.searchsorted(tops, y - size + 1), np.searchsorted(tops, y + 1)):
            down = y - tops[i]
            for j in range(len(lefts)):
                if live[i, j]:
                    row = np.uintp(field[i, j, 0] + down)
                    for across in range(size):
                        word = np.int64(paint[row, np.uintp(field[i, j, 1] + across)])
                        at, weight = np.uintp(lefts[j] + across), profile[down] * profile[across]
                        sums[at] += ((word | word << 24) & _EVERY_OTHER_BYTE) * weight
                        counts[at] += weight
        for x in range(width):
            largest = 0
            if counts[x]:
                for c in range(channels):
                    total = sums[x] >> (16 * (c & 2) // 2 + 32 * (c & 1)) & 0xFFFF
                    level = np.int64(np.uint32(total + counts[x] // 2) // np.uint32(counts[x]))
                    largest = max(largest, abs(level - target[y, x, c]))
                    target[y, x, c] = level
            change[y, x] = largest
