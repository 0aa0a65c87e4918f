"""From canvases to a frame in one pass. Each tile samples only the canvases that show in it."""

from __future__ import annotations

import numpy as np

from stylecam.arrays import TONE, Bytes, Grey, Image, Ints, Pixels, X, Y
from stylecam.kernels.cpu.launch import borrowing, inlined, kernel
from stylecam.kernels.cpu.sampling import PHASE_BITS, paired
from stylecam.kernels.cpu.vectors.pixels import CORNER, PHASE_X, PHASE_Y, QUAD, cubic_quad
from stylecam.kernels.cpu.vectors.tiles import (
    READ,
    bounded_row,
    following_row,
    front_row,
    prefetch,
    shifted_tile,
    store_row,
)
from stylecam.kernels.geometry import NODE, NODE_BITS

RIGID = 8  # 32nds of a pixel: a tile whose corners are displaced alike within this moves as one piece
_AREA, _SPAN, _PHASES = NODE * NODE, NODE << PHASE_BITS, (1 << PHASE_BITS) - 1
_AHEAD = 48  # pixels. A row of tiles reads too many rows at once for the processor to foresee them.
BEFORE, AFTER, SHARE = range(3)  # rows of `taps`


@inlined
def taps(side: int, reduced: int) -> Ints:
    """For each pixel along a side of whole tiles: its neighbours in a `reduced` one, and the second's 256ths."""
    taps = np.empty((3, side + NODE), np.int32)
    for at in range(side + NODE):
        place = min(max((2 * at + 1) * reduced * 128 // side - 128, 0), reduced - 1 << 8)
        taps[BEFORE, at], taps[AFTER, at], taps[SHARE, at] = place >> 8, place + 255 >> 8, place & 255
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
def nearest_tile(canvas: Pixels, places: Ints, i: int, j: int) -> tuple[int, int]:
    """The row and column of the canvas from which a tile would be copied if it moved by whole pixels."""
    (u, u_across, u_down, u_far), (v, v_across, v_down, v_far) = _corners(places, i, j, X), _corners(places, i, j, Y)
    top, left = (
        v + v_across + v_down + v_far + (2 << PHASE_BITS) >> PHASE_BITS + 2,
        u + u_across + u_down + u_far + (2 << PHASE_BITS) >> PHASE_BITS + 2,
    )
    return min(max(top, 0), canvas.shape[0] - NODE), min(max(left, 0), canvas.shape[1] - NODE)


@borrowing
def sample_tile(tile: Bytes, canvas: Pixels, places: Ints, i: int, j: int, weights: Ints, windows: Ints) -> None:
    rows, columns, narrow = canvas.shape[0], canvas.shape[1], np.int32
    (u, u_across, u_down, u_far), (v, v_across, v_down, v_far) = _corners(places, i, j, X), _corners(places, i, j, Y)
    if j % 2:
        prefetch(canvas, (v >> PHASE_BITS) + 2, (u >> PHASE_BITS) + _AHEAD)
    stretch = max(u, u_across, u_down, u_far) - min(u, u_across, u_down, u_far)
    if max(stretch, max(v, v_across, v_down, v_far) - min(v, v_across, v_down, v_far)) <= RIGID:
        u = u_across = u_down = u_far = u + u_across + u_down + u_far + 2 >> 2
        v = v_across = v_down = v_far = v + v_across + v_down + v_far + 2 >> 2
        top, left = (v >> PHASE_BITS) - 1, (u >> PHASE_BITS) - 1
        if 0 <= top <= rows - READ and 0 <= left <= columns - READ:
            shifted_tile(tile, canvas, top, left, weights, v & _PHASES, u & _PHASES)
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
    for at in range(0, _AREA, QUAD):
        cubic_quad(tile, canvas, windows, at, weights)


@borrowing
def _lay_bounded(
    tile: Bytes, over: Bytes, bounds: Grey, rows: Ints, columns: Ints, y: int, x: int, lines: Ints
) -> None:
    """The few rows of `bounds` that the tile at `y`, `x` lies on are first stretched into `lines`."""
    for row in range(np.uintp(rows[BEFORE, y]), np.uintp(rows[AFTER, y + NODE - 1] + 1)):
        for across in range(NODE):
            at = np.uintp(x + across)
            before, after, share = np.uintp(columns[BEFORE, at]), np.uintp(columns[AFTER, at]), columns[SHARE, at]
            lines[row, across] = bounds[row, before] * (256 - share) + bounds[row, after] * share
    for down in range(NODE):
        at = np.uintp(y + down)
        bounded_row(tile, over, down, lines, rows[BEFORE, at], rows[AFTER, at], rows[SHARE, at])


@borrowing
def _copy_row(origin: Image, y: int, x: int, out: Image, to_y: int, to_x: int, count: int) -> None:
    for across in range(count):
        for channel in range(3):
            out[to_y, to_x + across, channel] = origin[y, x + across, channel]


@borrowing
def store_tile(out: Image, top: int, left: int, tile: Bytes, spare: Image) -> None:
    for down in range(min(NODE, out.shape[0] - top)):
        if left + NODE <= out.shape[1]:
            store_row(out, top + down, left, tile, down)
        else:
            store_row(spare, 0, 0, tile, down)
            _copy_row(spare, 0, 0, out, top + down, left, out.shape[1] - left)


@kernel("u1[:,:,::1], i4[:,:,::1], u1[:,:,::1], i4[:,:,::1], u1[:,::1], u1[:,:,::1], i8, i8, i2[:,::1], u1[:,:,::1]")
def compose(
    first: int,
    step: int,
    ground: Pixels,
    ground_places: Ints,  # x, y on that canvas at each node, in 32nds of a pixel
    figure: Pixels,
    figure_places: Ints,
    bounds: Grey,  # at any resolution: a quarter of the most opacity, and from RAISING_BOUND also of the least
    front: Pixels,  # RGB and ALPHA, in front of both. Its sides are whole tiles.
    top: int,  # with `left`, the pixel at which that starts: the corner of a tile
    left: int,
    cubic: Ints,
    out: Image,
) -> None:
    """Paint a frame: the `ground`, the `figure` over it, and what is in `front`.

    The figure's ALPHA is its own opacity, so that an outline is made of the edges of strokes. `bounds` only limit that.
    """
    height, width = out.shape[:2]
    weights, windows = paired(cubic), np.empty((3, _AREA), np.uint32)
    rows, columns = taps(height, bounds.shape[0]), taps(width, bounds.shape[1])
    tile, over, spare = np.empty((_AREA, 4), np.uint8), np.empty((_AREA, 4), np.uint8), np.empty((1, NODE, 3), np.uint8)
    lines = np.empty((len(bounds), NODE), np.int32)
    for i in range(first, (height + NODE - 1) >> NODE_BITS, step):
        y = i * NODE
        for j in range((width + NODE - 1) >> NODE_BITS):
            x = j * NODE
            if j % 2:
                prefetch(out, y, x + _AHEAD)
            bottom, right = rows[AFTER, y + NODE - 1] + 1, columns[AFTER, x + NODE - 1] + 1
            least, most = _extremes(bounds, rows[BEFORE, y], bottom, columns[BEFORE, x], right)
            if least == 255:
                sample_tile(tile, figure, figure_places, i, j, weights, windows)
            else:
                sample_tile(tile, ground, ground_places, i, j, weights, windows)
            if most and least < 255:
                sample_tile(over, figure, figure_places, i, j, weights, windows)
                _lay_bounded(tile, over, bounds, rows, columns, y, x, lines)
            if 0 <= y - top < front.shape[0] and 0 <= x - left < front.shape[1]:
                for down in range(NODE):
                    front_row(tile, down, front, y - top + down, x - left)
            store_tile(out, y, x, tile, spare)


@kernel("u1[:,:,::1], i4[:,:,::1], u1[:,::1], u1[:,::1], i2[:,::1], i8, i2[:,::1], u1[:,:,::1], u1[:,::1]")
def lay(
    first: int,
    step: int,
    canvas: Pixels,  # RGB and TONE
    places: Ints,
    cover: Grey,
    tones: Grey,  # the frame's
    tints: Ints,  # what is added to each channel, by the paint's tone; or no rows
    following: int,  # in 256ths
    cubic: Ints,
    picture: Image,
    bare: Grey,  # how much shows of what was first in `picture`
) -> None:
    """Lay a canvas over `picture`, as opaque as `cover`.

    Paint gets lighter or darker by `following` of the frame's tone less its own. Where those are far apart it gives
    way, so that a hand shows before the cover has made room for it. With a `following` of 0 it does neither.
    """
    height, width = cover.shape
    weights, windows, tile = paired(cubic), np.empty((3, _AREA), np.uint32), np.empty((_AREA, 4), np.uint8)
    spare = np.zeros(
        (1, NODE, 3), np.uint8
    )  # with the next three, a whole row in place of one that the edge cuts short
    planes = np.zeros((3, 1, NODE), np.uint8)
    for i in range(first, (height + NODE - 1) >> NODE_BITS, step):
        top, bottom = i * NODE, min((i + 1) * NODE, height)
        for j in range((width + NODE - 1) >> NODE_BITS):
            left, count = j * NODE, min(NODE, width - j * NODE)
            if not _extremes(cover, top, bottom, left, left + count)[1]:
                continue
            sample_tile(tile, canvas, places, i, j, weights, windows)
            for at in range(_AREA if len(tints) else 0):
                for channel in range(3):
                    tile[at, channel] = min(max(tile[at, channel] + tints[tile[at, TONE], channel], 0), 255)
            for y in range(top, bottom):
                if count == NODE:
                    following_row(picture, bare, cover, tones, y, left, tile, y - top, following)
                    continue
                for x in range(count):
                    planes[0, 0, x], planes[1, 0, x] = bare[y, left + x], cover[y, left + x]
                    planes[2, 0, x] = tones[y, left + x]
                _copy_row(picture, y, left, spare, 0, 0, count)
                following_row(spare, planes[0], planes[1], planes[2], 0, 0, tile, y - top, following)
                _copy_row(spare, 0, 0, picture, y, left, count)
                for x in range(count):
                    bare[y, left + x] = planes[0, 0, x]
