"""The backdrop that a look sets everybody before, as FaceStyle does. A network has no sense of place to paint it by."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from stylecam.arrays import Image, Mask, blurred, grown, size_of
from stylecam.methods.network.planes import IMPORTANCE
from stylecam.offline.learning.examples import Example
from stylecam.style.inpainting import inpainted

_FEWEST, _MOST = 3, 16  # pairs
_MARGIN = 8  # pixels round a figure
_LEAST_SEEN = 0.15  # of the picture
_SAME, _OTHER = 1.5, 4  # levels by which the painted rooms differ at most, and the real ones at least


def common_backdrop(examples: Sequence[Example]) -> Image | None:
    """None unless different rooms were painted alike, stroke for stroke. What every figure hides is made up."""
    sizes = sorted({size_of(each.painted) for each in examples})
    groups = ([each for each in examples if size_of(each.painted) == size][:_MOST] for size in sizes)
    alike = max(groups, key=lambda group: np.mean(_rooms(group).sum(axis=0) >= _FEWEST))
    shown = _rooms(alike)
    compared = shown & (shown.sum(axis=0) >= _FEWEST)
    if compared.any(axis=0).mean() < _LEAST_SEEN:
        return None
    painted, real = (np.array([getattr(each, side) for each in alike]) for side in ("painted", "photograph"))
    backdrop, room = _median(painted, shown), _median(real, shown)
    if _spread(painted, backdrop, compared) > _SAME or _spread(real, room, compared) < _OTHER:
        return None
    known = shown.sum(axis=0) > 0
    return inpainted(backdrop, known, backdrop, known, layered=True)


def _rooms(examples: Sequence[Example]) -> Mask:
    return np.array([~grown(each.parts[..., IMPORTANCE] > 4, _MARGIN) for each in examples])


def _median(pictures: Image, shown: Mask) -> Image:
    ordered = np.sort(np.where(shown[..., None], pictures, np.uint8(255)), axis=0)
    return np.take_along_axis(ordered, (shown.sum(axis=0) // 2)[None, ..., None], axis=0)[0]


def _spread(pictures: Image, middle: Image, compared: Mask) -> float:
    """The softening takes off JPEG's noise."""
    gaps = np.array([np.abs(blurred(each - middle.astype(np.float32), 0.7)).mean(axis=2) for each in pictures])
    return float(gaps[compared].mean())
