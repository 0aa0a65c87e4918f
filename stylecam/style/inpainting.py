"""Fills part of a picture with patches of the rest (Efros and Freeman 2001), under a smooth wash of its colours.

Patches are chosen on a small copy and laid whole at full size, so the paint is as sharp as the painting's. Guided
synthesis, which searches and votes at every pixel, takes seconds for a frame and blurs what it makes.
"""

from __future__ import annotations

import cv2
import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from stylecam.arrays import Floats, Image, Ints, Mask, Plane, blurred, ramp, resized, size_of

_PATCH = 12  # cells across a patch; a cell is a pixel of the small copy
_STEP = 7  # cells between patches
_CELLS = 80, 110  # across the picture's short side: the fewest that leave enough patches to choose from
_ENOUGH, _CANDIDATES = 0.03, 1500  # the share of the cells at which a patch must fit, and the most that are compared
_WASH = 3.0  # cells of blur: what is coarser than this comes from the wash
_KEPT = 0.35  # of a patch's own difference from the wash
_COLOUR, _THINGS, _REUSE, _LEVEL = 1.0, 1.0, 0.6, 3.0  # weights, beside that of the fit to the paint already there
_SEAM, _RAGGED = 0.7, 1.1  # cells: the width of a seam, and how far it wanders


def inpainted(picture: Image, known: Mask, lends: Mask, *, layered: bool) -> Image:
    """`picture` where it is `known`, and elsewhere the paint from where it `lends`.

    If it is `layered`, as a landscape is, paint is taken from the height at which it is laid.
    """
    if known.all():
        return picture
    size = size_of(picture)
    cell, corners = _patches_in(lends)
    rim = _PATCH * cell
    pads = [(rim, rim + -side % cell) for side in size[::-1]]
    canvas, is_known = np.pad(picture, [*pads, (0, 0)], "edge"), np.pad(known, pads)
    small = _shrunk(canvas, cell).astype(np.float32)
    done = (_shrunk(is_known * np.uint8(255), cell) == 255).astype(np.float32)
    lending = (_shrunk(np.pad(lends, pads) * np.uint8(255), cell) == 255).astype(np.float32)
    wash = _wash(small, lending if lending.any() else done, layered=layered)
    if len(corners):
        wanted = _shrunk(np.pad(~known, pads) * np.uint8(255), cell) > 0
        _quilt(canvas, small, done, wanted, wash, corners + _PATCH, cell, layered=layered)
    else:
        canvas = cv2.copyTo(canvas, is_known.view(np.uint8), cv2.convertScaleAbs(cv2.resize(wash, size_of(canvas))))
    return np.ascontiguousarray(canvas[rim : rim + size[1], rim : rim + size[0]])


