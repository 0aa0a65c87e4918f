"""Splits a person into skin, hair and clothes, by where each usually lies and the colours found there.

No network in MediaPipe's wheel tells these apart, and none would on a painting. The face says where to take
colour samples; a histogram per part then decides each pixel, with the usual layout as its prior.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache

import cv2
import numpy as np

from stylecam.arrays import (
    Array,
    Floats,
    Grey,
    Ints,
    Pixels,
    Plane,
    Shares,
    Size,
    Ycc,
    blurred,
    pixel_grid,
    ramp,
    sampled,
    size_of,
)
from stylecam.models import face as mesh
from stylecam.models.face import Face
from stylecam.perception.outlines import draw

# The layout is drawn once in face units: x is +-0.5 at the cheeks, y is -0.5 at the forehead and 0.5 at the chin.
_LAYOUT_SIDE, _LAYOUT_REACH = 192, 3.0
# Hair is long if the figure covers these points.
_BESIDE_JAW = np.array([[(side * x, y) for x in (0.52, 0.58, 0.64) for y in (0.24, 0.3, 0.36)] for side in (-1, 1)])
_HAIR_LENGTHS = 8
_BINS = (16, 32, 32)  # of luma and the two chromas
_CHROMA_SCALE = 42
_HUE_TOLERANCE = 0.5  # radians
_SHADING = np.array([2, 4, 8, 18, 36, 18, 8, 4, 2]) / 100  # how a colour spreads over the luma bins in other light
_UNSEEN_COLOUR = 2e-6  # likelihood of a colour that no sample showed
_REACHING = np.array([0, 0.4, 1.5], np.float32)  # of the prior, as more samples: hair and skin go on in other light
_SUSPICION = np.array([0.1, 0.15, 0.6], np.float32)  # added to the prior when weeding samples: arms turn up anywhere
_BELOW_BROWS = [*mesh.OVAL[6:31], *mesh.BROWS[0][:5], *mesh.BROWS[1][4::-1]]


class Colours:
    """What clothes, hair and skin look like in this picture."""

    def __init__(self) -> None:
        self._likelihood: Array | None = None  # (bins, 3)

    def learn(self, ycc: Ycc, person: Grey, layout: Floats, rate: float) -> None:
        """Move towards the colours that `layout` points at in a YCrCb picture; all the way the first time."""
        bins = _bin_of(ycc[::2, ::2]).ravel()
        inside = (person[::2, ::2] > 180).ravel()
        bins, places = bins[inside], layout[::2, ::2].reshape(-1, 6)[inside]
        prior, seeds = places[:, :3], places[:, 3:]
        likelihood = _histograms(bins, seeds)
        plausible = _plausibility(likelihood[:, -1])
        likelihood *= plausible
        seeds = seeds + prior * _REACHING
        for _ in range(3):  # drop the samples that another part explains better, such as hair lying on a shirt
            posterior = (prior + _SUSPICION) * likelihood[bins]
            posterior /= posterior.sum(axis=1, keepdims=True)
            likelihood = _histograms(bins, seeds * posterior**2)
            likelihood *= plausible
        if self._likelihood is not None:
            likelihood = cv2.addWeighted(likelihood, rate, self._likelihood, 1 - rate, 0)
        self._likelihood = likelihood

    def split(self, ycc: Ycc, layout: Floats) -> Ycc:
        """Each pixel's shares of clothes, hair and skin, if it shows a person: uint8, summing to about 255."""
        odds = layout[..., :3]
        if self._likelihood is not None:
            odds = odds * self._likelihood.take(_bin_of(ycc), axis=0)
        split = cv2.divide(odds, cv2.transform(odds, np.ones((3, 3), np.float32)), scale=255)
        return cv2.GaussianBlur(cv2.medianBlur(cv2.convertScaleAbs(split), 5), (3, 3), 0)


