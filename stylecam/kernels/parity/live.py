"""Trials of the live engine's kernels and operations.

Kernels must agree exactly. What stands in for an OpenCV function may be a level out where that uses floating point,
since OpenCV itself rounds differently from one processor to another.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from numpy.random import Generator

from stylecam.arrays import Grey, Image, Ints, Size, blurred, packed, pixel_grid, sampled
from stylecam.kernels.cpu import bend, colour, fading, follow, gliding, last_pass
from stylecam.kernels.cpu.sampling import CUBIC, PHASE_BITS
from stylecam.kernels.cpu.strokes import shading, sharpening, stamping
from stylecam.kernels.geometry import CELL, NODE
from stylecam.kernels.parity.trial import Trial, floats, noise


def trials(random: Generator, size: Size) -> Iterator[Trial]:
    for some in (_resizing, _mixing, _motion, _laying, _strokes):
        yield from some(random, *size)


def _resizing(random: Generator, width: int, height: int) -> Iterator[Trial]:
    grey, four = noise(random, height, width), noise(random, 6 * (height // 6), 6 * (width // 6), 4)
    smaller, larger = (width * 5 // 7, height * 2 // 3), (width * 7 // 5, height * 3 // 2)
    for factor in (2, 3):
        yield Trial("pictures.resized", four, (four.shape[1] // factor, four.shape[0] // factor), tolerance=1)
    for size in (smaller, larger, (smaller[0], larger[1])):
        yield Trial("pictures.resized", noise(random, height, width, 3), size, tolerance=1)
    yield Trial("pictures.stretched", four, smaller, tolerance=1)
    yield Trial("pictures.stretched", grey, larger, tolerance=1)
    for zoom, smooth in ((2.0, True), (1.5, False), (4 / 3, False)):
        size = int(zoom * four.shape[1]) - 1, int(zoom * four.shape[0])
        yield Trial("pictures.magnified", four, zoom, size, smooth, tolerance=smooth)
    yield Trial("pictures.bordered", noise(random, height, width, 3), 2)
    yield Trial("pictures.smoothed", grey, 22, tolerance=1)
    yield Trial("pictures.first_three", four)
    yield Trial("pictures.rolled", four, -5, 2 * width + 3)


def _mixing(random: Generator, width: int, height: int) -> Iterator[Trial]:
    planes, (first, second) = noise(random, 5, height, width), noise(random, 2, height, width, 3)
    yield Trial("pictures.planes", first)
    yield Trial("pictures.rgb", first)
    yield Trial("pictures.ycc", first)
    yield Trial("pictures.sixteenths", planes[0])
    yield Trial("pictures.guide", *planes)
    yield Trial("pictures.blended", first, second, floats(random, 0, 1, 7, 9), tolerance=1)
    yield Trial("pictures.mixed", first, second, 0.7, tolerance=1)
    for matte in (planes[0], noise(random, 7, 9)):
        yield Trial("pictures.laid_over", first, matte, second)
    yield Trial("pictures.pasted", first[2:-3, 5:], second, np.s_[3:-2, :-5])
    yield Trial("pictures.washed", first, floats(random, -99, 99, 7, 9, 3), second, 0.35, tolerance=1)


def _motion(random: Generator, width: int, height: int) -> Iterator[Trial]:
    before = blurred(noise(random, height, width), 1)
    now = sampled(before, pixel_grid((width, height)) + np.array([0.7, -0.4], np.float32))
    now[:, : width // 3] = before[:, : width // 3]
    nodes = -(-height // NODE) + 1, -(-width // NODE) + 1
    average, flow = before * np.uint16(16), random.integers(-60, 60, (*nodes, 2), np.int32)
    yield Trial(follow.steady, now, average, flow, np.zeros_like(average), np.zeros_like(now))

    handles = floats(random, -0.5, 0.5, 20, 2)
    goals = handles + floats(random, -0.05, 0.05, 20, 2)
    yield Trial(
        bend.deform,
        *floats(random, -2, 2, 2, height // 4, 2 * width),
        handles,
        goals,
        np.zeros((height // 4, 2 * width, 2), np.float32),
    )


def _laying(random: Generator, width: int, height: int) -> Iterator[Trial]:
    cells = height // CELL, width // CELL
    paint, shown = noise(random, 2, cells[0] * CELL, cells[1] * CELL * 4)
    yield Trial(fading.fade, paint, shown, random.integers(9, size=cells, dtype=np.uint8))

    for stretch, tones, following in ((last_pass.RIGID + 3, 0, 179), (300, 256, 0)):
        places = _places(random, (width, height), stretch)
        canvas, frame = noise(random, height + 3, width + 9, 4), noise(random, 2, height, width)
        tints = random.integers(-99, 99, (tones, 3), np.int16)
        yield Trial(last_pass.lay, canvas, places, *frame, tints, following, CUBIC, *_begun(random, width, height))
        yield Trial(gliding.move, canvas, places, CUBIC, noise(random, height, width, 3))

    tables = random.integers(256, size=(2, 8**colour.SHIFT_BITS, 4), dtype=np.uint8)
    yield Trial(
        colour.shift,
        *tables,
        noise(random, height, width),
        *_begun(random, width, height),
        noise(random, height, width, 3),
    )


def _strokes(random: Generator, width: int, height: int) -> Iterator[Trial]:
    drawing, controls = (packed(each) for each in noise(random, 2, height - NODE, width - NODE, 4))
    controls |= 1  # where there is nobody, one device may paint and the other not
    detail, lines = floats(random, -4, 4, 2, height - NODE - 1, width - NODE - 2)
    yield Trial(sharpening.sharpen, 9 * detail, lines, 0.9, 1, 2, controls, drawing)

    terms = floats(random, 0.1, 0.45, shading.TERMS)
    terms[[shading.MIDDLE, shading.STEP, shading.INK, shading.GLINT, shading.PAPER, shading.LINE_SLOPE]] *= 400
    for with_room, stretch in ((0, last_pass.RIGID + 3), (1, 300)):
        hung = [(*noise(random, 2, height + 3, width + 9, 4), _places(random, (width, height), stretch)) for _ in "ab"]
        rest = with_room, CUBIC, terms, floats(random, 0, 1, 3, 4), noise(random, height, width, 3)
        yield Trial(shading.shade, drawing, controls, NODE, NODE, *hung[0], *hung[1], *rest)

    stamps = floats(random, 0.3, 1, 260, stamping.FIELDS)  # more than a block of threads judges at once
    stamps[:, [stamping.X, stamping.Y, stamping.FROM_X, stamping.FROM_Y]] = floats(random, -9, width, len(stamps), 4)
    stamps[:, [stamping.LENGTH, stamping.BREADTH, stamping.BEND, stamping.SIN]] *= 7, 4, 0.05, -1
    stamps[::2, stamping.PANE] = 0
    canvases = (packed(each) for each in noise(random, 2, height, width, 4))
    yield Trial(stamping.stamp, stamps, 96 + noise(random, height, width, 6) // 4, 0.3, 2.5, *canvases)


def _places(random: Generator, size: Size, stretch: int) -> Ints:
    nodes = pixel_grid((-(-size[0] // NODE) + 1, -(-size[1] // NODE) + 1)).astype(np.int32) * NODE << PHASE_BITS
    return nodes + random.integers(-40, stretch - 40, nodes.shape, np.int32)


def _begun(random: Generator, width: int, height: int) -> tuple[Image, Grey]:
    """A picture, and how bare it is."""
    return noise(random, height, width, 3), noise(random, height, width)
