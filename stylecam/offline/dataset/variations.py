"""Other crops, flips and light for a photograph. Each is painted anew, so a network sees many paintings of it."""

from __future__ import annotations

import math

import cv2
import numpy as np

from stylecam.arrays import LEVELS, Floats, Image, Size, X, Y, pixel_grid, size_of
from stylecam.models.face import Face

_NEAREST = 1.7  # times enlarged, at the most
_LARGEST_FACE = 0.6  # of the short side, beyond which a face is not enlarged
_HEAD = 0.65  # face sizes from its middle that stay in view
_TILT = math.radians(8)
_STOPS, _GAMMA, _CAST, _SIDELIGHT = (-0.7, 0.3), 0.25, 0.1, 0.35  # all but the first are logarithms, either way


def varied(picture: Image, face: Face | None, seed: int, *, flip: bool, crop: bool = True) -> Image:
    """At the same size. A crop keeps `face` whole, if it can, and never reaches beyond the picture."""
    random, size = np.random.default_rng(seed), size_of(picture)
    if crop:
        flags = cv2.WARP_INVERSE_MAP | cv2.INTER_CUBIC
        picture = cv2.warpAffine(picture, _crop(size, face, random), size, flags=flags, borderMode=cv2.BORDER_REPLICATE)
    return _relit(cv2.flip(picture, 1) if flip else picture, random)


def _crop(size: Size, face: Face | None, random: np.random.Generator) -> Floats:
    """The affine map from its pixels to the picture's."""
    half = (np.array(size) - 1) / 2
    most = float(np.clip(_LARGEST_FACE * min(size) / face.size, 1.05, _NEAREST)) if face else _NEAREST
    zoom = most ** random.uniform(0.15, 1)
    angle = random.uniform(-1, 1) * min(_TILT, (zoom - 1) * min(size) / max(size) / 2)
    turn = np.array([[math.cos(angle), -math.sin(angle)], [math.sin(angle), math.cos(angle)]]) / zoom
    reach = np.abs(turn) @ half
    centre = half + random.uniform(-1, 1, 2) * (half - reach)
    if face:
        play = np.maximum(half / zoom - _HEAD * face.size, 0)
        centre = np.clip(np.clip(centre, face.centre - play, face.centre + play), reach, 2 * half - reach)
    return np.column_stack([turn, centre - turn @ half])


def _relit(picture: Image, random: np.random.Generator) -> Image:
    """Another exposure, contrast and white balance, with more of the light from one side."""
    gains = 2 ** random.uniform(*_STOPS) * np.exp(random.uniform(-_CAST, _CAST) * np.array([1, 0, -1]))
    curve = 255 * (LEVELS / 255) ** math.exp(random.uniform(-_GAMMA, _GAMMA))
    places = pixel_grid((16, 16)) / 7.5 - 1
    across, down = random.uniform(-_SIDELIGHT, _SIDELIGHT, 2)
    light = np.exp(across * places[..., X] + down / 2 * places[..., Y])[..., None] * gains
    light = cv2.resize(light.astype(np.float32), size_of(picture))
    lit = cv2.multiply(cv2.LUT(picture, curve.astype(np.float32)), light)
    # Burnt out, a white shirt would be lost in a white wall.
    return cv2.convertScaleAbs(lit, alpha=255 / max(255, float(np.percentile(lit[::4, ::4], 99))))
