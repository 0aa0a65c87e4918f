"""What is done to a video's paint once it has been looked up. Each touches few pixels, and stays on the CPU."""

from __future__ import annotations

import numpy as np

from stylecam.arrays import Floats, Flow, Grey, Pixels, X, Y
from stylecam.kernels.cpu.launch import borrowing, kernel
from stylecam.kernels.cpu.propagate import flow_at, tap

_F = np.float32  # Numba would widen all else to 64 bits


@borrowing
def _between(a: int, b: int, c: int, d: int, across: _F, down: _F) -> _F:
    upper, lower = _F(a) + across * (_F(b) - _F(a)), _F(c) + across * (_F(d) - _F(c))
    return upper + down * (lower - upper)


@kernel("u1[:,::1], u1[:,::1], f4[:,:,::1], f4[:,:,::1], u1[:,::1], u1[:,:,::1]")
def draw_in(
    first: int, step: int, now: Grey, then: Grey, offsets: Flow, response: Floats, share: Grey, paint: Pixels
) -> None:
    """Add a `share` of the levels by which `now` is lighter than `then` is where the `offsets` lead.

    Each channel takes those times its `response` there, which is of any size.
    """
    height, width = share.shape
    for y in range(first, height, step):
        for x in range(width):
            if share[y, x]:
                top, bottom, down = tap(_F(y) + offsets[y, x, Y], height)
                left, right, across = tap(_F(x) + offsets[y, x, X], width)
                seen = _between(
                    then[top, left], then[top, right], then[bottom, left], then[bottom, right], across, down
                )
                change = (_F(now[y, x]) - seen) * _F(share[y, x]) * _F(1 / 255)
                row = np.uintp(np.uint32(top * np.uintp(response.shape[0])) // np.uint32(height))
                column = np.uintp(np.uint32(left * np.uintp(response.shape[1])) // np.uint32(width))
                for c in range(3):
                    level = _F(paint[y, x, c]) + change * response[row, column, c] + _F(0.5)
                    paint[y, x, c] = np.int32(min(max(level, _F(0)), _F(255)))


@kernel("u1[:,:,::1], f4[:,:,::1], u1[:,::1], u1[:,:,::1]")
def linger(first: int, step: int, last: Pixels, back: Flow, share: Grey, paint: Pixels) -> None:
    """Mix in a `share` of the `last` frame's paint. `back` leads there, and is of any size and in its own pixels."""
    height, width = share.shape
    zoom_x, zoom_y, half = _F(back.shape[1] / width), _F(back.shape[0] / height), _F(0.5)
    wider, taller = _F(1) / zoom_x, _F(1) / zoom_y
    for y in range(first, height, step):
        for x in range(width):
            if share[y, x]:
                dx, dy = flow_at(back, (_F(x) + half) * zoom_x - half, (_F(y) + half) * zoom_y - half)
                (i, k, down), (j, n, across) = tap(_F(y) + dy * taller, height), tap(_F(x) + dx * wider, width)
                weight = _F(share[y, x]) * _F(1 / 255)
                for c in range(4):
                    old = _between(last[i, j, c], last[i, n, c], last[k, j, c], last[k, n, c], across, down)
                    paint[y, x, c] = np.int32(_F(paint[y, x, c]) + weight * (old - _F(paint[y, x, c])) + half)
