"""Draws coarse part masks in to a picture's own edges."""

from __future__ import annotations

import cv2
import numpy as np

from stylecam.arrays import (
    CHROMA,
    LUMA,
    NEUTRAL,
    Floats,
    Image,
    Ints,
    Mask,
    Plane,
    Shares,
    blurred,
    grown,
    resized,
    size_of,
    size_within,
)
from stylecam.perception.parts import Part

_FACE = 160  # pixels from forehead to chin at which the masks are worked on
_DOUBT = 2.5  # pixels there: how far an edge may move in a round
_ROUNDS = 2
_LOCAL, _LOCAL_BLUR = 4, 2.5  # each part's colour is averaged at this reduction, with this blur
_LEAST_SPREAD = 9.0  # levels
_SKIN_CHROMA = 14  # how far skin strays from its usual colour
_NECKLINE = 30  # pixels
_SPECK = 0.02 * _FACE**2  # pixels: well under a hand
_NECKLINE_LUMA = 0.25  # how far it may stray, as a share of the skin's
_CHANNEL_WEIGHTS = np.array([1, 2, 2], np.float32)  # chroma tells parts apart better than luma
_GREY = NEUTRAL * _CHANNEL_WEIGHTS


def matted(shares: Shares, image: Image, face_size: float) -> Shares:
    """`shares` at the size of `image`. Near an edge, each pixel goes to the part that has its colour nearby."""
    size = size_within(size_of(image), max(image.shape) * min(1, _FACE / face_size))
    colours = cv2.cvtColor(resized(image, size), cv2.COLOR_RGB2YCrCb) * _CHANNEL_WEIGHTS
    odds = cv2.resize(shares, size).astype(np.float32) / 255
    _move(odds, Part.CLOTHES, Part.SKIN, _neckline(odds.argmax(axis=2), colours))
    for _ in range(_ROUNDS):
        likelihoods = cv2.merge([_likelihood(colours, share**4) for share in cv2.split(odds)])
        odds = (blurred(odds, _DOUBT) + odds) ** 2 * likelihoods
        odds = blurred(_normalised(odds), 0.7)
    labels = odds.argmax(axis=2)
    for part, around in ((Part.CLOTHES, Part.SKIN), (Part.SKIN, Part.CLOTHES)):
        _move(odds, part, around, _specks(labels == part, labels == around))
    return cv2.convertScaleAbs(cv2.resize(_normalised(odds**2), size_of(image)), alpha=255)


def _move(odds: Floats, part: Part, other: Part, mask: Mask) -> None:
    odds[mask, other] += odds[mask, part]
    odds[mask, part] = 0


def _specks(mask: Mask, ground: Mask) -> Mask:
    """The small pieces of `mask` that touch nothing but `ground`, with their rims."""
    rimmed = grown(mask, 2)
    count, pieces, stats, _ = cv2.connectedComponentsWithStats(rimmed.view(np.uint8))
    foreign = np.bincount(pieces.ravel(), ~(mask | ground).ravel(), count)
    specks = (foreign == 0) & (stats[:, cv2.CC_STAT_AREA] < _SPECK)
    return specks[pieces] & rimmed


def _neckline(labels: Ints, colours: Floats) -> Mask:
    """Where skin goes on in its own colour. With little shirt in the picture, a bare chest is sampled as one."""
    skin = labels == Part.SKIN
    complexion = np.median(colours[skin], axis=0) if skin.any() else _GREY
    if np.hypot(*(complexion - _GREY)[CHROMA]) < _SKIN_CHROMA:  # in a grey picture, colour says nothing
        return np.zeros_like(skin)
    luma, red, blue = cv2.split(colours - complexion)
    near = cv2.distanceTransform((~skin).view(np.uint8), cv2.DIST_L2, 3) < _NECKLINE
    return near & (np.hypot(red, blue) < _SKIN_CHROMA) & (np.abs(luma) < _NECKLINE_LUMA * complexion[LUMA])


def _likelihood(colours: Floats, weight: Plane) -> Plane:
    size = size_of(colours)

    def local(values: Floats) -> Floats:
        return blurred(resized(values, size_within(size, max(size) / _LOCAL)), _LOCAL_BLUR)

    count = local(weight) + 1e-6
    mean = cv2.resize(local(colours * weight[..., None]) / count[..., None], size)
    distance = cv2.transform((colours - mean) ** 2, np.ones((1, 3), np.float32))
    variance = cv2.resize(local(distance * weight) / count, size) + _LEAST_SPREAD**2
    return (1 + distance / variance) ** -2 / np.sqrt(variance)  # heavy-tailed: a stray colour proves little


def _normalised(odds: Floats) -> Floats:
    return odds / (cv2.transform(odds, np.ones((4, 4), np.float32)) + 1e-30)
