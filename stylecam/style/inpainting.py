"""Fills part of a picture with patches of a painting's brushwork (Efros and Freeman 2001), over a wash of colour.

The wash continues the picture's colours. Patches add only what is finer than that, so none brings a shape that would
be known again. They are chosen on a small copy and laid whole at full size, and so are as sharp as the painting.
Guided synthesis, which searches and votes at every pixel, takes seconds for a frame and blurs what it makes.
"""

from __future__ import annotations

from itertools import product

import cv2
import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from stylecam.arrays import Floats, Image, Ints, Mask, Plane, blurred, grown, ramp, resized, size_of

_CELLS = 90 * 160  # in a picture; a cell is a pixel of the small copy
_PATCH, _STEP = 12, 7  # cells across a patch, and between patches
_CANDIDATES, _ENOUGH = 1200, 800
_WASH = 3.0  # cells of blur: what is coarser than this comes from the wash
_SHAPES = 1.2  # cells of blur: what outlasts this is a shape, and not brushwork
_CONTRAST_OF_SHAPES, _COLOUR, _REUSE, _LEVEL = 6.0, 0.4, 1.2, 2.0  # weights, beside the fit to the paint already there
_SEAM, _RAGGED = 0.7, 1.1  # cells: the width of a seam, and how far it wanders
_LONE, _UNREST, _CHANCE = 2.5, 3.5, 0.8  # likewise; without chance, one patch always follows another
_FORGETTING = 0.99  # of a patch's having been used, with each later one
_PLENTY, _FINEST = (
    0.14,
    0.12,
)  # with less than this share of a picture to lend, only finer marks are; but no finer than this
_ORDINARY, _ANY = (
    2.2,
    30.0,
)  # times the usual contrast, beyond which a mark would be known again: on a wall, and in a view
_LAYERS = 2.0, 0.6  # times the wash's blur, across and down, in a layered picture
_LEVELLING = 0.03  # how much a layered picture's colours spread up and down, beside sideways


def inpainted(picture: Image, known: Mask, painting: Image, lends: Mask, *, layered: bool) -> Image:
    """`picture` where it is `known`, and elsewhere paint from where `painting`, which is at the same scale, `lends`.

    If it is `layered`, as a landscape is, colours go on sideways, and paint is taken from the height that it is for.
    """
    if known.all():
        return picture
    width, height = size_of(picture)
    cell = max(1, round((width * height / _CELLS) ** 0.5))
    patches = _Patches(painting, lends, cell, _ANY if layered else _ORDINARY)
    rim = _PATCH // 2 * cell
    pads = [(rim, 2 * rim + -side % cell) for side in (height, width)]
    canvas, done = np.pad(picture, [*pads, (0, 0)], "reflect"), _in_cells(np.pad(known, pads, "reflect"), cell) == 1
    wanted = _in_cells(np.pad(~known, pads), cell) > 0
    small = _shrunk(canvas, cell).astype(np.float32)
    sideways = layered and not known.any(axis=0).all()
    wash = _wash(small, done, layered=sideways) if done.any() else np.full_like(small, patches.colour)
    cv2.copyTo(_enlarged(wash, cell), np.pad(~known, pads, "reflect").view(np.uint8), canvas)  # or a seam may show it
    unrest = None
    if layered and done.any():
        unrest = np.sqrt(_wash((small - wash) ** 2, done, layered=sideways).sum(axis=2))
    _quilt(canvas, small - wash, done, wanted, wash, unrest, patches)
    return np.ascontiguousarray(canvas[rim : rim + height, rim : rim + width])


