"""Mixing and shading paint that lies flat on a canvas. It is done on a worker, and stays on the CPU.

A `Packed` pixel is four bytes, luma first. Numba would widen every number to 64 bits, and halve the lanes: hence `_I`.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from stylecam.arrays import LUMA, TONE, Grey, Ints, Packed, Pixels
from stylecam.kernels.cpu.launch import borrowing, kernel
from stylecam.kernels.cpu.render import (
    CORRECTION,
    CURVE,
    DETAIL,
    FOCUS_DETAIL,
    GOALS,
    MOST_RAGGED,
    NO_GAP,
    OBEY,
    TINT,
)
from stylecam.kernels.cpu.sampling import line_up, paired, place
from stylecam.kernels.cpu.vectors.pixels import QUAD, cubic_quad
from stylecam.kernels.geometry import NODE

Changes = NDArray[np.uint64]  # four 16-bit lanes: what is added to luma and the chromas, plus UNCHANGED; and a cover
UNCHANGED = 512
_I, _W = np.int32, np.uint64
_PAIRS = 0xFF00FF  # two channels, with room above each


@borrowing
def _level(value: int) -> np.uintp:
    return np.uintp(min(max(value, 0), 255))


@kernel("u4[:,::1], u1[:,::1], i8, i8, u4[:,::1]")
def mix(first: int, step: int, over: Packed, opacity: Grey, top: int, left: int, under: Packed) -> None:
    """Lay `over` on the part of `under` that starts at `top`, `left`."""
    for y in range(first, len(over), step):
        front, opacities, back = over[y], opacity[y], under[top + y][left:]
        for x in range(len(front)):
            share = _I(opacities[x] + (opacities[x] >> 7))
            rest, one, other = _I(256 - share), front[x], back[x]
            even = np.uint32((one & _PAIRS) * share + (other & _PAIRS) * rest + 0x800080)
            odd = np.uint32((one >> 8 & _PAIRS) * share + (other >> 8 & _PAIRS) * rest + 0x800080)
            back[x] = (even >> 8 & _PAIRS) | (odd & _PAIRS << 8)


@kernel("u1[:,:,::1], i4[:,:,::1], i8, u1[:,::1], i2[:,::1], u1[:,:,::1]")
def warp(first: int, step: int, canvas: Pixels, places: Ints, bits: int, cover: Grey, cubic: Ints, out: Pixels) -> None:
    """Read `canvas` at `places`, as `render.lay` takes them, wherever the `cover`, which is soft, has begun."""
    height, width = cover.shape
    taps = paired(cubic)
    lines, windows = np.empty((4, width + NODE), np.int32), np.zeros((3, width + QUAD), np.uint32)
    paint, start, end = np.zeros((width + QUAD, 4), np.uint8), np.uintp(0), np.uintp(width)
    lanes = paint.reshape(-1)
    for i in range(first, (height + (1 << bits) - 1) >> bits, step):
        line_up(places, i, bits, start, end, np.zeros(places.shape[1], np.bool_), lines)
        for y in range(i << bits, min((i + 1) << bits, height)):
            place(lines, y - (i << bits), canvas.shape[0], canvas.shape[1], start, end, windows)
            for x in range(0, width, QUAD):
                if cover[y, x] or cover[y, min(x + QUAD, width) - 1]:
                    cubic_quad(paint, canvas, windows, x, taps)
            row = out[y].reshape(-1)
            for lane in range(len(row)):
                row[lane] = lanes[lane]


@borrowing
def _shift(tables: Ints, gap: np.uintp, fine: np.uintp) -> int:
    return tables[CORRECTION, gap] + tables[DETAIL, fine]


@kernel("u1[:,:,::1], i8, u1[:,:,::1], u1[:,::1], u1[:,::1], u1[:,::1], i2[:,::1], i2[:,::1], i2[:,::1], u8[:,::1]")
def shade(
    first: int,
    step: int,
    paint: Pixels,
    halvings: int,  # 1 if all the other pictures are of half its size, or else 0
    guide: Pixels,
    focus: Grey,
    cover: Grey,
    keyed: Grey,  # how far the paint is a keyframe's, and so has the `keyed_tables`
    tables: Ints,
    keyed_tables: Ints,
    palette: Ints,
    changes: Changes,
) -> None:
    """What `render.lay` would add to `paint`, if it wiped no strokes. The paint is read only for its tone."""
    for y in range(first, len(cover), step):
        row, seen = paint[y << halvings], guide[y]
        for x in range(np.uintp(cover.shape[1])):
            tone, sharp = np.int64(row[x << np.uintp(halvings), TONE]), np.int64(focus[y, x])
            wanted = np.int64(_level(tables[CURVE, seen[x, TONE]]))
            gap = _level(NO_GAP + (wanted - tone >> 1))
            fine = _level(NO_GAP + np.int64(seen[x, LUMA]) - np.int64(seen[x, TONE]))
            shift = _shift(tables, gap, fine)
            goal = _level(tone + shift + ((_shift(keyed_tables, gap, fine) - shift) * keyed[y, x] + 128 >> 8))
            if sharp:
                exact = np.int64(_level(wanted + tables[FOCUS_DETAIL, fine]))
                goal = _level(np.int64(goal) + ((exact - np.int64(goal)) * tables[OBEY, np.uintp(sharp)] >> 8))
            lanes = np.int64(cover[y, x]) << 48
            for c in range(3):
                change = palette[np.uintp(GOALS) + goal, c] - palette[np.uintp(tone), c]
                if sharp:
                    change += tables[TINT + c, seen[x, c]] * sharp >> 8
                lanes |= min(max(change + UNCHANGED, 0), 2 * UNCHANGED) << 16 * c
            changes[y, x] = lanes


@borrowing
def _doubled(changes: Changes, y: int, between: Changes, row: Changes) -> None:
    """Row `y` of the `changes` at twice their size, in 16ths. No lane can overflow, so all four are one sum."""
    near, far = changes[y >> 1], changes[min(max((y >> 1) + 2 * (y & 1) - 1, 0), len(changes) - 1)]
    inner, later = between[1:], between[2:]
    for x in range(len(near)):
        inner[x] = _W(3) * near[x] + far[x]
    between[0], inner[len(near)] = inner[0], inner[len(near) - 1]
    for x in range(len(near)):
        row[2 * x], row[2 * x + 1] = _W(3) * inner[x] + between[x], _W(3) * inner[x] + later[x]


@borrowing
def _changed(pixel: int, lanes: int, channel: int) -> np.int32:
    level = _I(_I(pixel >> 8 * channel & 255) + _I(_I(_I(lanes) & 0xFFFF) + 8 >> 4) - UNCHANGED)
    return _I(min(max(level, _I(0)), _I(255)) << 8 * channel)


@kernel("u8[:,::1], i8, i8, u4[:,::1], u1[:,::1]")
def finish(first: int, step: int, changes: Changes, halvings: int, ragged: int, paint: Packed, opacity: Grey) -> None:
    """Add the `changes` to `paint`, whose fourth channel becomes 255. Its `opacity` is their cover, brushed."""
    between, row = np.empty(changes.shape[1] + 2, _W), np.empty(paint.shape[1], _W)
    halves = row.view(np.uint32)
    for y in range(first, len(paint), step):
        if halvings:
            _doubled(changes, y, between, row)
        else:
            for x in range(len(row)):
                row[x] = changes[y, x] << _W(4)
        pixels, opacities = paint[y], opacity[y]
        for x in range(len(row)):
            pixel, low, high = pixels[x], halves[2 * x], halves[2 * x + 1]
            cover, stroke = _I(_I(high >> 16) + 8 >> 4), _I(_I((pixel & 255) - _I(pixel >> 24)) * _I(ragged))
            stroke = min(max(stroke, _I(-MOST_RAGGED)), _I(MOST_RAGGED))
            opacities[x] = cover + (_I(stroke * cover * (255 - cover)) >> 16)
            pixels[x] = _changed(pixel, low, 0) | _changed(pixel, low >> 16, 1) | _changed(pixel, high, 2) | 255 << 24