def layout_of(faces: Sequence[Face], person: Grey) -> Floats:
    """For clothes, hair and skin: each pixel's prior, then its worth as a colour sample. Shape (height, width, 6)."""
    size = size_of(person)
    layout, distance = _placed(faces[0], person), _distance(faces[0], size)
    for face in faces[1:]:
        closer = _distance(face, size) < distance
        layout[closer] = _placed(face, person)[closer]
        distance = np.minimum(distance, _distance(face, size))
    certain = np.zeros(size[::-1], np.uint8)
    for face in faces:  # beards, glasses and deep shadows belong to the face whatever their colour
        draw(certain, face, [_BELOW_BROWS], 255)
    certain = cv2.erode(certain, np.ones((3, 3), np.uint8))
    layout[certain > 127] = (1e-7, 1e-7, 1, 0, 0, 1)
    return layout


def expect_skin(layout: Floats, mask: Grey) -> None:
    """Tell `layout` that there is probably skin under a uint8 `mask`, and certainly no sample of anything else."""
    layout[mask > 127] = (0.03, 0.01, 0.96, 0, 0, 0.3)


def _distance(face: Face, size: Size) -> Plane:
    x, y = cv2.split(pixel_grid(size) - face.centre)
    return cv2.magnitude(x, y * 0.4) / face.size  # a body lies below its face more than beside it


def _placed(face: Face, person: Grey) -> Floats:
    down = face.points[mesh.CHIN] - face.points[mesh.FOREHEAD]
    right = np.array([down[1], -down[0]]) / face.size
    extent = face.points[mesh.OVAL] @ right
    across = right * max(np.ptp(extent), 0.6 * face.size)
    centre = face.centre + right * ((extent.max() + extent.min()) / 2 - face.centre @ right)
    step = 2 * _LAYOUT_REACH / _LAYOUT_SIDE
    matrix = np.column_stack([across * step, down * step, centre - (across + down) * _LAYOUT_REACH])
    beside_jaw = centre + _BESIDE_JAW @ np.array([across, down])
    covered = sampled(person, beside_jaw.astype(np.float32)).mean(axis=1) / 255
    length = round(float(ramp(0.7 * covered.min() + 0.3 * covered.max(), 0.2, 0.55)) * _HAIR_LENGTHS)
    layout = _usual_layout(length / _HAIR_LENGTHS)
    return cv2.warpAffine(layout, matrix, size_of(person), borderMode=cv2.BORDER_REPLICATE)


@cache
def _usual_layout(long_hair: float) -> Floats:
    x, y = cv2.split(pixel_grid((_LAYOUT_SIDE, _LAYOUT_SIDE)) * (2 * _LAYOUT_REACH / _LAYOUT_SIDE) - _LAYOUT_REACH)
    x = np.abs(x)
    from_face = np.hypot(x / 0.5, (y + 0.04) / 0.58)
    face = ramp(from_face, 1.12, 0.8)
    ears = ramp(np.hypot((x - 0.52) / 0.14, (y + 0.02) / 0.2), 1.2, 0.7)
    neck = ramp(x, 0.5, 0.3) * ramp(y, 0.1, 0.3) * ramp(y, 1.15, 0.7)
    near_head = ramp(x, 1.5, 1.0)
    tresses = long_hair * ramp(x, 1.05, 0.8) * ramp(y, 2.0, 1.2) * (0.3 + 0.7 * ramp(x, 0.15, 0.3)) * (1 - 0.8 * neck)
    skin = (
        0.04
        + 0.1 * ramp(y, 0, 0.5)
        + 2.5 * face
        + 0.6 * ears
        + 1.2 * neck
        + 0.3 * ramp(x, 0.8, 0.5) * ramp(y, 0.4, 0.6) * ramp(y, 1.5, 1.0)
    )
    hair = 0.0005 + near_head * ramp(y, 0.35, 0.1) + tresses * (0.6 + 2 * ramp(y, 0.8, 0.5))
    nape = long_hair * ramp(x, 0.75, 0.55) * ramp(y, 1.15, 0.8)  # hair in shadow there is as dark as any shirt
    clothes = 1e-5 + ramp(y, 0.1, 0.4) * (1 - 0.92 * nape) + (1 - near_head)
    prior = np.dstack([clothes, hair, skin])

    outside = ramp(from_face, 1.05, 1.25) * (1 - ears)
    hair_samples = outside * (ramp(y, 0.1, -0.2) * near_head + 2 * tresses * ramp(y, 0.75, 0.5) * ramp(x, 0.4, 0.5))
    clothes_samples = ramp(y, 0.5, 0.8) * (1 - neck) ** 2 * ramp(tresses, 0.7, 0.0) + 0.01 * ramp(y, 0.7, 1.0)
    samples = np.dstack([clothes_samples, hair_samples, ramp(x, 0.3, 0.2) * ramp(y, 0.4, 0.5) * ramp(y, 0.75, 0.6)])
    return np.dstack([prior / prior.sum(axis=2, keepdims=True), samples]).astype(np.float32)


