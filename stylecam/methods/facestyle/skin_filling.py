"""Carries the bare skin of a painted face on over what covers it. Lengths are in face sizes."""

from __future__ import annotations

import cv2
import numpy as np

from stylecam.arrays import LUMA, Floats, Mask, Size, Ycc, blended, blurred, resized, size_of, size_within
from stylecam.guides.directions import stroke_directions
from stylecam.models.face import NOSE, Face

_LIGHT, _BRUSHWORK = 0.06, 0.03  # blurs: what is broader is light and shade, and what is finer is brushwork
_FEATHER = 0.012
_FAR = 0.02  # the weight of the whole face's colour, beside that of the nearest skin
_TOUCH = 0.085, 0.04  # half the length and half the width of a touch
_SPACING = 0.05
_CANDIDATES, _USED = 200, 70  # touches: those that stray off the skin, or hold a wrinkle or an edge, are left
_RESTLESS = 1.5  # the cost of that, beside that of straying
_MOST_MARK = 6  # times the usual strength of a mark
_MEASURED_FACE = 200  # pixels, at which the brushwork's direction is read


def local_mean(colours: Floats, bare: Mask, sigma: float) -> Floats:
    """The colour of the `bare` skin within about `sigma` pixels of each."""
    weights = bare[..., None].astype(np.float32).repeat(3, axis=2)
    near, count = (blurred(each, sigma) for each in (colours * weights, weights))
    return (near + _FAR * colours[bare].mean(axis=0)) / (count + _FAR)


def touches_of(ycc: Ycc, bare: Mask, face_size: float) -> Floats:
    """Pieces of the brushwork on `bare` skin, which is a reduced mask, each turned to lie along its strokes."""
    scale, random = max(bare.shape) / max(ycc.shape), np.random.default_rng(0)
    under = local_mean(resized(ycc, size_of(bare)).astype(np.float32), bare, _BRUSHWORK * scale * face_size)
    inside = cv2.resize(bare.astype(np.float32), size_of(ycc))
    marks = np.dstack([(ycc - cv2.resize(under, size_of(ycc))) * inside[..., None], inside])
    view = resized(ycc, size_within(size_of(ycc), max(ycc.shape) * min(1, _MEASURED_FACE / face_size)))
    angles = stroke_directions(view[..., LUMA].astype(np.float32))[0]
    angles = cv2.resize(angles, size_of(bare), interpolation=cv2.INTER_NEAREST)
    size, pieces = _touch_size(face_size), []
    for row, column in random.choice(np.argwhere(bare), _CANDIDATES):
        matrix = _laid_at(complex(column + 0.5, row + 0.5) / scale, angles[row, column], size)
        pieces.append(cv2.warpAffine(marks, matrix, size, flags=cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP))
    cut = np.array(pieces)
    unrest, on_skin = cut[..., LUMA].std(axis=(1, 2)), cut[..., -1].mean(axis=(1, 2))
    costs = _RESTLESS * np.maximum(unrest / (np.median(unrest) + 1) - 1, 0) - on_skin
    touches = cut[np.argsort(costs, kind="stable")[:_USED], ..., :-1]
    touches -= touches.mean(axis=(1, 2), keepdims=True) / 2
    limit = _MOST_MARK * np.median(np.abs(touches[..., LUMA])) + 1
    return limit * np.tanh(touches / limit)


def filled(ycc: Floats, bare: Mask, kept: Mask, face: Face, touches: Floats) -> Floats:
    """Outside `kept`, `touches` over the colour of the `bare` skin. The masks are at a reduced size."""
    size, small_face = size_of(ycc), face.size * max(bare.shape) / max(ycc.shape)
    ground = cv2.resize(local_mean(resized(ycc, size_of(bare)), bare, _LIGHT * small_face), size)
    cover = cv2.resize(blurred(kept.astype(np.float32), _FEATHER * small_face), size)
    return blended(ycc, ground.astype(np.float32) + _brushed(touches, face, size), cover)


def _brushed(touches: Floats, face: Face, size: Size) -> Floats:
    """Touches all over a picture, in no order, fanning out and down from between the eyes."""
    random, (length, width), step = np.random.default_rng(0), _touch_size(face.size), max(2, _SPACING * face.size)
    along, across = np.meshgrid(np.linspace(-1, 1, length), np.linspace(-1, 1, width))
    outline = np.clip(4 * (1 - np.hypot(along, across)), 0, 1).astype(np.float32)
    sheet, reach = np.zeros((size[1] + 2 * length, size[0] + 2 * length, 3), np.float32), length // 2
    places = np.add.outer(1j * np.arange(0, size[1], step), np.arange(0, size[0], step)).ravel()
    places += step * (random.random(len(places)) + 1j * random.random(len(places))) / 2
    for place in random.permutation(places):
        away = (place - complex(*face.points[NOSE[0]])) / face.size
        angle = np.angle(away.real + 1j * (abs(away.imag) + 0.35) * np.sign(away.imag)) + random.normal(0, 0.15)
        matrix, touch = _laid_at(complex(reach, reach), angle, (length, width)), touches[random.integers(len(touches))]
        paint, cover = (cv2.warpAffine(each, matrix, (length, length)) for each in (touch, outline))
        top, left = round(place.imag) + reach, round(place.real) + reach
        under = sheet[top : top + length, left : left + length]
        under[:] = blended(paint, under, cover)
    return sheet[length : length + size[1], length : length + size[0]]


def _touch_size(face_size: float) -> Size:
    length, width = (2 * max(2, round(each * face_size)) for each in _TOUCH)
    return length, width


def _laid_at(place: complex, angle: float, size: Size) -> Floats:
    """The matrix that takes a touch of `size` to `place`, turned by `angle`."""
    way = np.exp(1j * angle)
    corner = place - way * complex(size[0] - 1, size[1] - 1) / 2
    return np.array([[way.real, -way.imag, corner.real], [way.imag, way.real, corner.imag]])
