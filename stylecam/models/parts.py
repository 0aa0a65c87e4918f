"""Our network for the parts of people. `docs/models.md` says how it was made."""

from __future__ import annotations

import math
import threading
from pathlib import Path
from typing import Any

import cv2

from stylecam.arrays import Floats, Image, resized, size_of
from stylecam.models.runtime import bundled_network, planes_of

PATH = Path(__file__).with_name("parts.onnx")
FORMAT = "1"
BACKGROUND, CLOTHES, HAIR, SKIN, BEARD, HEADWEAR = range(6)
USUAL_AREA = 192 * 208  # pixels, about as it was trained
_STRIDE = 16
_opening = threading.Lock()


def parts_network() -> Any:  # noqa: ANN401
    with _opening:
        return bundled_network(PATH, "parts", FORMAT)


def part_beliefs(image: Image, area: int = USUAL_AREA) -> Floats:
    """How likely each pixel is to be each of the six parts, at a reduced size. The network sees `area` pixels."""
    scale = math.sqrt(area / math.prod(size_of(image)))
    width, height = (min(max(1, round(side * scale / _STRIDE)), 40) * _STRIDE for side in size_of(image))
    (beliefs,) = parts_network().run(None, planes_of(resized(image, (width, height))))
    return cv2.merge(list(beliefs[0]))
