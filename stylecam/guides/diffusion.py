"""Diffusion curves (Orzan et al. 2008): colours spread from where they are fixed, as heat would."""

from __future__ import annotations

import cv2
import numpy as np

from stylecam.arrays import Floats, Image, Mask, resized, size_of

_NEIGHBOURS = np.array([[0, 1, 0], [1, 0, 1], [0, 1, 0]], np.float32) / 4
_COARSEST_SIDE = 8
_SWEEPS = 16  # at the finest scale; each coarser one, being a quarter of the work, has half as many again
_LEAST_FIXED = 0.3  # of a coarse pixel, for it to be fixed too


def diffuse(colours: Image, fixed: Mask) -> Floats:
    """The solution of Laplace's equation that equals `colours` where `fixed` is true, as float32."""
    return _solved(colours.astype(np.float32), fixed, _SWEEPS)


def _solved(colours: Floats, fixed: Mask, sweeps: int) -> Floats:
    """Gauss-Seidel sweeps, in red and black halves, from the solution at half the size (thesis, section 3.1)."""
    width, height = size_of(fixed)
    solution = colours.copy()
    if min(width, height) > _COARSEST_SIDE:
        half, weight = ((width + 1) // 2, (height + 1) // 2), cv2.merge([fixed.astype(np.float32)] * colours.shape[2])
        count = resized(weight, half)
        coarse = _solved(
            resized(colours * weight, half) / (count + 1e-9), count[..., 0] > _LEAST_FIXED, sweeps * 3 // 2
        )
        solution = cv2.copyTo(colours, fixed.view(np.uint8), cv2.resize(coarse, (width, height)))
    red = np.add.outer(np.arange(height), np.arange(width)) % 2 == 0
    halves = [(squares & ~fixed).view(np.uint8) for squares in (red, ~red)]
    for free in halves * sweeps:
        cv2.copyTo(cv2.filter2D(solution, -1, _NEIGHBOURS, borderType=cv2.BORDER_REPLICATE), free, solution)
    return solution
