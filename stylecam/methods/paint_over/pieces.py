"""A first cover of a target in a few large pieces of a source. Patch search alone would repeat small ones."""

from __future__ import annotations

from itertools import product

import cv2
import numpy as np

from stylecam.arrays import (
    Floats,
    Grey,
    Mask,
    Places,
    X,
    Y,
    blurred,
    pixel_grid,
    resized,
    sampled,
    size_of,
    size_within,
)

_COARSER, _MOST_CELLS = 4, 1500  # the target is reduced by the one, or more to keep within the other
_OFFSETS = 11  # tried along each side of the source
_PIECE = 1.2  # coarse pixels over which a fit is judged
_GOOD_ENOUGH = 14.0**2  # squared levels by which a piece may be worse than the best
_LEAST_PIECE = 4  # coarse pixels
_UNUSABLE = 60.0**2  # the cost of paint that may not be lent, as of a colour that is so far out
_ACROSS, _DOWN = 8.0**2, 24.0**2  # the same, of coming from a whole side away. A room changes more from top to bottom.


def pieces_for(source: Floats, target: Floats, lends: Mask, home: Places) -> Places:
    """For each pixel of `target`, a place in `source`. Both have three or four channels."""
    (width, height), size = size_of(source), size_of(target)
    coarser = max(_COARSER, (size[0] * size[1] / _MOST_CELLS) ** 0.5)
    small = size_within(size, max(size) / coarser)
    here = (pixel_grid(small) + 0.5) * np.divide(size, small, dtype=np.float32) - 0.5
    source, target = cv2.blur(source, (_COARSER + 1,) * 2), resized(target, small)
    unusable = _UNUSABLE * blurred((~lends).astype(np.float32), 1)
    usual = np.median((home - pixel_grid(size)).reshape(-1, 2), axis=0)
    steps = [(np.arange(_OFFSETS) + 0.5) * side / _OFFSETS for side in (width, height)]
    middle = np.divide(size, 2)
    others = product(steps[X] - middle[X], [usual[Y], *(steps[Y] - middle[Y])])
    offsets = np.rint(np.vstack([usual, *others])).astype(np.float32)
    places = (here[:, :, None] + offsets).reshape(small[1], -1, 2)
    gaps = sampled(source, places).reshape(*small[::-1], len(offsets), -1) - target[:, :, None]
    refused = cv2.remap(unusable, places, None, cv2.INTER_LINEAR, borderValue=(_UNUSABLE,)).reshape(gaps.shape[:3])
    costs = blurred(np.einsum("ijkc,ijkc->ijk", gaps, gaps) / 3 + refused, _PIECE * _COARSER / coarser)
    costs += np.square((offsets - usual) / (width, height)) @ (_ACROSS, _DOWN)
    return pixel_grid(size) + offsets[cv2.resize(_largest_first(costs), size, interpolation=cv2.INTER_NEAREST)]


def _largest_first(costs: Floats) -> Grey:
    """The index of each place's offset. The best one everywhere would tile the target with one good spot."""
    chosen, by_place = costs.argmin(axis=2).astype(np.uint8), costs.reshape(-1, costs.shape[2])
    fits, left = by_place < by_place.min(axis=1, keepdims=True) + _GOOD_ENOUGH, np.arange(chosen.size)
    areas = fits.sum(axis=0)
    while areas[best := areas.argmax()] > _LEAST_PIECE:
        is_taken = fits[left, best]
        chosen.ravel()[left[is_taken]] = best
        areas, left = areas - fits[left[is_taken]].sum(axis=0), left[~is_taken]
    return chosen
