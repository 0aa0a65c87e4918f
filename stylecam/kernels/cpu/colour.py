"""Moving a picture's colours by a table."""

from __future__ import annotations

import numpy as np

from stylecam.arrays import NEUTRAL, Bytes, Grey, Image
from stylecam.kernels.cpu.launch import kernel

SHIFT_BITS = 6  # of each channel, by which a colour's shift is looked up
_LOST = 8 - SHIFT_BITS


@kernel("u1[:,::1], u1[:,::1], u1[:,::1], u1[:,:,::1], u1[:,::1], u1[:,:,::1]")
def shift(
    first: int, step: int, ground: Bytes, figure: Bytes, share: Grey, under: Image, bare: Grey, picture: Image
) -> None:
    """Change what still shows of `under` in `picture`, which is `bare`, by the row that its colour has in a table.

    A row holds changes plus NEUTRAL, and its number is the upper bits of blue, green and red, in that order. `share`
    is that of the `ground`'s table.
    """
    for y in range(first, len(picture), step):
        seen, out, shares, bares = under[y], picture[y], share[y], bare[y]
        for x in range(np.uintp(len(out))):
            if not bares[x]:
                continue
            cell = np.uintp(
                seen[x, 0] >> _LOST | (seen[x, 1] >> _LOST | seen[x, 2] >> _LOST << SHIFT_BITS) << SHIFT_BITS
            )
            weight, shown = np.int64(shares[x]) + (shares[x] >> 7), np.int64(bares[x]) + (bares[x] >> 7)
            for channel in range(3):
                change = ground[cell, channel] * weight + figure[cell, channel] * (256 - weight) - (NEUTRAL << 8)
                out[x, channel] = min(max(out[x, channel] + (change * shown + 2**15 >> 16), 0), 255)
