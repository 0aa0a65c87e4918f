"""Pictures with known answers, and measures of what comes back."""

from contextlib import closing
from functools import cache
from itertools import islice

import cv2
import numpy as np
import pytest

from stylecam.media.opening import open_source
from stylecam.media.pixels import Box
from stylecam.style.builtin import SAMPLE


def frames_of(path, side, count=None):
    """The first `count` frames of a clip, reduced to fit a square of `side`."""
    with closing(open_source(str(path), Box((side, side)))) as source:
        return [frame.image for frame in islice(source.frames(pytest.fail), count)]


@cache
def portrait():
    """The sample clip's first frame, 272 x 320 and read-only: Grace Hopper in cap and uniform, before a flag."""
    image = frames_of(SAMPLE, 320, 1)[0]
    image.flags.writeable = False
    return image


def terrain(width, height, seed=0):
    """An RGB picture with something to follow at every scale, and nobody in it."""
    random = np.random.default_rng(seed)
    sizes = [(width // grain + 2, height // grain + 2) for grain in (40, 14, 5)]
    layers = (cv2.resize(random.normal(size=(h, w)), (width, height), interpolation=cv2.INTER_CUBIC) for w, h in sizes)
    luma = 128 + sum(gain * layer for gain, layer in zip((36, 20, 10), layers, strict=True))
    return np.clip(luma[..., None] * (0.9, 1, 0.8), 0, 255).astype(np.uint8)


def shifted(picture, x, y):
    """`picture` moved right by `x` and down by `y`, which need not be whole."""
    matrix = np.float32([[1, 0, x], [0, 1, y]])
    return cv2.warpAffine(picture, matrix, picture.shape[1::-1], flags=cv2.INTER_CUBIC, borderMode=cv2.BORDER_REFLECT)


def turned(picture, degrees):
    """`picture` turned clockwise. Only quarter turns keep its corners."""
    if degrees % 90 == 0:
        return np.ascontiguousarray(np.rot90(picture, -degrees // 90))
    matrix = cv2.getRotationMatrix2D(np.subtract(picture.shape[1::-1], 1) / 2, -degrees, 1)
    return cv2.warpAffine(picture, matrix, picture.shape[1::-1], flags=cv2.INTER_CUBIC, borderValue=(110, 110, 110))


def afar(size, face_size, corner, degrees=0):
    """A landscape of `size`, with `portrait()` at `corner`, so small that its face is about `face_size` high."""
    zoom = face_size / 116
    small = turned(cv2.resize(portrait(), None, fx=zoom, fy=zoom, interpolation=cv2.INTER_AREA), degrees)
    picture = cv2.resize(terrain(size[0] // 4, size[1] // 4), size)
    picture[corner[1] :, corner[0] :][: small.shape[0], : small.shape[1]] = small
    return picture


def noisy(picture, levels, seed):
    return np.clip(np.rint(np.random.default_rng(seed).normal(picture, levels)), 0, 255).astype(np.uint8)


def grey(image):
    return cv2.cvtColor(image, cv2.COLOR_RGB2GRAY)


def difference(first, second):
    """The mean, in levels."""
    return float(np.abs(first.astype(float) - second).mean())


def detail(image):
    """The strength of the finest texture, in levels."""
    luma = grey(image).astype(np.float32)
    return float(np.std(luma - cv2.GaussianBlur(luma, (0, 0), 1.5)))


def likeness(first, second):
    """The correlation of two pictures' lights and darks, without their brushwork."""
    return float(np.corrcoef([cv2.GaussianBlur(grey(each), (0, 0), 4).ravel() for each in (first, second)])[0, 1])
