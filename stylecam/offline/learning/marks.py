"""A look's brushwork, taken off its pictures.

No photograph foretells where a brush will fall, so a network that must guess gives the mean: a blur, or at best grain.
It is therefore shown the marks. In training they are the painting's own, at one contrast, wherever the photograph is
calm, and it learns how strongly and in what colours to lay them. Near edges they are other marks, so it learns to draw
from the photograph there. When it paints, they all come from tiles that are quilted from the pairs.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import cv2
import numpy as np

from stylecam.arrays import Floats, Grey, Image, Plane, between, blurred, ramp, size_of
from stylecam.methods.network.planes import IMPORTANCE, MARK_LEVELS, SKIN, TILE, Exposure, labels_of
from stylecam.perception.parts import FIGURE_PARTS, Part

_BROADEST, _BROADEST_ON_SKIN = 7, 2.5  # pixels: anything broader is the picture, and on a face it is anatomy
_FINEST = 0.5  # or carried marks would shimmer between pixels
_WINDOW = 6  # pixels over which contrast is measured
_FAINT = 1.2  # levels of contrast, under which marks give way to noise, so that their absence tells nothing
_BUSY, _BUSY_ON_SKIN = np.array([11, 6]), np.array([5, 2.5])  # levels in the photograph: an edge, and calm
_PATCHES = {Part.BACKGROUND: 48, Part.CLOTHES: 48, Part.HAIR: 32, Part.SKIN: 24}  # pixels; each divides TILE
_FEATHER, _FEWEST, _PURE = 8, 12, 0.85


class Marks(NamedTuple):
    paint: Image  # luma and two chromas, about 128
    calm: Grey  # where they owe nothing to the photograph
    contrast: Grey  # that they had, in levels

    @classmethod
    def of(cls, photograph: Image, painted: Image, parts: Image) -> Marks:
        skin = parts[..., SKIN, None] / np.float32(255)
        seen = cv2.cvtColor(Exposure.of(photograph, parts).levelled(photograph), cv2.COLOR_RGB2GRAY)
        shown = _finer(blurred(seen.astype(np.float32), 1)[..., None], skin)
        rest = _finer(blurred(cv2.cvtColor(painted, cv2.COLOR_RGB2YCrCb).astype(np.float32), _FINEST), skin)
        rest -= shown * _local(rest * shown) / (_local(shown**2) + 1)
        power = _local((rest**2).sum(axis=2, keepdims=True))
        paint = (rest + _FAINT * noise(size_of(painted), int(seen.sum()))) / np.sqrt(power + _FAINT**2)
        return cls(
            _as_bytes(paint), cv2.convertScaleAbs(_calm(shown, parts), alpha=255), cv2.convertScaleAbs(power**0.5)
        )


def noise(size: tuple[int, int], seed: int) -> Floats:
    """What stands for marks where a look has none."""
    grain = blurred(np.random.default_rng(seed).standard_normal((*size[::-1], 3), np.float32), 1)
    return grain * np.array([3.3, 0.8, 0.8], np.float32)


def tiles_of(marks: Sequence[Marks], parts: Sequence[Image], seed: int) -> Image:
    """One for each of `FIGURE_PARTS`, one below the other. A part that is hardly seen borrows from the others."""
    random, labels = np.random.default_rng(seed), [labels_of(each) for each in parts]
    tiles = []
    for part in FIGURE_PARTS:
        own = [each.calm * (label == part) for each, label in zip(marks, labels, strict=True)]
        patches = _patches(marks, own, _PATCHES[part], random)
        patches = patches or _patches(marks, [each.calm for each in marks], _PATCHES[part], random)
        tiles.append(_quilted(patches, _PATCHES[part]) if patches else noise((TILE, TILE), seed))
    return _as_bytes(np.vstack(tiles))


def _patches(marks: Sequence[Marks], usable: Sequence[Grey], step: int, random: np.random.Generator) -> list[Image]:
    """Enough for a tile, or none. Bold marks are preferred to faint ones."""
    side, corners, contrasts = step + _FEATHER, list[tuple[int, int, int]](), list[float]()
    for number, (each, mask) in enumerate(zip(marks, usable, strict=True)):
        share, contrast = (
            cv2.blur(plane, (side, side), anchor=(0, 0))[:-side:8, :-side:8] for plane in (mask, each.contrast)
        )
        corners += [(number, 8 * row, 8 * column) for row, column in np.argwhere(share > 255 * _PURE)]
        contrasts += contrast[share > 255 * _PURE].tolist()
    if len(corners) < _FEWEST:
        return []
    chances = np.minimum(contrasts, np.percentile(contrasts, 75)) + 0.01
    chosen = (corners[each] for each in random.choice(len(corners), (TILE // step) ** 2, p=chances / chances.sum()))
    return [marks[number].paint[top : top + side, left : left + side] for number, top, left in chosen]


def _quilted(patches: Sequence[Image], step: int) -> Floats:
    """It repeats without a seam. Where patches overlap, their squared weights sum to 1, which keeps the contrast."""
    along = np.arange(step + _FEATHER)
    window = np.sin(np.pi / 2 * np.minimum((np.minimum(along, along[::-1]) + 0.5) / _FEATHER, 1))
    tile = np.zeros((TILE, TILE, 3))
    for number, patch in enumerate(patches):
        rows, columns = ((step * each + along) % TILE for each in divmod(number, TILE // step))
        tile[np.ix_(rows, columns)] += (patch - 128.0) / MARK_LEVELS * np.outer(window, window)[..., None]
    return tile


def _calm(shown: Floats, parts: Image) -> Plane:
    busy, skin = np.sqrt(blurred(shown[..., 0] ** 2, 3)), parts[..., SKIN] / np.float32(255)
    calm = between(ramp(busy, *_BUSY), ramp(busy, *_BUSY_ON_SKIN), skin) * ramp(parts[..., IMPORTANCE] / 255, 0.6, 0.52)
    borders = cv2.morphologyEx(labels_of(parts), cv2.MORPH_GRADIENT, np.ones((13, 13), np.uint8)) > 0
    return blurred((calm * ~borders).astype(np.float32), 1.5)


def _finer(picture: Floats, skin: Floats) -> Floats:
    return picture - between(_local(picture, _BROADEST), _local(picture, _BROADEST_ON_SKIN), skin)


def _local(picture: Floats, reach: float = _WINDOW) -> Floats:
    return blurred(picture, reach).reshape(picture.shape)


def _as_bytes(marks: Floats) -> Image:
    return np.clip(np.rint(128 + MARK_LEVELS * marks), 0, 255).astype(np.uint8)
