"""The one pass from a shot's canvases to its frame, by tiles. A tile samples only the canvases that show in it."""

from __future__ import annotations

import numpy as np

from stylecam.arrays import ALPHA, Grey, Image, Ints, Pixels, Sums, X, Y
from stylecam.kernels.cpu.launch import borrowing, inlined, kernel
from stylecam.kernels.cpu.render import RAISING_COVER
from stylecam.kernels.cpu.sampling import CORNER, PHASE_BITS, PHASE_X, PHASE_Y, spread_out
from stylecam.kernels.cpu.vectors.pixels import cubic_sample
from stylecam.kernels.cpu.vectors.tiles import READ, colour_tile, cover_row, mix_row, shifted_tile, store_row
from stylecam.kernels.geometry import NODE, NODE_BITS

RIGID = 8  # 32nds of a pixel: a tile whose corners are displaced alike within this moves as one piece
_AREA, _SPAN, _PHASES = NODE * NODE, NODE << PHASE_BITS, (1 << PHASE_BITS) - 1
_BEFORE, _AFTER, _SHARE = range(3)  # rows of `_taps`


@inlined
def _taps(side: int, reduced: int) -> Ints:
    """For each pixel along a side of whole tiles: its neighbours in a `reduced` one, and the second's 256ths."""
    taps = np.empty((3, side + NODE), np.int32)
    for at in range(side + NODE):
        place = min(max((2 * at + 1) * reduced * 128 // side - 128, 0), reduced - 1 << 8)
        taps[_BEFORE, at], taps[_AFTER, at], taps[_SHARE, at] = place >> 8, place + 255 >> 8, place & 255
    return taps


@borrowing
def _extremes(mask: Grey, top: int, bottom: int, left: int, right: int) -> tuple[np.uint8, np.uint8]:
    least, most = np.uint8(255), np.uint8(0)
    for y in range(np.uintp(top), np.uintp(bottom)):
        for x in range(np.uintp(left), np.uintp(right)):
            least, most = min(least, mask[y, x]), max(most, mask[y, x])
    return least, most


@borrowing
def _corners(places: Ints, i: int, j: int, axis: int) -> tuple[int, int, int, int]:
    """Along one axis, the place that each corner of a tile would give to the first if nothing were stretched."""
    across, down = _SPAN * (axis == X), _SPAN * (axis == Y)
    upper, lower = places[i], places[i + 1]
    return upper[j, axis] + 0, upper[j + 1, axis] - across, lower[j, axis] - down, lower[j + 1, axis] - across - down


@borrowing
def _sample(
    tile: Ints, canvas: Pixels, places: Ints, i: int, j: int, cubic: Ints, weights: tuple[Ints, Ints], windows: Ints
) -> None:
    rows, columns, narrow = canvas.shape[0], canvas.shape[1], np.int32
    (u, u_across, u_down, u_far), (v, v_across, v_down, v_far) = _corners(places, i, j, X), _corners(places, i, j, Y)
    stretch = max(u, u_across, u_down, u_far) - min(u, u_across, u_down, u_far)
    if max(stretch, max(v, v_across, v_down, v_far) - min(v, v_across, v_down, v_far)) <= RIGID:
        u = u_across = u_down = u_far = u + u_across + u_down + u_far + 2 >> 2
        v = v_across = v_down = v_far = v + v_across + v_down + v_far + 2 >> 2
        top, left = (v >> PHASE_BITS) - 1, (u >> PHASE_BITS) - 1
        if 0 <= top <= rows - READ and 0 <= left <= columns - READ:
            shifted_tile(tile, canvas, top, left, cubic, v & _PHASES, u & _PHASES)
            return
    u_by_x, u_by_y, u_twist = narrow(u_across - u + _SPAN), narrow(u_down - u), narrow(u_far - u_down - u_across + u)
    v_by_x, v_by_y, v_twist = narrow(v_across - v), narrow(v_down - v + _SPAN), narrow(v_far - v_down - v_across + v)
    for at in range(_AREA):  # Numba would widen all to 64 bits, and halve the lanes
        x, y = narrow(at & NODE - 1), narrow(at >> NODE_BITS)
        across = narrow(narrow(u) + (narrow((u_by_x * x + u_by_y * y << NODE_BITS) + u_twist * x * y) >> 2 * NODE_BITS))
        down = narrow(narrow(v) + (narrow((v_by_x * x + v_by_y * y << NODE_BITS) + v_twist * x * y) >> 2 * NODE_BITS))
        row = min(max(narrow((down >> PHASE_BITS) - 1), narrow(0)), narrow(rows - 4))
        column = min(max(narrow((across >> PHASE_BITS) - 1), narrow(0)), narrow(columns - 4))
        windows[CORNER, at] = row * columns + column
        windows[PHASE_Y, at], windows[PHASE_X, at] = down & _PHASES, across & _PHASES
    downwards, sideways = weights
    for at in range(_AREA):
        corner, phase_y, phase_x = windows[CORNER, at], windows[PHASE_Y, at], windows[PHASE_X, at]
        cubic_sample(tile, at, canvas, corner, downwards, phase_y, sideways, phase_x)


@borrowing
def _weigh(paint: Ints, bounds: Grey, rows: Ints, columns: Ints, top: int, left: int, opacities: Ints) -> None:
    """In 256ths, as `lay_plain` does."""
    for down in range(NODE):
        y = np.uintp(top + down)
        upper, lower, fall = np.uintp(rows[_BEFORE, y]), np.uintp(rows[_AFTER, y]), rows[_SHARE, y]
        for across in range(NODE):
            x, at = np.uintp(left + across), np.uintp(down * NODE + across)
            before, after, share = np.uintp(columns[_BEFORE, x]), np.uintp(columns[_AFTER, x]), columns[_SHARE, x]
            above = np.int64(bounds[upper, before]) * (256 - share) + np.int64(bounds[upper, after]) * share
            below = np.int64(bounds[lower, before]) * (256 - share) + np.int64(bounds[lower, after]) * share
            bound, own = above * (256 - fall) + below * fall + (1 << 15) >> 16, np.int64(paint[at, ALPHA])
            opacities[at] = min(max(own + (own >> 7), 4 * (bound - RAISING_COVER)), 4 * bound)


@borrowing
def _store(out: Image, top: int, left: int, tile: Ints) -> None:
    for down in range(min(NODE, out.shape[0] - top)):
        if left + NODE <= out.shape[1]:
            store_row(out, top + down, left, tile, down)
        else:
            for across in range(out.shape[1] - left):
                for channel in range(3):
                    out[top + down, left + across, channel] = tile[down * NODE + across, channel]


@kernel(
    "u1[:,:,::1], i4[:,:,::1], u1[:,:,::1], i4[:,:,::1], u1[:,::1], "
    "u2[:,:,::1], u1[:,::1], i8, i8, i2[:,::1], i8, u1[:,:,::1]"
)
def compose(
    first: int,
    step: int,
    ground: Pixels,
    ground_places: Ints,  # x, y on that canvas at each node, in 32nds of a pixel
    figure: Pixels,
    figure_places: Ints,
    bounds: Grey,  # on the figure's own opacity, as `lay_plain` takes a cover, at any resolution
    sums: Sums,  # with `bare`, what `lay` has put in front of both. Its sides are whole tiles.
    bare: Grey,
    top: int,  # with `left`, the pixel at which that starts: the corner of a tile
    left: int,
    cubic: Ints,
    as_rgb: int,  # or else YCrCb
    out: Image,
) -> None:
    """Paint a frame: the `ground`, the `figure` over it, and what is in front."""
    height, width = out.shape[:2]
    weights, windows = spread_out(cubic), np.empty((3, _AREA), np.uint32)
    rows, columns = _taps(height, bounds.shape[0]), _taps(width, bounds.shape[1])
    tile, over, opacities = np.zeros((_AREA, 4), np.int16), np.empty((_AREA, 4), np.int16), np.empty(_AREA, np.int16)
    words, whole = bare.view(np.uint64), ~np.uint64(0)
    for i in range(first, (height + NODE - 1) >> NODE_BITS, step):
        y = i * NODE
        for j in range((width + NODE - 1) >> NODE_BITS):
            x, any_bare, all_bare = j * NODE, whole, whole
            if 0 <= y - top < bare.shape[0] and 0 <= x - left < bare.shape[1]:
                any_bare = np.uint64(0)
                for down in range(NODE):
                    word = words[np.uintp(y - top + down), np.uintp(x - left >> NODE_BITS)]
                    any_bare, all_bare = any_bare | word, all_bare & word
            if any_bare:
                bottom, right = rows[_AFTER, y + NODE - 1] + 1, columns[_AFTER, x + NODE - 1] + 1
                least, most = _extremes(bounds, rows[_BEFORE, y], bottom, columns[_BEFORE, x], right)
                if least == 255:
                    _sample(tile, figure, figure_places, i, j, cubic, weights, windows)
                else:
                    _sample(tile, ground, ground_places, i, j, cubic, weights, windows)
                if most and least < 255:
                    _sample(over, figure, figure_places, i, j, cubic, weights, windows)
                    _weigh(over, bounds, rows, columns, y, x, opacities)
                    for down in range(NODE):
                        mix_row(tile, over, down, opacities)
            if all_bare != whole:
                for down in range(NODE):
                    cover_row(tile, down, sums, bare, y - top + down, x - left)
            if as_rgb:
                colour_tile(tile)
            _store(out, y, x, tile)
