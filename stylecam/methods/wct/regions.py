"""Spatial control (section 4.2): which paintings, and which of their parts, go where."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import cv2
import numpy as np

from stylecam.arrays import Grey, Plane, Size, blurred, resized
from stylecam.media.images import read_image_with_alpha
from stylecam.methods.wct.settings import WctSettings
from stylecam.perception.parts import FIGURE_PARTS, Part
from stylecam.perception.scene import Scene


@dataclass(frozen=True, eq=False)
class Region:
    weights: Plane  # at any resolution; those of a picture's regions add up to 1
    blend: Sequence[float]  # a weight for each painting; all 0 where the picture is left as it is
    part: Part | None = None


def read_masks(settings: WctSettings) -> list[Grey]:
    """White is in, and black or transparent is out. A mask drawn in one colour on nothing is its alpha."""
    masks = []
    for path in settings.mask:
        colours, alpha = read_image_with_alpha(path)
        mask = colours.max(axis=2)
        if alpha is not None and alpha.min() < 255:
            drawn = mask[alpha > 127]
            mask = cv2.multiply(mask, alpha, scale=1 / 255) if drawn.size and np.ptp(drawn) > 127 else alpha
        masks.append(mask)
    return masks


def regions_of(size: Size, count: int, settings: WctSettings, masks: Sequence[Grey]) -> list[Region]:
    """For `count` paintings. Where masks overlap they share, and what none covers goes to a painting without one."""
    if not masks:
        return [Region(np.ones(size[::-1], np.float32), settings.blend or [1] * count)]
    shares = [np.divide(resized(mask, size), 255, dtype=np.float32) for mask in masks]
    total = np.sum(shares, axis=0)
    shares = [share / np.maximum(total, 1) for share in shares] + [np.maximum(1 - total, 0)]
    blends = np.eye(len(shares), count).tolist()
    return [Region(share, blend) for share, blend in zip(shares, blends, strict=True) if share.any()]


def by_parts(regions: Sequence[Region], scene: Scene, *, skin_only: bool) -> list[Region]:
    """Each region, split among the background and the parts of the people in `scene`, or into skin and the rest.

    Parts that are whitened apart and given the same colours lose their contrast with one another.
    """
    size = regions[0].weights.shape[::-1]
    shares = blurred(resized(scene.shares, size), 0.7).astype(np.float32)
    shares[..., Part.BACKGROUND] += shares.sum(axis=2) == 0
    shares /= shares.sum(axis=2, keepdims=True)
    parts: dict[Part | None, Plane] = {part: shares[..., part] for part in FIGURE_PARTS}
    if skin_only:
        parts = {None: 1 - parts[Part.SKIN], Part.SKIN: parts[Part.SKIN]}
    return [Region(each.weights * share, each.blend, part) for each in regions for part, share in parts.items()]