@cache
def _bin_table() -> Ints:
    """Each channel's share of a colour's bin number. Bins are narrowest among darks and greys."""
    level = np.arange(256)
    luma = np.sqrt(level / 256) * _BINS[0]
    chroma = (np.tanh((level - 128) / _CHROMA_SCALE) + 1) / 2 * (_BINS[1] - 0.01)
    shares = [luma.astype(int) * _BINS[1] * _BINS[2], chroma.astype(int) * _BINS[2], chroma.astype(int)]
    return np.dstack(shares).astype(np.uint16)


def _bin_of(ycc: Ycc) -> Ints:
    luma, red, blue = cv2.split(cv2.LUT(ycc, _bin_table()))
    return luma + red + blue


def _histograms(bins: Ints, weights: Floats) -> Floats:
    counts: Array = np.stack([np.bincount(bins, weights[:, part], np.prod(_BINS)) for part in range(3)], axis=1)
    counts = (counts / (counts.sum(axis=0) + 5)).astype(np.float32)  # a handful of samples proves little
    counts = counts.reshape(*_BINS, 3).transpose(1, 2, 0, 3).reshape(*_BINS[1:], -1)
    counts = cv2.addWeighted(blurred(counts, 0.8), 0.8, blurred(counts, 1.8), 0.2, 0).reshape(-1, _BINS[0], 3)
    counts = cv2.sepFilter2D(counts, -1, _SHADING, np.ones(1))
    return counts.transpose(1, 0, 2).reshape(-1, 3) + np.float32(_UNSEEN_COLOUR)


def _plausibility(skin: Floats) -> Floats:
    """Factors (bins, 3) that keep skin from spreading to colours of another hue, or to a white shirt."""
    level = _CHROMA_SCALE * np.arctanh((np.arange(_BINS[1]) + 0.5) * 2 / _BINS[1] - 1)
    chroma, luma = np.add.outer(level, 1j * level).ravel(), np.arange(_BINS[0])
    skin = skin.reshape(len(luma), -1)
    mean = np.average(chroma, weights=skin.sum(axis=0))
    coloured = ramp(np.abs(mean), 3, 8)  # in a grey picture, colour says nothing
    hue = np.maximum(np.exp(-((coloured * np.angle(chroma * mean.conjugate()) / _HUE_TOLERANCE) ** 4)), 0.01)
    lighter = ramp(luma - np.average(luma, weights=skin.sum(axis=1)), 0, 1.5)
    not_white = 1 - 0.98 * coloured * np.outer(lighter, ramp(np.abs(chroma) / (np.abs(mean) + 1e-3), 0.65, 0.45))
    return np.dstack([np.ones_like(not_white), not_white, not_white * hue]).reshape(-1, 3).astype(np.float32)


def part_shares(person: Grey, split: Sequence[Array]) -> Shares:
    """Shares of background, clothes, hair and skin as uint8 (height, width, 4)."""
    return cv2.merge([255 - person, *(cv2.multiply(share, person, scale=1 / 255) for share in split)])


def split_portrait(ycc: Ycc, person: Grey, face: Face) -> Pixels:
    """`part_shares` of one still picture."""
    layout = layout_of([face], person)
    colours = Colours()
    colours.learn(ycc, person, layout, 1.0)
    return part_shares(person, cv2.split(colours.split(ycc, layout)))
