"""From a ground, a figure and what is in front of them, to the frame."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from stylecam.arrays import ALPHA, Grey, Held, Pixels, size_of
from stylecam.engine.drape import Drape
from stylecam.kernels import NODE, last_pass
from stylecam.kernels.cpu.sampling import CUBIC

_NOWHERE = np.zeros((1, 1), np.uint8)
_NOTHING = np.zeros((NODE, NODE, 4), np.uint8)


class Hung(NamedTuple):
    canvas: Held
    drape: Drape

    def places(self) -> Held:
        return self.drape.device.put(self.drape.hanging.fixed_places())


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


def composed(
    ground: Hung, figure: Hung | None = None, bounds: Grey = _NOWHERE, front: Patch | None = None, *, as_rgb: bool
) -> Held:
    """`last_pass.compose` explains."""
    device, behind = ground.drape.device, (ground.canvas, ground.places())
    before = (figure.canvas, figure.places(), device.put(bounds)) if figure else (*behind, device.keep(bounds))
    laid = (device.put(front.paint), *front.corner[::-1]) if front else (device.keep(_NOTHING), 0, 0)
    out = device.empty((*ground.drape.frame[::-1], 3))
    device.run(last_pass.compose, *behind, *before, *laid, device.keep(CUBIC), int(as_rgb), out, work=out.size // 16)
    return out
