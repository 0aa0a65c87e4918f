"""Laying a figure over a backdrop. Only the pixels of its outline are blended; the rest of each row is copied."""

from __future__ import annotations

import numpy as np

from stylecam.arrays import Bytes, Grey, Image
from stylecam.kernels.cpu.last_pass import AFTER, BEFORE, SHARE, taps
from stylecam.kernels.cpu.launch import borrowing, kernel

_READ = "Array(u1, 3, 'C', True)"  # a backdrop is read-only
_RUN, _MIXED = 8, -1  # pixels of a matte that are looked at together


@borrowing
def _copy(row: Bytes, out: Bytes, start: int, end: int) -> None:
    for at in range(np.uintp(3 * start), np.uintp(3 * end)):
        out[at] = row[at]


@borrowing
def _level(upper: Bytes, lower: Bytes, run: int) -> int:
    """Of one run of two rows, and the pixel after it: 0 or 255 if all are that."""
    start, every, some = np.uintp(run * _RUN), np.uint8(255), np.uint8(0)
    if run * _RUN + _RUN >= len(upper):
        return _MIXED
    for step in range(_RUN + 1):
        at = start + np.uintp(step)
        every, some = np.uint8(every & upper[at] & lower[at]), np.uint8(some | upper[at] | lower[at])
    return 255 if every == 255 else _MIXED if some else 0


@kernel(f"{_READ}, u1[:,::1], {_READ}, u1[:,:,::1]")
def lay_over(first: int, step: int, figure: Image, matte: Grey, ground: Image, out: Image) -> None:
    """The `matte` is of any size, and is read between its pixels."""
    height, width = out.shape[:2]
    rows, columns = taps(height, matte.shape[0]), taps(width, matte.shape[1])
    starts, start = np.empty((matte.shape[1] + 2 * _RUN - 1) // _RUN, np.int32), 0
    for run in range(len(starts)):  # `np.searchsorted` would take longer to compile than all the rest
        while start < width and columns[BEFORE, start] < run * _RUN:
            start += 1
        starts[run] = start
    for y in range(first, height, step):
        upper, lower, down = matte[rows[BEFORE, y]], matte[rows[AFTER, y]], rows[SHARE, y]
        front, back, row, run = figure[y].reshape(-1), ground[y].reshape(-1), out[y].reshape(-1), 0
        while run < len(starts) - 1:
            level, end = _level(upper, lower, run), run + 1
            while level != _MIXED and end < len(starts) - 1 and _level(upper, lower, end) == level:
                end += 1
            if level != _MIXED:
                _copy(front if level else back, row, starts[run], starts[end])
            for x in range(np.uintp(starts[run]), np.uintp(starts[end] if level == _MIXED else 0)):
                before, after, across = np.uintp(columns[BEFORE, x]), np.uintp(columns[AFTER, x]), columns[SHARE, x]
                left, right = (
                    upper[before] * (256 - down) + lower[before] * down,
                    upper[after] * (256 - down) + lower[after] * down,
                )
                opacity = np.uint32(left * (256 - across) + right * across + 2**15 >> 16)
                for channel in range(3):
                    at = np.uintp(3) * x + np.uintp(channel)
                    row[at] = np.uint32(front[at] * opacity + back[at] * np.uint32(255 - opacity) + 127) // np.uint32(
                        255
                    )
            run = end
