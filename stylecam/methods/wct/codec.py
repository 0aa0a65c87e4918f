"""Pictures to features and back, at any size."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

import cv2
import numpy as np

from stylecam.arrays import Floats, Image, Plane, Size, resized
from stylecam.models.wct import Features, WctNetworks

Planes = Floats  # (3, height, width): RGB in 0..1
# For each level, cells of mirrored picture on each side. With fewer, the encoder's zero padding reaches the picture,
# and whitening makes a band of it along the edge of a bare wall.
_MARGINS = {1: 2, 2: 2, 3: 2, 4: 3, 5: 4}


def planes_of(image: Image) -> Planes:
    return np.stack(cv2.split(image)) * np.float32(1 / 255)


def image_of(planes: Planes) -> Image:
    return cv2.merge([cv2.convertScaleAbs(plane.clip(min=0), alpha=255) for plane in planes])


@dataclass(frozen=True)
class Codec:
    """One level's encoder and decoder, for pictures of one size."""

    networks: WctNetworks
    level: int
    size: Size

    def encode(self, planes: Iterable[Floats]) -> Features:
        padded = [cv2.copyMakeBorder(plane, *self._borders, cv2.BORDER_REFLECT) for plane in planes]
        return self.networks.encode(self.level, np.stack(padded))

    def decode(self, features: Features) -> Planes:
        margin, (width, height) = self._borders[0], self.size
        return self.networks.decode(self.level, features)[:, margin : margin + height, margin : margin + width]

    def on_grid(self, weights: Floats) -> Plane:
        """A map of the picture, at any resolution, with a value for each of the features' places."""
        cells = (-(-self.size[0] // self._stride), -(-self.size[1] // self._stride))
        fitted = resized(weights, cells) if cells[0] < weights.shape[1] else cv2.resize(weights, cells)
        return cv2.copyMakeBorder(fitted.clip(0, 1), *[_MARGINS[self.level]] * 4, cv2.BORDER_REFLECT)

    def inner(self, weights: Plane) -> Plane:
        """Weights from `on_grid`, without the margin."""
        margin = _MARGINS[self.level]
        return np.pad(weights[margin:-margin, margin:-margin], margin)

    @property
    def _stride(self) -> int:
        return 1 << self.level - 1

    @property
    def _borders(self) -> tuple[int, int, int, int]:
        """Top, bottom, left and right."""
        margin, (width, height) = _MARGINS[self.level] * self._stride, self.size
        return margin, margin + -height % self._stride, margin, margin + -width % self._stride
