"""The wanted picture: what the strokes aim at. A pixel is luma in the painting's key, two chromas, and its kind."""

from __future__ import annotations

import cv2
import numpy as np

from stylecam.arrays import (
    LEVELS,
    LUMA,
    Bytes,
    Floats,
    Grey,
    Mask,
    Pixels,
    Plane,
    Size,
    Ycc,
    blurred,
    ramp,
    resized,
    size_of,
    size_within,
)
from stylecam.methods.strokes.key import Key
from stylecam.models.face import BROWS, EYES, LIPS, OVAL, Face
from stylecam.perception.maps import People
from stylecam.perception.masks import uncovered
from stylecam.perception.outlines import box_around, draw, trace
from stylecam.perception.parts import Part

KIND = 3  # the channel
# The kinds. Strokes end where the kind changes, so these are as far apart as the edges between them matter.
OUTSIDE, CLOTH, SKIN = 0, 176, 255

_KINDS = (CLOTH + (SKIN - CLOTH) * ramp(LEVELS, 70, 170)).astype(np.uint8)  # by skin's share of the figure
_EDGE, _INSIDE = 100, 215  # shares of figure: at its outline, and from which a pixel has none of the wall's colour
_CONTOUR = (255 * ramp(LEVELS, 232, 200) * ramp(LEVELS, 40, 80)).astype(np.uint8)  # by that share
_FILLING_SIDE, _FILLING_FACE = 80, 40  # pixels across a frame, and a face, where their colours are filled in
_WHOLLY = 245  # the share of figure from which a colour is filled from
_ALIKE = (75, 25)  # levels between figure and ground at which the contour is lightest, and heaviest
_LIGHTEST, _HEAVIEST = 0.12, 0.55  # of the way to black that it goes then
_TOO_DARK = (85, 55)  # where figure and ground are both this dark, the contour is a light one
_RIM_LIGHT = 50  # levels by which it is lighter than both
_JAW = OVAL[10:27]
_JAW_LINE, _BROWS = 0.24, 0.12  # how far those are darkened
_JAW_LINES = 120  # side by side, would be as wide as the face is high
_BLANKED_EYES, _BLANKED_LIPS, _BLANKED_BOX = 0.014, 0.003, 0.08  # face sizes around their outlines
_BARE = 200  # of 255: how clear of hands a pixel must be, to be blanked


def wanted_scenery(picture: Ycc, key: Key) -> Pixels:
    luma, red, blue = cv2.split(picture)
    return cv2.merge([cv2.LUT(luma, key.curve), red, blue, np.full_like(luma, CLOTH)])


def wanted_figure(picture: Ycc, key: Key, people: People, ground: Grey) -> Pixels:
    """The faces of the `people` are in `picture`. `ground` is the luma of the paint behind them, at any resolution."""
    size = size_of(picture)
    person = 255 - cv2.extractChannel(people.shares, Part.BACKGROUND)
    skin = cv2.divide(cv2.extractChannel(people.shares, Part.SKIN), np.maximum(person, 16), scale=255)
    share = cv2.resize(cv2.GaussianBlur(person, (5, 5), 0), size)
    figure = cv2.threshold(share, _EDGE, 255, cv2.THRESH_BINARY)[1]
    kinds = cv2.min(cv2.resize(cv2.LUT(skin, _KINDS), size), figure)

    # The figure's colours go on past its outline, so that no stroke picks up the wall's.
    small = resized(cv2.resize(picture, size_of(person)), size_within(size, _FILLING_SIDE))
    filling = cv2.split(_filled(small, resized(person, size_of(small)) > _WHOLLY))
    outside = cv2.threshold(share, _INSIDE, 255, cv2.THRESH_BINARY_INV)[1]
    luma, red, blue = (
        cv2.copyTo(cv2.resize(filled, size), outside, plane)
        for filled, plane in zip(filling, cv2.split(picture), strict=True)
    )
    luma = _with_contours(
        cv2.LUT(luma, key.curve),
        cv2.LUT(share, cv2.convertScaleAbs(_CONTOUR, alpha=key.contour)),
        cv2.LUT(filling[LUMA], key.curve),
        ground,
        people,
    )
    wanted = cv2.merge([luma, red, blue, kinds])
    for face in people.faces:
        _blank_features(wanted, face, people.hands)
    return wanted


