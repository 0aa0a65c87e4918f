"""A source's paint at each resolution, with what the search needs to know about every patch of it."""

from __future__ import annotations

from dataclasses import dataclass

import cv2
import numpy as np

from stylecam.arrays import LUMA, TONE, Floats, Grey, Ints, Pixels, Plane, resized
from stylecam.kernels import PATCH

_GOOD = 0.6  # a patch is good if it is this far inside the region, beside the one that is furthest
_OUTSIDE_TOLL = 160_000  # for a patch wholly of mirrored filling
_ODDNESS_TOLL = 3.0  # for paint much smoother than the rest, which fits anywhere, or much busier, such as a signature
_TOO_BUSY = 1.5  # times the variance of strokes that four good patches in five stay under
_TOLL_FREE = 0.6  # of the good patches, so that no one place is best
_FINER_TOLL = 0.15  # of the coarser level's: the large pieces are chosen by it, and small ones must not undo them
_SEAM, _SEAM_PER_VARIANCE = 3000, 20  # bold brushwork shows its cuts
_BANDS, _BAND_LENGTH = 32, 512


@dataclass(frozen=True, eq=False)
class Level:
    """The source at one resolution."""

    pixels: Pixels
    toll: Ints  # int32: the price of the patch with its corner at each place
    by_tone: Ints  # int16 (bands, places, 2): good patch corners, y and x, in bands of tone from dark to light
    seam: int  # the price of not continuing a neighbour


def levels_of(pixels: Pixels, inside: Grey, depth: int) -> list[Level]:
    """Finest first, each half the last. `inside` is 1 on the paint to prefer, and 0 elsewhere."""
    share = inside.astype(np.float32)
    strokes = cv2.absdiff(pixels[..., LUMA], pixels[..., TONE]).astype(np.float32) ** 2
    levels = []
    for coarser in reversed(range(depth)):
        levels.append(_level(pixels, share, strokes, _FINER_TOLL**coarser))
        half = (pixels.shape[1] // 2, pixels.shape[0] // 2)
        pixels, share, strokes = resized(pixels, half), resized(share, half), resized(strokes, half)
    return levels


def _level(pixels: Pixels, share: Plane, strokes: Plane, toll_weight: float) -> Level:
    within, variance = _patch_means(share), _patch_means(strokes)
    corners = np.argwhere(within[::2, ::2] >= _GOOD * within[::2, ::2].max()) * 2
    good = tuple(corners.T)
    usual, busy = np.quantile(variance[good], (0.5, 0.8))
    oddness = np.abs(variance - np.clip(variance, usual, _TOO_BUSY * busy))
    toll = _OUTSIDE_TOLL * (1 - within) + _ODDNESS_TOLL * PATCH**2 * oddness
    toll = np.maximum(0, toll - np.quantile(toll[good], _TOLL_FREE)) * toll_weight
    tones = _patch_means(pixels[..., TONE].astype(np.float32))[good]
    return Level(pixels, toll.astype(np.int32), _by_tone(corners, tones), round(_SEAM + _SEAM_PER_VARIANCE * usual))


def _patch_means(values: Plane) -> Plane:
    return cv2.blur(values, (PATCH, PATCH), anchor=(0, 0))[: 1 - PATCH, : 1 - PATCH]


def _by_tone(places: Ints, tones: Floats) -> Ints:
    """For each band of tones, places drawn from the fifth of the source that is nearest to it."""
    order = np.argsort(tones.astype(np.uint8), kind="stable")
    middles = np.searchsorted(tones[order].astype(np.uint8), (np.arange(_BANDS) + 0.5) * 256 / _BANDS)
    breadth = max(1, len(order) // 5)
    starts = np.clip(middles - breadth // 2, 0, len(order) - breadth)
    picks = starts[:, None] + np.arange(_BAND_LENGTH) * breadth // _BAND_LENGTH
    return places[order[picks]].astype(np.int16)
