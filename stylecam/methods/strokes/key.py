"""The key in which a shot is painted: how its tones and colours go onto the painting's."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import cv2
import numpy as np

from stylecam.arrays import (
    CHROMA,
    LEVELS,
    LUMA,
    NEUTRAL,
    Bytes,
    Floats,
    Grey,
    Plane,
    Shares,
    Ycc,
    blurred,
    ramp,
    resized,
    size_of,
    size_within,
)
from stylecam.guides.tone import quantiles
from stylecam.methods.strokes.palette import Palette
from stylecam.models.face import OVAL
from stylecam.perception.outlines import draw
from stylecam.perception.parts import Part
from stylecam.perception.scene import Scene

_SIDE = 96  # pixels, at which a frame is read
_SHADES = (0.12, 0.5, 0.92)  # the quantiles of a subject that count as its shadows, middle and lights
_STEADY = 5  # levels by which a reading must move for the key to follow
_COMPLEXIONS = (0.1, 0.3, 0.5, 0.7, 0.9), (0.23, 0.41, 0.62, 0.74, 0.81)  # of the range: as photographed, as painted
_MODELLING = 0.32  # of the painted range: from a face's shadows to its lights, if its own contrast allows
_SLOPES = (0.9, 2.0)  # the least and the most that a face's contrast is multiplied by
_PAINTERS_TONES = 0.55  # how far scenery is taken from its own tones to the painting's
_PAPER = 0.4  # how much lighter a drawn face is than a painted one: its lights are bare paper
_ON_FIGURE = 1.4, 0.38  # its saturation and conformity
_RECENTRING, _SCENERY_CONFORMITY = 0.7, 0.85  # scenery gives up most of its own cast for the painting's
_GLARE = 70  # levels by which white may be lighter than the whole figure: a window says little about complexion
_LEAST_WHITE, _MOST_BLACK, _MOST_CAST = 110, 45, 12  # levels
_EXTREMES, _OWN_WHITE = (0.005, 0.99), 0.995  # quantiles: the frame's black and white, and the figure's white
_MOST_DOWN, _MOST_UP = 0.6, 0.7  # of the range below and above its middle that a face takes: hair and shirt need some


class _Readings(NamedTuple):
    """Of a frame, in levels. The subject is its faces, or all of it. Chromas are less NEUTRAL."""

    black: float
    shadow: float
    middle: float
    light: float
    white: float
    red: float  # the subject's mean chromas
    blue: float
    spread: float  # and their deviation
    red_cast: float  # the chromas of what should be white
    blue_cast: float

    @property
    def shades(self) -> Floats:
        """The subject's shadows, middle and lights, as shares of the way from black to white."""
        return ramp(np.array([self.shadow, self.middle, self.light]), self.black, self.white)


@dataclass(frozen=True, eq=False)
class Key:
    curve: Bytes  # from the frame's luma to the paint's. It only rises, so all tones keep their order.
    middle: float  # the subject's luma after it
    chroma: complex  # the subject's
    neutral: complex  # the chroma that counts as none
    saturation: float  # the gain on chroma, about that
    conformity: float  # from 0 to 1, how much of the painting's usual colour is added to all but skin
    loyalty: float  # from 0 to 1, how far what has a strong colour of its own is spared that
    contour: float  # as `Gamut` has it
    readings: _Readings


class Gamut(NamedTuple):
    """What a key takes a frame onto."""

    palette: Palette
    darkest: float
    lightest: float
    inked: float  # as `Handling` has it
    contour: float = 1.0  # from 0 to 1, the weight of the line around a figure


