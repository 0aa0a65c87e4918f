"""Our network for lettering in a painting. `docs/models.md` says how it was made."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from stylecam.arrays import Image, Plane, resized, size_of, size_within
from stylecam.models.runtime import bundled_network, planes_of

PATH = Path(__file__).with_name("lettering.onnx")
FORMAT = "1"
_STRIDE = 8
_STRIP, _SIGHT = 192, 48  # rows that are read at once, to bound the memory; and more, that the network looks at


def lettering_belief(image: Image, side: int) -> Plane:
    """How likely each place is to be lettering, seen at a long `side`. It knows lines 7 to 44 pixels high there."""
    width, height = (max(1, round(each / _STRIDE)) * _STRIDE for each in size_within(size_of(image), side))
    network, view = bundled_network(PATH, "lettering", FORMAT), resized(image, (width, height))
    strips = []
    for top in range(0, height, _STRIP):
        above = min(top, _SIGHT)
        (belief,) = network.run(None, planes_of(view[top - above : top + _STRIP + _SIGHT]))
        strips.append(belief[0, 0, above // _STRIDE : (above + _STRIP) // _STRIDE])
    return np.concatenate(strips)
