"""Trials of the live engine's kernels and operations.

Kernels must agree exactly. What stands in for an OpenCV function may be a level out where that uses floating point,
since OpenCV itself rounds differently from one processor to another.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from numpy.random import Generator

from stylecam.arrays import Grey, Ints, Size, Sums, blurred, pixel_grid, sampled
from stylecam.kernels.cpu import bend, follow, render, repair
from stylecam.kernels.cpu.sampling import CUBIC
from stylecam.kernels.geometry import CELL, IMPORTANCE, NODE, PATCH
from stylecam.kernels.parity.trial import Trial, corners, floats, marks, noise


def trials(random: Generator, size: Size) -> Iterator[Trial]:
    for some in (_resizing, _mixing, _cells, _motion, _repair, _render):
        yield from some(random, *size)


def _resizing(random: Generator, width: int, height: int) -> Iterator[Trial]:
    grey, colour = noise(random, height, width), noise(random, 6 * (height // 6), 6 * (width // 6), 4)
    smaller, larger = (width * 5 // 7, height * 2 // 3), (width * 7 // 5, height * 3 // 2)
    for factor in (2, 3):
        yield Trial("pictures.resized", colour, (colour.shape[1] // factor, colour.shape[0] // factor), tolerance=1)
    for size in (smaller, larger, (smaller[0], larger[1])):
        yield Trial("pictures.resized", noise(random, height, width, 3), size, tolerance=1)
    yield Trial("pictures.stretched", colour, smaller, tolerance=1)
    yield Trial("pictures.stretched", grey, larger, np.arange(256, dtype=np.uint8)[::-1], tolerance=1)
    yield Trial("pictures.doubled", colour)
    yield Trial("pictures.smoothed", grey, 22, tolerance=1)
    yield Trial("pictures.first_three", colour)
    yield Trial("pictures.rolled", colour, -5, 2 * width + 3)
    yield Trial("pictures.rolled", corners(random, (999, 999), height, width).astype(np.int16), 3, -4, "edge")
    yield Trial("pictures.rolled", random.integers(2**31, size=(height, width), dtype=np.int32), -3, 4, "constant")


def _mixing(random: Generator, width: int, height: int) -> Iterator[Trial]:
    planes, (first, second) = noise(random, 5, height, width), noise(random, 2, height, width, 3)
    yield Trial("pictures.planes", first)
    yield Trial("pictures.rgb", first)
    yield Trial("pictures.sixteenths", planes[0])
    yield Trial("pictures.guide", *planes)
    yield Trial("pictures.multiplied", *planes[:2])
    yield Trial("pictures.raise_to", *planes[:2])
    yield Trial("pictures.split_cover", *planes[:2], tolerance=1)
    yield Trial("pictures.colours", random.integers(2**16, size=(height, width, 4), dtype=np.uint16))
    yield Trial("pictures.blended", first, second, floats(random, 0, 1, 7, 9), tolerance=1)
    yield Trial("pictures.mixed", first, second, 0.7, tolerance=1)
    yield Trial("pictures.washed", first, floats(random, -99, 99, 7, 9, 3), second, 0.35, tolerance=1)


def _cells(random: Generator, width: int, height: int) -> Iterator[Trial]:
    shape, (some, others) = (height, width), marks(random, 2, height, width)
    # These origins are a quarter of a pixel from a tie, so that the nearest pixel does not hang on rounding.
    origins, table = pixel_grid((width // 4 + 2, height // 4 + 2)) * 4 - 2.25, noise(random, 1, 256, 4)
    table[..., IMPORTANCE], size = np.arange(256), (4 * origins.shape[1], 4 * origins.shape[0])
    yield Trial(
        "cells.wanted", noise(random, *shape, 4), noise(random, 7, 9), table, origins, size, tolerance=1, clobbers=True
    )
    yield Trial("cells.expected", floats(random, -99, 999, 7, 9, 2), floats(random, 0, 99, 7, 9), 1, shape, tolerance=1)
    yield Trial("cells.visible", noise(random, height // CELL * CELL, width // CELL * CELL, 4))
    yield Trial("cells.worsened", *random.integers(99, size=(2, *shape), dtype=np.int32), 1.5, 9)
    yield Trial("cells.moved", *random.integers(2, size=(2, *shape, 2), dtype=np.int16))
    yield Trial("cells.widen", some, others)
    yield Trial("cells.narrow", some, others)
    yield Trial("cells.count", some)
    toll = noise(random, 13, 17).astype(np.int32)
    yield Trial("cells.crowded", toll, corners(random, (5, 17), *shape).astype(np.int16), some, 8000)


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


def _repair(random: Generator, width: int, height: int) -> Iterator[Trial]:
    rows, columns = height // CELL - 1, width // CELL - 1
    source, (paint, wanted) = noise(random, 40, 52, 4), noise(random, 2, (rows + 1) * CELL, (columns + 1) * CELL, 4)
    places = (source.shape[0] - PATCH + 1, source.shape[1] - PATCH + 1)
    field, active = corners(random, places, rows, columns).astype(np.int16), marks(random, rows, columns)
    weights = np.array([[2, 5, 3, 127], [0, 4, 6, 4], [0, 38, 90, 128], [0, 3, 0, 12]], np.int16)
    common = field, active, source, paint, wanted, weights
    yield Trial(repair.misfit, *common, np.full((rows, columns), -1, np.int32))

    toll, by_tone = random.integers(10**7, size=places, dtype=np.int32), corners(random, places, 8, 19).astype(np.int16)
    expected = random.integers(-9, 60, (rows, columns, 3), np.int32) * np.array([1, 1, 1000], np.int32)
    expected[..., repair.INSISTENCE] = expected[..., repair.INSISTENCE].clip(0)
    for parity in range(2):
        yield Trial(repair.search, *common, toll, by_tone, expected, 2 * 10**6, 10**7, 5, parity, 2**32 - 1 - parity)

    fine = np.full((2 * rows + 1, 2 * columns + 1, 2), -1, np.int16)
    yield Trial(repair.inherit, field, active, fine, marks(random, *fine.shape[:2]), 60, 70)
    fading = random.integers(9, size=(rows + 1, columns + 1), dtype=np.uint8)
    yield Trial(repair.vote, field, marks(random, rows, columns, share=0.3), source, paint, fading, 8)
    yield Trial(repair.fade, paint.reshape(len(paint), -1), wanted.reshape(len(paint), -1), fading)


def _render(random: Generator, width: int, height: int) -> Iterator[Trial]:
    tables = random.integers(-200, 256, (render.TABLES, 256), np.int16)
    tables[[render.CURVE, render.OBEY, render.WIPE]] = noise(random, 3, 256)
    palette = noise(random, 2 * render.GOALS, 4).astype(np.int16)
    for bits, top, left, ragged in ((3, 0, 0, 14), (2, 5, 3, 0)):
        cover = noise(random, height - top, width - left)
        nodes = [(side - 1 >> bits) + 2 for side in cover.shape]
        places: Ints = random.integers(-200, 1500, (*nodes, 2), np.int32)
        canvas, frame = noise(random, 36, 44, 4), (noise(random, height, width, 4), noise(random, height, width))
        shading, under = (tables, palette, CUBIC, ragged), _begun(random, width, height)
        yield Trial(render.lay, canvas, places, bits, top, left, cover, *frame, *shading, *under)


def _begun(random: Generator, width: int, height: int) -> tuple[Sums, Grey]:
    """A picture with some paint on it, and the weight that it lacks."""
    return noise(random, height, width, 4).astype(np.uint16), noise(random, height, width)