def key_for(picture: Ycc, scene: Scene, gamut: Gamut, before: Key | None, *, figure: bool) -> Key:
    """For the figure in `picture`, or else for all of it. It is `before` unless the light has changed."""
    size = size_within(scene.size, _SIDE)
    ycc, shares = resized(cv2.resize(picture, (2 * size[0], 2 * size[1])), size), cv2.resize(scene.shares, size)
    person = 256 - shares[..., Part.BACKGROUND].astype(np.float32) if figure else np.ones(size[::-1], np.float32)
    subject = _faces(scene, shares) if figure else person
    if before and not subject.any():
        return before
    seen = _read(ycc, subject if subject.any() else person, person, shares[..., Part.SKIN])
    if before and np.abs(np.subtract(seen, before.readings)).max() < _STEADY:
        return before

    palette, darkest, lightest, inked, contour = gamut
    chroma = complex(seen.red, seen.blue)
    if figure:
        shades = _modelled(seen) ** (1 - _PAPER * inked)
        neutral = complex(seen.red_cast, seen.blue_cast) / 2
        saturation, conformity = _ON_FIGURE
    else:
        own = seen.shades
        shades = own + _PAINTERS_TONES * (ramp(palette.tones(_SHADES), darkest, lightest) - own)
        neutral, conformity = _RECENTRING * chroma, _SCENERY_CONFORMITY
        saturation = _scenery_saturation(seen.spread, palette.spread)
    curve = darkest + (lightest - darkest) * _curve(seen, *shades)
    middle = float(np.interp(seen.middle, LEVELS, curve))
    return Key(
        cv2.convertScaleAbs(curve).ravel(), middle, chroma, neutral, saturation, conformity, figure, contour, seen
    )


def _scenery_saturation(seen: float, painted: float) -> float:
    """The gain that spreads its chroma about half as much again as the painting's. It never dulls; it may treble."""
    return float(np.clip(1.5 * painted / (seen + 3), 1, 3))


def _modelled(seen: _Readings) -> Floats:
    """Where a face's shadows, middle and lights go, as shares of the painted range."""
    own_shadow, own_middle, own_light = seen.shades
    middle = np.interp(own_middle, *_COMPLEXIONS)
    slope = np.clip(_MODELLING / (own_light - own_shadow), *_SLOPES)
    below, above = own_middle - own_shadow, own_light - own_middle
    least_down, least_up = below / own_middle, 0.8 * above / (1 - own_middle)  # about its shares in the photograph
    down = np.clip(slope * below / middle, least_down, _MOST_DOWN)
    up = np.clip(slope * above / (1 - middle), least_up, _MOST_UP)
    return np.array([middle * (1 - down), middle, middle + (1 - middle) * up])


def _curve(seen: _Readings, shadow: float, middle: float, light: float) -> Floats:
    """From 0 to about 1, with a toe that keeps darks rich, and some room beyond black and white."""
    toe = (seen.black - 25, 0), (seen.black, 0.16 * shadow), ((seen.black + seen.shadow) / 2, 0.53 * shadow)
    subject = (seen.shadow, shadow), (seen.middle, middle), (seen.light, light)
    shoulder = (seen.white, 1), (seen.white + 40, 1.03)
    return blurred(np.interp(LEVELS, *np.transpose(toe + subject + shoulder))[None], sigma=4)[0]


def _read(ycc: Ycc, subject: Plane, person: Plane, skin: Grey) -> _Readings:
    luma, chromas = cv2.extractChannel(ycc, LUMA), ycc[..., CHROMA].reshape(-1, 2) - np.float32(NEUTRAL)
    black, shadow, middle, light, white = _tones(luma, subject, person)
    red, blue = mean = _mean(chromas, subject)
    spread = np.sqrt(_mean((chromas - mean) ** 2, subject).sum())
    near_white = ramp(luma.astype(np.float32), 0.6 * white, 0.9 * white)
    whites = near_white * (255 - skin) + 0.02  # with none in the frame, all of it counts
    red_cast, blue_cast = np.clip(_mean(chromas, whites), -_MOST_CAST, _MOST_CAST)
    return _Readings(black, shadow, middle, light, white, red, blue, spread, red_cast, blue_cast)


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
    mask = np.zeros(shares.shape[:2], np.uint8)
    for face in scene.faces:
        draw(mask, face.scaled(np.divide(size_of(mask), scene.size)), [OVAL], 255, smooth=False)
    mostly_skin = ramp(shares[..., Part.SKIN].astype(np.float32), 128, 255)
    return np.multiply(mask, mostly_skin, dtype=np.float32)


def _mean(values: Floats, weights: Floats) -> Floats:
    return np.einsum("n,nc->c", weights.ravel(), values) / weights.sum()
