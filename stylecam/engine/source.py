"""One part of a painting, at one scale, laid out for the patch search."""

from __future__ import annotations

from dataclasses import dataclass

import cv2
import numpy as np

from stylecam.arrays import (
    Bytes,
    Floats,
    Grey,
    Image,
    Ints,
    Pixels,
    Places,
    Plane,
    blurred,
    pixel_grid,
    ramp,
    resized,
    size_of,
    size_within,
)
from stylecam.guides.tone import palette_of, quantiles
from stylecam.kernels import PATCH
from stylecam.perception.tone import tone_of
from stylecam.style.painted_parts import Region

_STROKE_CONTRAST = 60  # levels: edges weaker than this are brushwork, not form
_OUTSIDE_TOLL = 160_000  # for a patch wholly of mirrored filling
_ODDNESS_TOLL = 3.0  # for paint much smoother than the rest, which fits anywhere, or much busier, such as a signature
_SEAM = 3000, 20  # a fixed price, and one by the strokes' variance: bold brushwork shows its cuts
_WEAVE = 30  # levels, summed over the channels: about the contrast of canvas and paper
_MOST_STAIN, _MOST_BOLDNESS = 6, 2.5
_SHELVES, _SHELF_LENGTH = 32, 512


@dataclass(frozen=True, eq=False)
class Level:
    """The source at one resolution."""

    pixels: Pixels  # uint8 (height, width, 4): luma, red and blue chroma, tone
    toll: Ints  # int32: the price of the patch with its corner at each place
    by_tone: Ints  # int16 (shelves, places, 2): good patch corners, y and x, shelved from dark to light
    seam: int  # the price of not continuing a neighbour


@dataclass(frozen=True, eq=False)
class Source:
    levels: list[Level]  # finest first, each half the last
    scale: float
    corner: Floats  # x, y of the source's corner in the scaled painting
    tones: Floats  # quantiles
    palette: Floats
    chroma: Floats  # red and blue: means, then spreads
    unrest: Floats  # how much the chromas and the tone vary within one passage of brushwork

    def place_of(self, points: Places) -> Places:
        """Points of the painting as points of the finest level."""
        return (points + 0.5) * self.scale - 0.5 - self.corner


def paint_of(painting: Image, scale: float, softness: float = _STROKE_CONTRAST) -> Pixels:
    """A painting as canvas pixels."""
    width, height = (max(4, round(side * scale)) for side in size_of(painting))
    luma, red, blue = cv2.split(cv2.cvtColor(resized(painting, (width, height)), cv2.COLOR_RGB2YCrCb))
    return cv2.merge([luma, red, blue, tone_of(luma, softness)])


