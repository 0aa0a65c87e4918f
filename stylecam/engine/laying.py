"""Lays canvases, patches and pictures over one another."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import cv2
import numpy as np

from stylecam.arrays import ALPHA, Grey, Image, Ints, Pixels, Size, size_of
from stylecam.kernels import NODE, last_pass
from stylecam.kernels.cpu.sampling import CUBIC

Hung = tuple[Pixels, Ints]  # a canvas, and where each node of the frame lies on it

_BOUNDS = np.append(np.arange(255) // 4, 64).astype(np.uint8)  # for each opacity, as `last_pass.compose` takes it


class Patch(NamedTuple):
    """Paint that lies on the frame itself. Its corner and its sides are those of whole tiles."""

    paint: Pixels  # RGB and ALPHA
    corner: tuple[int, int]  # x, y


def united(patches: Sequence[Patch]) -> Patch | None:
    """Where they overlap, the more opaque one counts."""
    if len(patches) < 2:
        return patches[0] if patches else None
    left, top = np.min([each.corner for each in patches], axis=0).tolist()
    right, bottom = np.max([np.add(each.corner, size_of(each.paint)) for each in patches], axis=0).tolist()
    whole = np.zeros((bottom - top, right - left, 4), np.uint8)
    for paint, (x, y) in patches:
        part = whole[y - top :, x - left :][: paint.shape[0], : paint.shape[1]]
        np.copyto(part, paint, where=paint[..., ALPHA:] > part[..., ALPHA:])
    return Patch(whole, (left, top))


def composed(
    under: Hung, over: Hung, opacity: Grey, frame: Size, front: Patch | None = None, *, solid: Grey | None = None
) -> Image:
    """The upper canvas counts by its ALPHA within `opacity`, and whatever that is where it is `solid`."""
    out, (paint, corner) = (
        np.empty((*frame[::-1], 3), np.uint8),
        front or Patch(np.zeros((NODE, NODE, 4), np.uint8), (0, 0)),
    )
    bounds = cv2.LUT(opacity, _BOUNDS)
    if solid is not None:
        bounds = cv2.max(bounds, solid & cv2.compare(opacity, 255, cv2.CMP_EQ))
    last_pass.compose(*under, *over, bounds, paint, *corner[::-1], CUBIC, out, work=out.size // 16)
    return out
