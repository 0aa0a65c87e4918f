"""Our network for the parts of people. `docs/parts-model.md` says how it was made."""

from __future__ import annotations

import math
from functools import cache
from pathlib import Path
from typing import Any

import cv2
import numpy as np

from stylecam.arrays import Floats, Image, resized, size_of
from stylecam.errors import StylecamError
from stylecam.models.runtime import open_network

PATH = Path(__file__).with_name("parts.onnx")
FORMAT = "1"
BACKGROUND, CLOTHES, HAIR, SKIN, BEARD, HEADWEAR = range(6)
USUAL_AREA = 192 * 208  # pixels, about as it was trained
_STRIDE = 16


def part_beliefs(image: Image, area: int = USUAL_AREA) -> Floats:
    """How likely each pixel is to be each of the six parts, at a reduced size. The network sees `area` pixels.

    It runs on one thread, so that its answer is the same whatever the machine's number of cores.
    """
    scale = math.sqrt(area / math.prod(size_of(image)))
    width, height = (min(max(1, round(side * scale / _STRIDE)), 40) * _STRIDE for side in size_of(image))
    planes = np.stack(cv2.split(resized(image, (width, height)))).astype(np.float32)
    return cv2.merge(list(_network(PATH).run(None, {"picture": planes[None]})[0][0]))


@cache
def _network(path: Path) -> Any:  # noqa: ANN401
    try:
        network = open_network(path, 1)
        if network.get_modelmeta().custom_metadata_map.get("stylecam_parts") != FORMAT:
            raise StylecamError(f"{path}: is not the parts network of this stylecam")
    except StylecamError as error:
        raise StylecamError(f"{error}; install stylecam again") from error
    return network
