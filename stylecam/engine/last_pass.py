"""From a ground, a figure and what is in front of them, to the frame."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from stylecam.arrays import Grey, Held, Size
from stylecam.engine.drape import Drape
from stylecam.engine.picture import Picture
from stylecam.kernels import NODE, last_pass
from stylecam.kernels.cpu.sampling import CUBIC

_NOWHERE = np.zeros((1, 1), np.uint8)
_NO_SUMS, _ALL_BARE = np.zeros((NODE, NODE, 4), np.uint16), np.full((NODE, NODE), 255, np.uint8)


class Hung(NamedTuple):
    canvas: Held
    drape: Drape


def whole_tiles(size: Size) -> Size:
    """That of a `Picture` that is to go in front."""
    return -(-size[0] // NODE) * NODE, -(-size[1] // NODE) * NODE


def composed(
    ground: Hung, figure: Hung | None = None, bounds: Grey = _NOWHERE, front: Picture | None = None, *, as_rgb: bool
) -> Held:
    """`last_pass.compose` explains."""
    device, behind = ground.drape.device, (ground.canvas, ground.drape.fixed_places())
    before = (
        (figure.canvas, figure.drape.fixed_places(), device.put(bounds)) if figure else (*behind, device.keep(bounds))
    )
    laid = (
        (front.sums, front.bare, *front.corner[::-1])
        if front
        else (device.keep(_NO_SUMS), device.keep(_ALL_BARE), 0, 0)
    )
    out = device.empty((*ground.drape.frame[::-1], 3))
    device.run(last_pass.compose, *behind, *before, *laid, device.keep(CUBIC), int(as_rgb), out, work=out.size // 16)
    return out
