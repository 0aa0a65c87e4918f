"""The method in outline (the paper's section 2)."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import cv2
import numpy as np

from stylecam.arrays import LUMA, Field, Grey, Ints, Places, Plane, Ycc, ramp
from stylecam.kernels.cpu.patches.texture import OUTSIDE, scan
from stylecam.methods.patches.exemplar import Exemplar
from stylecam.methods.patches.retouch import retouched
from stylecam.methods.patches.target import Target
from stylecam.methods.texture.example import TextureExample, example_of
from stylecam.methods.texture.settings import TextureSettings

_MOST_URGENT = 10  # times the chance of a random candidate
_EDGES = (10, 50)  # levels across five pixels


@dataclass(frozen=True, eq=False)
class Prior:
    """What the previous frame of a video asks of this one."""

    field: Places  # its `Transfer.field`, warped to this frame; fractions are rounded
    confidence: Plane  # from 0 to 1: C of equation 9


@dataclass(frozen=True, eq=False)
class Transfer:
    image: Ycc
    field: Field  # into the exemplar's paint


class _Aims(NamedTuple):
    """What every pass holds each pixel to."""

    means: Grey  # the target's luma around it
    layers: Grey | None
    inherited: Grey  # the luma that it began with
    holds: Plane  # the cost of each level by which it leaves that


def transfer_texture(
    target: Target,
    exemplar: Exemplar,
    settings: TextureSettings,
    seed: int = 0,
    *,
    prior: Prior | None = None,
    layers: Grey | None = None,
) -> Transfer:
    """Grow the texture of `exemplar` over `target`, pixel by pixel.

    `layers` labels each pixel from 0 to 254; no pixel continues, or is compared with, one of another layer.
    """
    example, random = example_of(exemplar, settings.neighborhood), np.random.default_rng(seed)
    means = cv2.blur(cv2.extractChannel(target.colours, LUMA), (settings.neighborhood,) * 2)
    field, holds = example.random_spots(means, random), np.zeros(means.shape, np.float32)
    if prior:
        spots, valid = example.spots_at(prior.field)
        field = np.where(valid, spots, field)
        holds = (settings.temporal_weight * valid * prior.confidence).astype(np.float32)
    aims = _Aims(means, layers, example.luma[field], holds)
    chances = settings.random_chance * _urgency(target, means)
    for turn in range(settings.passes):
        extras = np.full_like(field, -1)
        lucky = random.random(field.shape, np.float32) < chances
        extras[lucky] = example.random_spots(means[lucky], random)
        field = _scanned(example, field, extras, aims, settings, backwards=turn % 2 == 1)
    paint = example.painted(field, target.colours, coloured=settings.color_transfer)
    return Transfer(retouched(paint, target, settings.retouch), example.coordinates(field))


def _urgency(target: Target, means: Grey) -> Plane:
    """How many times more random candidates each pixel gets: runs of paint must end sooner at edges and on faces."""
    contrast = cv2.morphologyEx(means, cv2.MORPH_GRADIENT, np.ones((5, 5), np.uint8)).astype(np.float32)
    return 1 + (_MOST_URGENT - 1) * np.maximum(ramp(contrast, *_EDGES), target.focus)


def _scanned(
    example: TextureExample, field: Ints, extras: Ints, aims: _Aims, settings: TextureSettings, *, backwards: bool
) -> Ints:
    """`field` after one pass in scan-line order, or in its reverse."""
    reach = settings.neighborhood // 2
    layers = np.zeros_like(aims.means) if aims.layers is None else np.minimum(aims.layers.astype(np.uint8), OUTSIDE - 1)
    layers, field = np.pad(layers, reach, constant_values=OUTSIDE).ravel(), np.pad(field, reach)
    means, spots, inherited, holds = (
        np.pad(each, reach).ravel() for each in (aims.means, extras, aims.inherited, aims.holds)
    )
    square = np.mgrid[-reach : reach + 1, -reach : reach + 1].reshape(2, -1)
    down, across = square[:, : square.shape[1] // 2] * (-1 if backwards else 1)  # the half that is already scanned
    source = example.luma, example.means, example.charges
    steps = down * field.shape[1] + across, down * example.width + across
    scan(*source, means, layers, spots, inherited, holds, *steps, settings.smoothness_weight, field.ravel())
    return field[reach:-reach, reach:-reach]
