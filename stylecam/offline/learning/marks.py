"""A look's brushwork, taken off its pictures.

No photograph foretells where a brush will fall, so a network that must guess gives the mean: a blur, or at best grain.
It is therefore shown the marks. In training they are the painting's own, at one contrast, wherever the photograph is
calm, and it learns how strongly and in what colours to lay them. Near edges they are other marks, so it learns to draw
from the photograph there. When it paints, they all come from tiles that are quilted from the pairs.
"""

from __future__ import annotations

from typing import NamedTuple

import cv2
import numpy as np

from stylecam.arrays import Floats, Grey, Image, Plane, between, blurred, ramp, size_of
from stylecam.methods.network.planes import IMPORTANCE, MARK_LEVELS, SKIN, Exposure, labels_of

_BROADEST, _BROADEST_ON_SKIN = 7, 2.5  # pixels: anything broader is the picture, and on a face it is anatomy
_FINEST = 0.5  # or carried marks would shimmer between pixels
_WINDOW = 6  # pixels over which contrast is measured
_FAINT = 1.2  # levels of contrast, under which marks give way to noise, so that their absence tells nothing
_BUSY, _BUSY_ON_SKIN = np.array([11, 6]), np.array([5, 2.5])  # levels in the photograph: an edge, and calm


class Marks(NamedTuple):
    paint: Image  # luma and two chromas, about 128
    calm: Grey  # where they owe nothing to the photograph
    contrast: Grey  # that they had, in levels

    @classmethod
    def of(cls, photograph: Image, painted: Image, parts: Image) -> Marks:
        skin = parts[..., SKIN, None] / np.float32(255)
        seen = cv2.cvtColor(Exposure.of(photograph, parts).levelled(photograph), cv2.COLOR_RGB2GRAY)
        shown = _finer(blurred(seen.astype(np.float32), 1)[..., None], skin)
        rest = _finer(blurred(cv2.cvtColor(painted, cv2.COLOR_RGB2YCrCb).astype(np.float32), _FINEST), skin)
        rest -= shown * _local(rest * shown) / (_local(shown**2) + 1)
        power = _local((rest**2).sum(axis=2, keepdims=True))
        paint = (rest + _FAINT * noise(size_of(painted), int(seen.sum()))) / np.sqrt(power + _FAINT**2)
        return cls(
            as_bytes(paint), cv2.convertScaleAbs(_calm(shown, parts), alpha=255), cv2.convertScaleAbs(power**0.5)
        )


def noise(size: tuple[int, int], seed: int) -> Floats:
    """What stands for marks where a look has none."""
    grain = blurred(np.random.default_rng(seed).standard_normal((*size[::-1], 3), np.float32), 1)
    return grain * np.array([3.3, 0.8, 0.8], np.float32)


def _calm(shown: Floats, parts: Image) -> Plane:
    busy, skin = np.sqrt(blurred(shown[..., 0] ** 2, 3)), parts[..., SKIN] / np.float32(255)
    calm = between(ramp(busy, *_BUSY), ramp(busy, *_BUSY_ON_SKIN), skin) * ramp(parts[..., IMPORTANCE] / 255, 0.6, 0.52)
    borders = cv2.morphologyEx(labels_of(parts), cv2.MORPH_GRADIENT, np.ones((13, 13), np.uint8)) > 0
    return blurred((calm * ~borders).astype(np.float32), 1.5)


def _finer(picture: Floats, skin: Floats) -> Floats:
    return picture - between(_local(picture, _BROADEST), _local(picture, _BROADEST_ON_SKIN), skin)


def _local(picture: Floats, reach: float = _WINDOW) -> Floats:
    return blurred(picture, reach).reshape(picture.shape)


def as_bytes(marks: Floats) -> Image:
    return np.clip(np.rint(128 + MARK_LEVELS * marks), 0, 255).astype(np.uint8)
