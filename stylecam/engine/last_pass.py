"""From a canvas to the frame, and the paint that lies in front of it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from stylecam.arrays import ALPHA, Image, Pixels, size_of
from stylecam.engine.drape import Drape
from stylecam.kernels import NODE, last_pass
from stylecam.kernels.cpu.sampling import CUBIC

_NOWHERE = np.zeros((1, 1), np.uint8)
_NOTHING = np.zeros((NODE, NODE, 4), np.uint8)


class Patch(NamedTuple):
    """Paint that lies on the frame itself. Its corner and its sides are those of whole tiles."""

    paint: Pixels  # YCrCb and ALPHA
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


def as_it_hangs(canvas: Pixels, drape: Drape) -> Image:
    """The first three channels of a canvas, as they lie on the frame."""
    hung, out = (canvas, drape.hanging.fixed_places()), np.empty((*drape.frame[::-1], 3), np.uint8)
    last_pass.compose(*hung, *hung, _NOWHERE, _NOTHING, 0, 0, CUBIC, out, work=out.size // 16)
    return out
