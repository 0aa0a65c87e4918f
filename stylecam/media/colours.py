"""Wide-gamut and HDR colour, as videos and HEIF pictures tag it (ITU-T H.273), brought to sRGB.

FFmpeg's scaler can convert these too, but it clips all that is brighter than paper white.
"""

from __future__ import annotations

from functools import cache

import cv2
import numpy as np

from stylecam.arrays import Bytes, Floats, Image, Ints

_PQ, _HLG = 16, 18
_BT709, _BT2020, _UNSPECIFIED = 1, 9, 2
_P3 = ((0.680, 0.320), (0.265, 0.690), (0.150, 0.060))
_PRIMARIES = {  # x and y of red, green and blue
    _BT709: ((0.640, 0.330), (0.300, 0.600), (0.150, 0.060)),
    _BT2020: ((0.708, 0.292), (0.170, 0.797), (0.131, 0.046)),
    11: _P3,
    12: _P3,
}
_D65 = (0.3127, 0.3290)
_WHITE, _HLG_PEAK = 203, 1000  # nits: paper white in HDR, and the screen that HLG is rendered for
_KNEE = 0.5  # of paper white. Darker tones, faces among them, are kept; brighter ones share what is left.
_GAMMA = 2.4  # of ordinary video
_STRIP = 1 << 18  # pixels converted at a time
_LEVELS = 65535


def needs_mapping(primaries: int, curve: int) -> bool:
    return curve in (_PQ, _HLG) or (primaries in _PRIMARIES and primaries != _BT709)


def mapped(values: Ints, primaries: int, curve: int) -> Image:
    """`values`, uint8 or uint16 RGB with these tags, as an ordinary picture."""
    if primaries not in _PRIMARIES:
        primaries = _BT2020 if primaries == _UNSPECIFIED else _BT709
    to_xyz = _to_xyz(primaries)
    matrix = np.linalg.solve(_to_xyz(_BT709), to_xyz)
    hdr, table = curve in (_PQ, _HLG), _light_table(curve)[:: _LEVELS // np.iinfo(values.dtype).max]
    image = np.empty(values.shape, np.uint8)
    rows = max(1, _STRIP // values.shape[1])
    for top in range(0, len(values), rows):
        light = table.take(values[top : top + rows])
        if curve == _HLG:  # it stores the scene's light, which a screen shows with more contrast
            light *= (cv2.pow(cv2.transform(light, to_xyz[1:2]), 0.2) * (_HLG_PEAK / _WHITE))[..., None]
        light = np.maximum(cv2.transform(light, matrix), 0)
        levels = np.minimum(_rolled_off(light) if hdr else light, 1) * _LEVELS + 0.5
        image[top : top + rows] = _value_table(hdr).take(levels.astype(np.uint16))
    return image


def srgb_of(light: Floats) -> Image:
    """Linear light, of which 1 is white."""
    return _value_table(False).take((np.nan_to_num(light).clip(0, 1) * _LEVELS + 0.5).astype(np.uint16))


def deep_srgb_of(light: Floats) -> Ints:
    """The same in 16 bits, for light that is finite."""
    return np.rint(np.interp(light, _light_table(_UNSPECIFIED), np.arange(_LEVELS + 1))).astype(np.uint16)


def _rolled_off(light: Floats) -> Floats:
    """Highlights bent smoothly towards 1. A pixel's channels are scaled alike, which keeps its hue."""
    peak = np.maximum(np.maximum(light[..., 0], light[..., 1]), np.maximum(light[..., 2], _KNEE))
    excess, room = peak - _KNEE, 1 - _KNEE
    return light * ((_KNEE + room * excess / (room + excess)) / peak)[..., None]


def _to_xyz(primaries: int) -> Floats:
    red, green, blue, white = (np.array([x, y, 1 - x - y]) / y for x, y in (*_PRIMARIES[primaries], _D65))
    columns = np.column_stack([red, green, blue])
    return columns * np.linalg.solve(columns, white)


@cache
def _light_table(curve: int) -> Floats:
    """The light for each 16-bit value, by BT.2100 or else as sRGB."""
    value = np.linspace(0, 1, _LEVELS + 1)
    if curve == _PQ:
        root = value ** (1 / 78.84375)
        light = (np.maximum(root - 0.8359375, 0) / (18.8515625 - 18.6875 * root)) ** (16384 / 2610) * 10_000 / _WHITE
    elif curve == _HLG:
        light = np.where(value <= 0.5, value**2 / 3, (np.exp((value - 0.55991073) / 0.17883277) + 0.28466892) / 12)
    else:
        light = np.where(value <= 0.04045, value / 12.92, ((value + 0.055) / 1.055) ** 2.4)
    return light.astype(np.float32)


@cache
def _value_table(hdr: bool) -> Bytes:
    """The 8-bit value for each of 65,536 steps of light."""
    light = np.linspace(0, 1, _LEVELS + 1)
    value = light ** (1 / _GAMMA) if hdr else np.interp(light, _light_table(_UNSPECIFIED), light)
    return np.rint(value * 255).astype(np.uint8)