def _with_contours(luma: Grey, line: Grey, rim: Grey, ground: Grey, people: People) -> Grey:
    """Draw the `line` just inside the figure's outline, the heavier the nearer its `rim` is in tone to the `ground`."""
    behind = blurred(cv2.resize(ground, size_of(rim)).astype(np.float32), 2)
    tone = cv2.resize(cv2.convertScaleAbs(_contour_tone(rim.astype(np.float32), behind)), size_of(luma))
    luma = cv2.add(cv2.multiply(luma, 255 - line, scale=1 / 255), cv2.multiply(tone, line, scale=1 / 255))
    return cv2.multiply(luma, _accents(people, size_of(luma)), scale=1 / 255)


def _contour_tone(rim: Plane, ground: Plane) -> Floats:
    alike = ramp(np.abs(rim - ground), *_ALIKE)
    pressure = _LIGHTEST + (_HEAVIEST - _LIGHTEST) * alike
    too_dark = ramp(np.maximum(rim, ground - 20), *_TOO_DARK) * alike
    dark_line, light_line = rim * (1 - pressure), np.maximum(rim, ground) + _RIM_LIGHT
    return dark_line * (1 - too_dark) + light_line * too_dark


def _accents(people: People, size: Size) -> Grey:
    """A factor on luma, in 255ths. Without it fair brows are lost, and face and neck are one patch of skin."""
    shade = np.full(size[::-1], 255, np.uint8)
    for face in people.faces:
        draw(shade, face, BROWS, 255 * (1 - _BROWS * face.presence))
        trace(shade, face, _JAW, 255 * (1 - _JAW_LINE * face.presence), width=max(1, round(face.size / _JAW_LINES)))
    return shade if people.hands is None else cv2.max(shade, cv2.resize(people.hands, size))


def _blank_features(wanted: Pixels, face: Face, hands: Grey | None) -> None:
    """Put plain skin in place of the eyes and mouth, which are painted apart: the canvas need not follow a blink."""
    box = box_around(face, [*EYES[0], *EYES[1], *LIPS], _BLANKED_BOX, size_of(wanted))
    if box is None or face.presence < 1:
        return
    part, face = wanted[box], face.moved(-box[1].start, -box[0].start)
    mask = np.zeros(part.shape[:2], np.uint8)
    draw(mask, face, EYES, 255, grow=_BLANKED_EYES, smooth=False)
    draw(mask, face, [LIPS], 255, grow=_BLANKED_LIPS, smooth=False)
    mask = cv2.threshold(uncovered(mask, hands, size_of(wanted), box), _BARE, 255, cv2.THRESH_BINARY)[1]
    size = size_within(size_of(part), max(4, max(part.shape) * _FILLING_FACE / face.size))
    filling = _filled(cv2.resize(part, size), cv2.resize(cv2.dilate(mask, np.ones((5, 5))), size) == 0)
    part[:] = cv2.copyTo(cv2.resize(filling, size_of(part)), mask, part.copy())


def _filled(picture: Bytes, known: Mask) -> Bytes:
    """A small picture, smoothed, with the nearest of its `known` colours everywhere else."""
    weights = cv2.merge([known + np.float32(1e-7)] * picture.shape[2])
    return cv2.convertScaleAbs(_spread(picture * weights) / _spread(weights))


def _spread(values: Floats) -> Floats:
    """Three blurs, each a hundredth as strong as the last, so that a wider one counts only where a narrower is 0."""
    near, far = cv2.blur(values, (3, 3)), cv2.blur(values, (13, 13))
    overall = np.array(cv2.mean(values)[: values.shape[2]], np.float32)
    return near + 0.01 * far + overall / 1e4