class _Patches:
    """Some squares of a painting's brushwork, which is what its own wash lacks."""

    def __init__(self, painting: Image, lends: Mask, cell: int, most_peak: float) -> None:
        pads = [(0, max(-side % cell, 2 * _PATCH * cell - side)) for side in lends.shape]
        painting, shares = np.pad(painting, [*pads, (0, 0)], "edge"), _in_cells(np.pad(lends, pads), cell)
        small, whole = _shrunk(painting, cell).astype(np.float32), shares == shares.max()
        wash = _wash(small, whole, min(1, max(_FINEST, whole.sum() / (_PLENTY * _CELLS))))
        self.cell, self.colour = cell, small[whole].mean(axis=0)
        self._brushwork = cv2.subtract(painting, _enlarged(wash, cell), dtype=cv2.CV_16S)
        peaks = cv2.transform(_shrunk(cv2.convertScaleAbs(self._brushwork), cell), np.full((1, 3), 1 / 3))
        marks = grown(whole & (peaks > most_peak * (np.median(peaks[whole]) + 1)), 1)
        whole = whole & ~marks if marks[whole].mean() < 0.8 else whole
        own = _share_of_patches(whole)
        corners = np.argwhere((_share_of_patches(self._widened(whole)) == 1) & (own >= 0.5 * own.max()))
        if not len(corners):
            self._brushwork[:], corners = 0, np.zeros((1, 2), int)
        self.corners: Ints = np.random.default_rng(0).permutation(corners)[:_CANDIDATES]
        rows, columns = self.corners.T
        fine = _shrunk(self._brushwork, cell).astype(np.float32)
        self.small = np.moveaxis(_windows(fine)[rows, columns], 1, 3).reshape(len(rows), -1)
        self.colours = _windows(wash)[rows, columns].mean(axis=(2, 3))
        self.shapes = _windows((blurred(fine, _SHAPES) ** 2).sum(axis=2))[rows, columns].mean(axis=(1, 2))
        self.heights = (rows + _PATCH / 2) / len(whole)

    def __getitem__(self, index: int) -> Ints:
        (top, left), side = self.corners[index] * self.cell, _PATCH * self.cell
        return self._brushwork[top : top + side, left : left + side]

    def _widened(self, whole: Mask) -> Mask:
        """Repeat the brushwork beyond where it is `whole`, if that is too narrow for many patches."""
        whole, cell = whole.copy(), self.cell
        if np.count_nonzero(_share_of_patches(whole) == 1) >= _ENOUGH:
            return whole
        for reach, (down, across) in product((9, 5, 3, 2), ((0, 1), (0, -1), (1, 0), (-1, 0))):
            shift = np.array([[1, 0, reach * across], [0, 1, reach * down]], np.float32)
            gained = cv2.warpAffine(whole.view(np.uint8), shift, size_of(whole)) & ~whole
            cells = self._brushwork.reshape(len(whole), cell, -1, cell, 3)
            rows, columns = np.nonzero(gained)
            cells[rows, :, columns] = cells[rows - reach * down, :, columns - reach * across]
            whole |= gained > 0
        return whole


def _quilt(
    canvas: Image, fine: Floats, done: Mask, wanted: Mask, wash: Floats, unrest: Plane | None, patches: _Patches
) -> None:
    """Lay patches on `canvas` from the `done` cells outwards. `fine` is its brushwork, in cells.

    A layered picture has an `unrest`: the contrast that its brushwork should have at each cell.
    """
    cell, random, ground = patches.cell, np.random.default_rng(0), _enlarged(wash, patches.cell)
    squares = (patches.small**2).reshape(len(patches.small), -1, 3).sum(axis=2)
    contrast = squares.mean(axis=1)
    usual = float(np.median(contrast)) + 1
    # Neither a landmark, nor the blandest paint, which would fit anywhere
    loneliness = np.sqrt(np.maximum((squares**2).mean(axis=1) - 2 * contrast**2, 0))  # of a mark on a calm ground
    costs = _CONTRAST_OF_SHAPES * patches.shapes + _LONE * loneliness - np.minimum(contrast, usual)
    telling = contrast + _CONTRAST_OF_SHAPES * patches.shapes  # how soon a repeat would be seen
    wander = cv2.resize(random.normal(0, _RAGGED, np.floor_divide(done.shape, 2)).astype(np.float32), size_of(done))
    (rows, columns), used = patches.corners.T.astype(np.float32), np.zeros_like(costs)
    for row, column in _outwards(done, random):
        box = np.s_[row : row + _PATCH, column : column + _PATCH]
        if not (wanted[box] & ~done[box])[1:-1, 1:-1].any():
            continue
        share = done[box] * np.float32(1 / max(1, done[box].sum()))
        agreement = np.einsum("ij,j", patches.small, (fine[box] * share[..., None]).ravel())  # BLAS would wake threads
        misfit = np.einsum("ij,j", squares, share.ravel()) - 2 * agreement
        middle = row + _PATCH // 2, column + _PATCH // 2
        total = misfit + costs + used + _COLOUR * ((patches.colours - wash[middle]) ** 2).sum(axis=1)
        if unrest is not None:
            total += _LEVEL * usual * np.abs(patches.heights - row / (len(done) - 1.5 * _PATCH))
            total += _UNREST * (np.sqrt(contrast) - unrest[middle]) ** 2
        best = int(np.argmin(total + _CHANCE * usual * random.random(len(total), np.float32)))
        used = _FORGETTING * used + _REUSE * telling * ramp(
            np.hypot(rows - rows[best], columns - columns[best]), _PATCH, 0
        )
        depth = _depth(done[box], wander[box])
        fine[box] += (patches.small[best].reshape(_PATCH, _PATCH, 3) - fine[box]) * ramp(depth, -_SEAM, _SEAM)[
            ..., None
        ]
        done[box][1:-1, 1:-1] = True
        pixels = np.s_[row * cell : (row + _PATCH) * cell, column * cell : (column + _PATCH) * cell]
        paint = cv2.add(ground[pixels], patches[best], dtype=cv2.CV_8U)
        opacity = ramp(cv2.resize(depth, size_of(paint)), -_SEAM / 2, _SEAM / 2)
        canvas[pixels] = cv2.blendLinear(paint, canvas[pixels], opacity, 1 - opacity)


