"""A painting's statistics, for each level and each of its parts."""

from __future__ import annotations

import math
from dataclasses import replace

import cv2
import numpy as np

from stylecam.arrays import Floats, Size, resized, size_of, size_within
from stylecam.guides.portrait import Portrait
from stylecam.methods.wct.codec import Codec, planes_of
from stylecam.methods.wct.transform import Moments
from stylecam.models.wct import WctNetworks
from stylecam.perception.parts import FIGURE_PARTS, Part
from stylecam.style import Style
from stylecam.style.painted_parts import paint_for_skin

_SIDES = (64, 1600)  # the painting's longer side, whatever the stroke size
_LEAST_SHARE = 0.01  # of the painting: a part that is smaller has no statistics of its own
_BORROWED = 0.6  # of the whole painting's covariance, by the light passages that stand in for skin
_MASK_SIDE = 512  # pixels, at the most
_KEPT = 15  # of the latest levels and sizes, beside a new one
_STAND_INS = {Part.HAIR: Part.CLOTHES, Part.CLOTHES: Part.HAIR}


class StyleMoments:
    """Each level's statistics are computed once for a size of picture, when they are first asked for."""

    def __init__(self, style: Style, networks: WctNetworks, stroke_size: float) -> None:
        self._style, self._networks, self._stroke_size = style, networks, stroke_size
        self._masks: dict[Part | None, Floats] = {}
        self._known: dict[tuple[int, Size], dict[Part | None, Moments]] = {}

    def moments(self, level: int, size: Size, part: Part | None) -> Moments:
        """For painting `part` of a picture of `size`. With None, or a part that it lacks, those of the whole."""
        if (level, size) not in self._known:
            self._known = dict(list(self._known.items())[-_KEPT:])
            self._known[level, size] = self._measured(level, size)
        known = self._known[level, size]
        return known.get(part) or known.get(_STAND_INS.get(part) if part else None) or known[None]

    def _measured(self, level: int, size: Size) -> dict[Part | None, Moments]:
        own = size_of(self._style.image)
        side = max(own) * self._stroke_size * math.sqrt(math.prod(size) / math.prod(own))
        codec = Codec(self._networks, level, size_within(own, min(max(side, _SIDES[0]), _SIDES[1])))
        features = codec.encode(planes_of(resized(self._style.image, codec.size)))
        self._masks = self._masks or _masks_of(self._style)
        moments = {part: Moments.of(features, codec.inner(codec.on_grid(mask))) for part, mask in self._masks.items()}
        whole = moments[None]
        if not self._style.is_portrait and (light := moments.get(Part.SKIN)):  # it may be a bare sky
            moments[Part.SKIN] = replace(light, covariance=light.towards(whole, _BORROWED).covariance)
        return {part: each.steadied(whole) for part, each in moments.items()}


def _masks_of(style: Style) -> dict[Part | None, Floats]:
    size = size_within(size_of(style.image), min(max(style.image.shape), _MASK_SIDE))
    usable = style._usable(size).astype(np.float32)
    masks: dict[Part | None, Floats] = {None: usable}
    if portrait := Portrait.of_painting(style):
        shares = resized(portrait.shares, size) / np.float32(255) * usable[..., None]
        masks |= {part: shares[..., part] for part in FIGURE_PARTS if shares[..., part].mean() > _LEAST_SHARE}
    else:
        light = cv2.resize(paint_for_skin(style.image).astype(np.float32), size) * usable
        masks |= {Part.SKIN: light} if light.mean() > _LEAST_SHARE else {}
    return masks
