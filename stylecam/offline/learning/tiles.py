"""Quilting a look's marks into tiles, which a network paints from."""

from __future__ import annotations

from collections.abc import Sequence

import cv2
import numpy as np

from stylecam.arrays import LUMA, Floats, Grey, Image
from stylecam.methods.network.planes import MARK_LEVELS, TILE, labels_of
from stylecam.offline.learning.examples import Example
from stylecam.offline.learning.marks import Marks, as_bytes, noise
from stylecam.perception.parts import FIGURE_PARTS, Part

_STEPS = (96, 64, 48, 32, 24)  # pixels between patches; each divides TILE
_FEATHER, _SPACING = 8, 8  # pixels by which patches overlap, and between those that are looked at
_PURE = 0.88  # of a patch, that must be calm and of its part
_FEWEST, _PLENTY = 12, 200  # patches to choose from
_CANDIDATES = 5  # for each place, of which the one that runs most like its neighbours is taken


def tiles_of(examples: Sequence[Example], seed: int) -> Image:
    """One for each of `FIGURE_PARTS`, one below the other."""
    random, marks = np.random.default_rng(seed), [each.marks for each in examples]
    labels = [labels_of(each.parts) for each in examples]
    return as_bytes(np.vstack([_tile(marks, labels, part, random) for part in FIGURE_PARTS]))


def _tile(marks: Sequence[Marks], labels: Sequence[Grey], part: Part, random: np.random.Generator) -> Floats:
    """From the largest patches to be had, which cut the fewest strokes. A part that is hardly seen borrows some."""
    own = [each.calm * (label == part) for each, label in zip(marks, labels, strict=True)]
    tries = [(own, step, _PLENTY) for step in _STEPS]
    tries += [(usable, _STEPS[-1], _FEWEST) for usable in (own, [each.calm for each in marks])]
    for usable, step, enough in tries:
        patches, contrasts = _patches(marks, usable, step + _FEATHER)
        if len(patches) >= enough:
            # Bold marks are best, but on a face they are somebody's wrinkles.
            quiet, bold = np.percentile(contrasts, [40, 75])
            chances = (contrasts <= quiet) * 1.0 if part is Part.SKIN else np.minimum(contrasts, bold) + 0.01
            drawn = random.choice(len(patches), ((TILE // step) ** 2, _CANDIDATES), p=chances / chances.sum())
            return _quilted([[patches[each] for each in candidates] for candidates in drawn], step)
    return noise((TILE, TILE), part)


def _patches(marks: Sequence[Marks], usable: Sequence[Grey], side: int) -> tuple[list[Image], Floats]:
    """And the contrast that each had."""
    patches, contrasts = list[Image](), list[float]()
    for each, mask in zip(marks, usable, strict=True):
        share, contrast = (
            cv2.blur(plane, (side, side), anchor=(0, 0))[:-side:_SPACING, :-side:_SPACING]
            for plane in (mask, each.contrast)
        )
        is_pure = share > 255 * _PURE
        patches += [each.paint[top : top + side, left : left + side] for top, left in _SPACING * np.argwhere(is_pure)]
        contrasts += contrast[is_pure].tolist()
    return patches, np.array(contrasts)


def _quilted(candidates: Sequence[Sequence[Image]], step: int) -> Floats:
    """It repeats without a seam. Where patches overlap, their squared weights sum to 1, which keeps the contrast."""
    along, count = np.arange(step + _FEATHER), TILE // step
    window = np.sin(np.pi / 2 * np.minimum((np.minimum(along, along[::-1]) + 0.5) / _FEATHER, 1))
    tile, grains = np.zeros((TILE, TILE, 3)), np.zeros((count, count), complex)
    for number, patches in enumerate(candidates):
        row, column = divmod(number, count)
        around = grains[row - 1, column] + grains[row, column - 1]
        patch = max(patches, key=lambda each: (_grain(each) * around.conjugate()).real)
        grains[row, column] = _grain(patch)
        place = np.ix_((step * row + along) % TILE, (step * column + along) % TILE)
        tile[place] += (patch - 128.0) / MARK_LEVELS * np.outer(window, window)[..., None]
    return tile


def _grain(patch: Image) -> complex:
    """Its angle is twice that of the marks, so that opposite ways agree. Its length is how far they run one way."""
    down, across = np.gradient(patch[..., LUMA].astype(float))
    return complex(((across + 1j * down) ** 2).sum() / ((across**2 + down**2).sum() + 1))
