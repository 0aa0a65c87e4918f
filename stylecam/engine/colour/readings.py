"""What a frame's light and its subject's complexion are, in a few numbers."""

from __future__ import annotations

from typing import NamedTuple

import cv2
import numpy as np

from stylecam.arrays import (
    CHROMA,
    LUMA,
    NEUTRAL,
    Floats,
    Grey,
    Plane,
    Shares,
    ramp,
    resized,
    sampled,
    size_of,
    size_within,
)
from stylecam.guides.tone import quantiles
from stylecam.models.face import NOSE, Face
from stylecam.perception.outlines import ovals_of
from stylecam.perception.parts import Part
from stylecam.perception.scene import Scene

_SIDE = 80  # pixels, at which a frame is read
_SHADES = (0.12, 0.5, 0.92)  # the quantiles of a subject that count as its shadows, middle and lights
_DARKEST_SHADOW = 0.9  # of the darkest face's tone: in a group, it would otherwise be lost in the shadows
_GLARE = 70  # levels by which white may be lighter than the whole figure: a window says little about complexion
_LEAST_WHITE, _MOST_BLACK, _MOST_CAST = 110, 45, 12  # levels
_EXTREMES, _OWN_WHITE = (0.005, 0.99), 0.995  # quantiles: the frame's black and white, and the figure's white
_DARK_SKIN = (0.52, 0.34)  # of the way from black to white: where it begins to count as dark, and wholly does
ROOM_SHARES = (0.1, 0.3, 0.5, 0.7, 0.9)


class Readings(NamedTuple):
    """In levels. The subject is the faces, or else the figure's skin, or all the frame. Chromas are less NEUTRAL."""

    black: float
    shadow: float
    middle: float
    light: float
    white: float
    red: float  # the subject's mean chromas
    blue: float
    red_cast: float  # the chromas of what should be white
    blue_cast: float
    room_red: float  # the mean chromas of all but the figure
    room_blue: float
    deep: float  # the whole frame's tones at ROOM_SHARES
    dim: float
    median: float
    pale: float
    bright: float

    @property
    def shades(self) -> Floats:
        """The subject's shadows, middle and lights, as shares of the way from black to white."""
        return ramp(np.array([self.shadow, self.middle, self.light]), self.black, self.white)

    @property
    def darkness(self) -> float:
        """Of the sitter's skin, from 0 to 1."""
        return float(ramp(self.shades[1], *_DARK_SKIN))

    @property
    def spaced(self) -> Readings:
        """With black, the shades and white in order and apart, as they may not be if some are older than others."""
        steps = 2 * np.arange(5)
        return Readings._make([*np.maximum.accumulate(self[:5] - steps) + steps, *self[5:]])

    @property
    def tones(self) -> Floats:
        return np.array(self[-len(ROOM_SHARES) :])


def readings_of(scene: Scene, before: Readings | None) -> Readings:
    """While somebody is in view but shows no face, the subject's stay as they were `before`."""
    size = size_within(scene.size, _SIDE)
    ycc, shares = resized(scene.small, size), cv2.resize(scene.shares, size)
    luma, chromas = cv2.extractChannel(ycc, LUMA), ycc[..., CHROMA].reshape(-1, 2) - np.float32(NEUTRAL)
    skin, room = shares[..., Part.SKIN] * np.float32(scene.presence), shares[..., Part.BACKGROUND] + np.float32(1)
    person = 257 - room if scene.presence else np.ones_like(room)
    faces = _faces(scene, shares)
    subject = faces if faces.any() else skin + person / 1000
    black, shadow, middle, light, white = _tones(luma, subject, person)
    shadow = max(min([shadow, *(_DARKEST_SHADOW * _complexion(face, scene) for face in scene.faces)]), black + 4)
    near_white = ramp(luma.astype(np.float32), 0.6 * white, 0.9 * white)
    whites = near_white * (255 - skin) + 0.02  # with none in the frame, all of it counts
    cast = np.clip(_mean(chromas, whites), -_MOST_CAST, _MOST_CAST)
    tones = quantiles(luma, np.ones_like(room), ROOM_SHARES)
    seen = Readings(black, shadow, middle, light, white, *_mean(chromas, subject), *cast, *_mean(chromas, room), *tones)
    return Readings(*before[:7], *seen[7:]) if before and scene.presence and not faces.any() else seen


def _complexion(face: Face, scene: Scene) -> float:
    places = face.scaled(np.divide(size_of(scene.small), scene.size)).points[None, NOSE]
    return float(np.median(sampled(scene.small, places)[0, :, LUMA]))


def _tones(luma: Grey, subject: Plane, person: Plane) -> tuple[float, float, float, float, float]:
    """Black, the subject's three shades, and white. They are held some levels apart, however flat the frame is."""
    shadow, middle, light = quantiles(luma, subject, _SHADES)
    shadow, light = min(shadow, middle - 2), max(light, middle + 2)
    black, white = quantiles(luma, np.ones_like(subject), _EXTREMES)
    (own_white,) = quantiles(luma, person, (_OWN_WHITE,))
    black = min(0.8 * black, _MOST_BLACK, shadow - 10)
    white = max(np.clip(white, own_white, own_white + _GLARE), light + 18, _LEAST_WHITE)
    return black, shadow, middle, light, white


def _faces(scene: Scene, shares: Shares) -> Plane:
    mostly_skin = ramp(shares[..., Part.SKIN].astype(np.float32), 128, 255)
    return np.multiply(ovals_of(scene.faces, scene.size, size_of(shares)), mostly_skin, dtype=np.float32)


def _mean(values: Floats, weights: Floats) -> Floats:
    return np.einsum("n,nc->c", weights.ravel(), values) / weights.sum()
