"""A picture's tone: its luma without grain or brushwork."""

from __future__ import annotations

import cv2
import numpy as np

from stylecam.arrays import LEVELS, DeviceArray, Shares, blurred, ramp, size_of, size_within
from stylecam.kernels import CPU, Device

_RELIEF = np.array([[1.3, 1.3, 0.7, 0.35]], np.float32)  # for background, clothes, hair and skin
_MOST_RELIEF = 25  # levels
_RELIEF_SIDE, _MEAN_SIDE, _MEAN_BLUR = 120, 40, 1.5  # pixels: for the shapes, and for the mean that they stand out from
_WELL_INSIDE = ramp(LEVELS, 170, 250)


def tone_of(luma: DeviceArray, softness: float, device: Device = CPU) -> DeviceArray:
    """`luma` without its grain or brushwork: edges of more than `softness` levels stay."""
    half = device.pictures.resized(luma, ((luma.shape[1] + 1) // 2, (luma.shape[0] + 1) // 2))
    return device.pictures.stretched(device.pictures.smoothed(half, softness), size_of(luma))


def relief_of(tone: DeviceArray, shares: Shares, device: Device = CPU) -> DeviceArray:
    """What to add to `tone`, plus 128, so that the shapes within each part stand out.

    Paint may miss its tone by a good deal, which is what keeps it whole; a room or a lapel would be lost in that.
    """
    size = size_within(size_of(tone), _RELIEF_SIDE)
    small = cv2.merge([device.get(device.pictures.stretched(tone, size)).astype(np.float32)] * 4)
    weights = cv2.LUT(cv2.resize(shares, size), _WELL_INSIDE)
    coarse = size_within(size, _MEAN_SIDE)
    total, count = (blurred(cv2.resize(each, coarse), _MEAN_BLUR) for each in (small * weights, weights))
    relief = np.clip(small - cv2.resize(total / (count + 1e-4), size), -_MOST_RELIEF, _MOST_RELIEF) * weights
    return device.pictures.stretched(cv2.convertScaleAbs(cv2.transform(relief, _RELIEF), beta=128), size_of(tone))