def make_source(
    painting: Image, region: Region, scale: float, depth: int, roughness: tuple[float, float], evenness: float
) -> Source:
    """The paint of `region` at `scale`, in `depth` levels.

    Brushwork is strengthened or softened to stand out from its tone by `roughness`: the least and the most, in levels.
    Patches of colour that depart from the region's palette are taken back to it by `evenness`, from 0 to 1.
    """
    colours, allowed, inside, corner = _cut_out(painting, region, scale, 2 ** (depth - 1))
    pixels = paint_of(without_grain(_mirrored_outwards(colours, allowed)), 1)
    _temper(pixels, roughness, inside)

    sparse, counts = pixels[::2, ::2], inside[::2, ::2] + 1e-6
    everywhere = paint_of(painting, 128 / max(painting.shape))
    palette = palette_of(
        np.concatenate([sparse.reshape(-1, 4), everywhere.reshape(-1, 4)]),
        np.concatenate([counts.ravel() / counts.sum(), np.full(everywhere.size // 4, 0.04 / everywhere.size)]),
    )
    if evenness:
        _even_out(pixels, palette, evenness)
    mean, spread = cv2.meanStdDev(pixels, mask=inside)
    chroma = np.array([mean[1:3, 0], spread[1:3, 0]])
    levels = _levels(pixels, inside, depth)
    return Source(levels, scale, corner, quantiles(sparse[..., 3], counts), palette, chroma, _unrest(levels, inside))


def _cut_out(painting: Image, region: Region, scale: float, stride: int) -> tuple[Image, Grey, Grey, Floats]:
    """The scaled painting and the region's two masks, around the region only, and x, y of that piece's corner.

    The piece has a rim, is a whole number of strides, and holds a few of the coarsest patches.
    """
    colours = resized(painting, size_within(size_of(painting), scale * max(size_of(painting))))
    allowed, preferred = (
        (blurred(cv2.resize(mask * np.uint8(255), size_of(colours)), 1) > 127).view(np.uint8)
        for mask in (region.allowed, region.preferred)
    )
    if not preferred.any():  # a speck that the scaling lost
        allowed = preferred = np.ones_like(allowed)
    left, top, width, height = cv2.boundingRect(preferred)
    rim = stride
    below, beside = (max(rim + -side % stride, 3 * PATCH * stride - side - rim) for side in (height, width))

    def piece(picture: Bytes) -> Bytes:
        padded = cv2.copyMakeBorder(picture, rim, below, rim, beside, cv2.BORDER_CONSTANT)
        return padded[top : top + rim + height + below, left : left + rim + width + beside].copy()

    return piece(colours), piece(allowed), piece(preferred), np.array([left, top], np.float32) - rim


def without_grain(colours: Image) -> Image:
    """Trade pixel-sized grain, which shimmers as paint slides between pixels, for crisper strokes."""
    colours = cv2.bilateralFilter(colours, 5, _WEAVE, 1.5)
    return cv2.addWeighted(blurred(colours, 0.7), 1.35, blurred(colours, 1.8), -0.35, 0)


def _temper(pixels: Pixels, roughness: tuple[float, float], inside: Grey) -> None:
    strokes = cv2.subtract(pixels[..., 0], pixels[..., 3], dtype=cv2.CV_32F)
    contrast = np.sqrt(cv2.blur(strokes**2, (15, 15)) + 1)
    boldness = np.clip(roughness[0] / cv2.mean(contrast, inside)[0], 1, _MOST_BOLDNESS)
    pixels[..., 0] = np.clip(pixels[..., 3] + np.minimum(boldness, roughness[1] / contrast) * strokes + 0.5, 0, 255)


def _even_out(pixels: Pixels, palette: Floats, evenness: float) -> None:
    chroma = pixels[..., 1:3].astype(np.float32)
    stain = blurred(chroma - palette[1:].T.astype(np.float32)[pixels[..., 3]], 2.5)
    kept = (1 - evenness) * stain / np.sqrt(1 + (evenness * stain / _MOST_STAIN) ** 2)
    pixels[..., 1:3] = np.clip(chroma - stain + kept + 0.5, 0, 255)


def _unrest(levels: list[Level], inside: Grey) -> Floats:
    pixels = levels[-3].pixels.astype(np.float32)
    squares = (pixels - cv2.blur(pixels, (4 * PATCH, 4 * PATCH))) ** 2
    return np.sqrt(np.average(squares, (0, 1), resized(inside.astype(np.float32), size_of(pixels)) + 1e-6))[1:] + 3


def _mirrored_outwards(colours: Image, inside: Grey) -> Image:
    """Replace all that is not `inside` by reflections of what is, so that no patch can hold another part's paint."""
    known, here = inside, pixel_grid(size_of(inside))
    for rounds_left in reversed(range(4)):
        if known.all():
            break
        _, labels = cv2.distanceTransformWithLabels(1 - known, cv2.DIST_L2, 3, labelType=cv2.DIST_LABEL_PIXEL)
        nearest = (
            cv2.findNonZero(known).reshape(-1, 2).astype(np.float32).take(np.asarray(labels, np.int32) - 1, axis=0)
        )
        mirrored = 2 * nearest - here
        known = cv2.remap(known, mirrored, None, cv2.INTER_NEAREST)
        places = mirrored if rounds_left else cv2.copyTo(mirrored, known, nearest)
        colours = cv2.remap(colours, places, None, cv2.INTER_NEAREST)
    # Reflected shapes would read as things; only the brushwork is kept, over a smooth wash.
    small = resized(colours, size_within(size_of(colours), max(colours.shape) / 4))
    shapes = cv2.resize(cv2.subtract(blurred(small, 1), blurred(small, 4), dtype=cv2.CV_32F), size_of(colours))
    outside = ramp(cv2.blur(inside.astype(np.float32), (9, 9)), 0.7, 0)
    return cv2.subtract(colours, shapes * (0.7 * outside[..., None]), dtype=cv2.CV_8U)


def _levels(pixels: Pixels, inside: Grey, depth: int) -> list[Level]:
    share = inside.astype(np.float32)
    strokes = cv2.absdiff(pixels[..., 0], pixels[..., 3]).astype(np.float32) ** 2
    levels = []
    for level in range(depth):
        within, energy = _patch_means(share), _patch_means(strokes)
        good = np.argwhere(within[::2, ::2] >= 0.6 * within[::2, ::2].max()) * 2
        usual, most = np.quantile(energy[good[:, 0], good[:, 1]], (0.5, 0.8))
        oddness = np.abs(energy - np.clip(energy, usual, 1.5 * most))
        toll = _OUTSIDE_TOLL * (1 - within) + _ODDNESS_TOLL * PATCH**2 * oddness
        toll = np.maximum(0, toll - np.quantile(toll[good[:, 0], good[:, 1]], 0.6))  # no one place is best
        toll *= 0.15 ** (depth - 1 - level)  # the large pieces are chosen by it; small ones must not undo them
        tones = _patch_means(pixels[..., 3].astype(np.float32))[good[:, 0], good[:, 1]]
        levels.append(Level(pixels, toll.astype(np.int32), _shelved(good, tones), round(_SEAM[0] + _SEAM[1] * usual)))
        half = (pixels.shape[1] // 2, pixels.shape[0] // 2)
        pixels, share, strokes = (resized(each, half) for each in (pixels, share, strokes))
    return levels


def _patch_means(values: Plane) -> Plane:
    return cv2.blur(values, (PATCH, PATCH), anchor=(0, 0))[: 1 - PATCH, : 1 - PATCH]


def _shelved(places: Ints, tones: Floats) -> Ints:
    """For each band of tones, places drawn from the fifth of the source that is nearest to it."""
    order = np.argsort(tones.astype(np.uint8), kind="stable")
    middles = np.searchsorted(tones[order].astype(np.uint8), (np.arange(_SHELVES) + 0.5) * 256 / _SHELVES)
    breadth = max(1, len(order) // 5)
    starts = np.clip(middles - breadth // 2, 0, len(order) - breadth)
    picks = starts[:, None] + np.arange(_SHELF_LENGTH) * breadth // _SHELF_LENGTH
    return places[order[picks]].astype(np.int16)