def _shrunk(picture: Image, cell: int) -> Image:
    return resized(picture, (picture.shape[1] // cell, picture.shape[0] // cell))


def _patches_in(lends: Mask) -> tuple[int, Ints]:
    """The side of a cell in pixels, and the row and column of each cell at which a patch lies wholly in `lends`."""
    for cells in _CELLS:
        cell = max(1, round(min(lends.shape) / cells))
        padded = np.pad(lends, [(0, -side % cell) for side in lends.shape])
        whole = (_shrunk(padded * np.uint8(255), cell) == 255).view(np.uint8)
        square = np.ones((_PATCH, _PATCH), np.uint8)
        corners = np.argwhere(cv2.erode(whole, square, anchor=(0, 0), borderValue=0))
        if len(corners) >= _ENOUGH * whole.size:
            break
    return cell, np.random.default_rng(0).permutation(corners)[:_CANDIDATES]


def _wash(small: Floats, weight: Plane, *, layered: bool) -> Floats:
    """The colours where there is `weight`, spread over all the picture: the further, the more blurred."""
    weighted = np.dstack([small * weight[..., None], weight])
    total = weighted.mean(axis=(0, 1)) * np.float32(1e-6)
    for level in range(5):
        size = max(1, small.shape[1] >> level), max(1, small.shape[0] >> (max(0, level - 2) if layered else level))
        spread = cv2.resize(blurred(cv2.resize(weighted, size, interpolation=cv2.INTER_AREA), _WASH), size_of(small))
        total = total + spread * np.float32(0.12**level)
    return total[..., :3] / np.maximum(total[..., 3:], 1e-20)


def _quilt(
    canvas: Image, small: Floats, done: Plane, wanted: Mask, wash: Floats, corners: Ints, cell: int, *, layered: bool
) -> None:
    """Lay patches on `canvas`, from the `done` cells outwards, until all that is `wanted` is covered."""
    source, side, random = canvas.copy(), _PATCH * cell, np.random.default_rng(0)
    rows, columns = corners.T
    patches, washes = (sliding_window_view(each, (_PATCH, _PATCH, 3))[rows, columns, 0] for each in (small, wash))
    colours, details = washes.mean(axis=(1, 2)), (patches - washes).reshape(len(corners), -1)
    squares = (details**2).reshape(len(corners), -1, 3).sum(axis=2)
    contrast = squares.mean(axis=1)
    usual = float(np.median(contrast)) + 1
    costs = _THINGS * np.maximum(contrast - usual, 0) - np.minimum(
        contrast, usual
    )  # neither a landmark nor the blandest
    wander = cv2.resize(random.normal(size=(small.shape[0] // 2, small.shape[1] // 2)), size_of(small)) * _RAGGED
    for row, column in _outwards(done, wanted):
        box = np.s_[row : row + _PATCH, column : column + _PATCH]
        if not (wanted[box] & (done[box] == 0))[2:-2, 2:-2].any():
            continue
        there, share = small[box] - wash[box], done[box] / max(1, done[box].sum())
        misfit = squares @ share.ravel() - 2 * details @ (there * share[..., None]).ravel()
        total = misfit + costs + _COLOUR * ((colours - wash[box].mean(axis=(0, 1))) ** 2).sum(axis=1)
        if layered:
            total += _LEVEL * usual * np.abs(rows - row) / len(small)
        overlap = ramp(np.maximum(np.abs(rows - row), np.abs(columns - column)), 2 * _PATCH, 0)
        best = int(np.argmin(total + _REUSE * usual * overlap))
        costs += _REUSE * usual * ramp(np.hypot(rows - rows[best], columns - columns[best]), _PATCH, 0)
        tint = (1 - _KEPT) * (wash[box] - washes[best])
        depth = _depth(done[box], wander[box])
        small[box] += (patches[best] + tint - small[box]) * ramp(depth, -_SEAM, _SEAM)[..., None]
        done[box][1:-1, 1:-1] = 1
        paint = source[rows[best] * cell :, columns[best] * cell :][:side, :side]
        paint = cv2.add(paint, cv2.resize(tint, (side, side)), dtype=cv2.CV_8U)
        laid, opacity = canvas[row * cell :, column * cell :][:side, :side], cv2.resize(depth, (side, side))
        opacity = ramp(opacity, -_SEAM / 2, _SEAM / 2)
        laid[:] = cv2.blendLinear(paint, laid, opacity, 1 - opacity)


def _outwards(done: Plane, wanted: Mask) -> list[list[int]]:
    """The corners of a lattice of patches over what is `wanted`, the nearest to what is `done` first."""
    rows, columns = (np.arange(0, side - _PATCH + 1, _STEP) for side in done.shape)
    corners = np.stack(np.meshgrid(rows, columns, indexing="ij"), axis=2).reshape(-1, 2)
    distance = cv2.distanceTransform((done == 0).view(np.uint8), cv2.DIST_L2, 3)
    order = np.argsort(cv2.blur(distance, (_PATCH, _PATCH))[tuple((corners + _PATCH // 2).T)], kind="stable")
    return corners[order].tolist()


def _depth(done: Plane, wander: Floats) -> Plane:
    """For each cell of a patch, how far inside the seam it lies. That runs between the bare cells and the rim."""
    to_bare = cv2.distanceTransform(done.astype(np.uint8), cv2.DIST_L2, 3)
    inwards = np.minimum(np.arange(_PATCH), np.arange(_PATCH)[::-1])
    to_rim = np.minimum.outer(inwards, inwards)
    depth = np.minimum((to_rim - to_bare) / 2 + wander, 2.5 - to_bare)
    return np.where(to_bare == 0, 2 * _SEAM, np.minimum(np.maximum(depth, _SEAM - to_bare), to_rim - _SEAM)).astype(
        np.float32
    )