def _outwards(done: Mask, random: np.random.Generator) -> list[list[int]]:
    """The corners of patches that cover all, on an uneven lattice, the nearest to what is `done` first."""
    last = np.subtract(done.shape, _PATCH)
    corners = np.array(list(product(*(range(0, side + _STEP, _STEP) for side in last))))
    corners = np.clip(corners + random.integers(-1, 2, corners.shape), 0, last)
    distance = cv2.blur(cv2.distanceTransform((~done).view(np.uint8), cv2.DIST_L2, 3).clip(0, 1e4), (_PATCH, _PATCH))
    return corners[np.argsort(distance[tuple((corners + _PATCH // 2).T)], kind="stable")].tolist()


def _depth(done: Mask, wander: Plane) -> Plane:
    """For each cell of a patch, how far inside the seam it lies. That runs between the bare cells and the rim."""
    to_bare = cv2.distanceTransform(done.astype(np.uint8), cv2.DIST_L2, 3)
    inwards = np.minimum(np.arange(_PATCH), np.arange(_PATCH)[::-1])
    to_rim = np.minimum.outer(inwards, inwards).astype(np.float32)
    depth = np.minimum((to_rim - to_bare) / 2 + wander, 2.5 - to_bare)
    return np.where(done, np.minimum(np.maximum(depth, _SEAM - to_bare), to_rim - _SEAM), np.float32(2 * _SEAM))


def _wash(small: Floats, known: Mask, blur: float = 1, *, layered: bool = False) -> Floats:
    """The blurred colours of what is `known`, and a membrane stretched between them over the rest."""
    weight = known.astype(np.float32)
    across, down = _WASH * blur * np.array(_LAYERS if layered else (1, 1))
    sums = cv2.GaussianBlur(np.dstack([small * weight[..., None], weight]), (0, 0), across, sigmaY=down)
    return _membrane(sums[..., :3] / np.maximum(sums[..., 3:], 1e-3), weight, _LEVELLING if layered else 1)


def _membrane(colours: Floats, weight: Plane, upright: float) -> Floats:
    """By Jacobi's iteration, from coarse to fine. `upright` is its stiffness up and down, beside that sideways."""
    held = colours * weight[..., None]
    if max(weight.shape) <= 2:
        return np.full_like(colours, held.sum(axis=(0, 1)) / weight.sum())
    half = (weight.shape[1] + 1) // 2, (weight.shape[0] + 1) // 2
    sums = cv2.resize(np.dstack([held, weight]), half, interpolation=cv2.INTER_AREA)
    coarse = _membrane(sums[..., :3] / np.maximum(sums[..., 3:], 1e-6), np.minimum(2 * sums[..., 3], 1), upright)
    spread, free = cv2.resize(coarse, size_of(weight)), cv2.merge([1 - weight] * 3)
    down = np.array([upright, 3 - 2 * upright, upright]) / 3
    for _ in range(12):
        spread = cv2.sepFilter2D(held + free * spread, -1, np.full(3, 1 / 3), down)
    return spread


def _windows(cells: Floats | Mask) -> Floats:
    """Every patch, by its corner's row and column; any channels come next."""
    return sliding_window_view(cells, (_PATCH, _PATCH), axis=(0, 1))


def _share_of_patches(cells: Mask) -> Plane:
    """How much of each is set."""
    sums = cv2.boxFilter(cells.view(np.uint8), cv2.CV_32F, (_PATCH, _PATCH), anchor=(0, 0), normalize=False)
    return sums[: 1 - _PATCH, : 1 - _PATCH] / _PATCH**2


def _shrunk(picture: Ints, cell: int) -> Ints:
    return resized(picture, (picture.shape[1] // cell, picture.shape[0] // cell))


def _enlarged(cells: Floats, cell: int) -> Image:
    return cv2.resize(cv2.convertScaleAbs(cells), None, fx=cell, fy=cell)


def _in_cells(mask: Mask, cell: int) -> Plane:
    """The share of each that is set."""
    return _shrunk(mask * np.uint8(255), cell).astype(np.float32) / np.float32(255)
