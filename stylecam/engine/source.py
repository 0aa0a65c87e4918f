"""One part of a painting, at one scale, laid out for the patch search."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import cv2
import numpy as np

from stylecam.arrays import (
    CHROMA,
    LUMA,
    RED_CHROMA,
    TONE,
    Bytes,
    Floats,
    Grey,
    Image,
    Pixels,
    Places,
    blurred,
    pixel_grid,
    ramp,
    resized,
    size_of,
    size_within,
)
from stylecam.engine.levels import Level, levels_of
from stylecam.guides.tone import palette_of, quantiles
from stylecam.kernels import PATCH
from stylecam.perception.tone import tone_of
from stylecam.style.painted_parts import Region

_STROKE_CONTRAST = 60  # levels: edges weaker than this are brushwork, not form
_WEAVE = 30  # levels, summed over the channels: about the contrast of canvas and paper
_SHARPENING = 0.35
_MOST_BOLDNESS = 2.5  # times that faint strokes are strengthened
_STAIN_BLUR, _MOST_STAIN = 2.5, 6  # pixels below which odd colour is brushwork, and levels of it that evening leaves
_THUMBNAIL, _THUMBNAIL_WEIGHT = 128, 0.04  # the whole painting lends the palette the tones that a region lacks
_LEAST_UNREST = 3  # levels
_REFLECTIONS = 4
_WASH = 0.7  # of the reflected shapes that is taken out


class Chroma(NamedTuple):
    """The colour of a part, each as red and blue chroma."""

    mean: Floats
    spread: Floats

    @classmethod
    def of(cls, pixels: Pixels, mask: Grey) -> Chroma:
        mean, spread = cv2.meanStdDev(pixels, mask=mask)
        return cls(mean.ravel()[CHROMA], spread.ravel()[CHROMA])


@dataclass(frozen=True, eq=False)
class Source:
    levels: list[Level]  # finest first, each half the last
    scale: float
    corner: Places  # of the source's corner in the scaled painting
    tones: Floats  # quantiles
    palette: Floats
    chroma: Chroma
    unrest: Floats  # how much the chromas and the tone vary within one passage of brushwork

    def place_of(self, points: Places) -> Places:
        """Points of the painting as points of the finest level."""
        return ((points + 0.5) * self.scale - 0.5 - self.corner).astype(np.float32, copy=False)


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

    sparse, weights = pixels[::2, ::2], inside[::2, ::2] + 1e-6
    palette = _palette(sparse, weights, painting)
    if evenness:
        _even_out(pixels, palette, evenness)
    levels, tones = levels_of(pixels, inside, depth), quantiles(sparse[..., TONE], weights)
    return Source(levels, scale, corner, tones, palette, Chroma.of(pixels, inside), _unrest(levels, inside))


def _cut_out(painting: Image, region: Region, scale: float, stride: int) -> tuple[Image, Grey, Grey, Places]:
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
    return cv2.addWeighted(blurred(colours, 0.7), 1 + _SHARPENING, blurred(colours, 1.8), -_SHARPENING, 0)


def _temper(pixels: Pixels, roughness: tuple[float, float], inside: Grey) -> None:
    """Strengthen all the strokes if they are faint on the whole, and soften them wherever they are harsh."""
    least, most = roughness
    strokes = cv2.subtract(pixels[..., LUMA], pixels[..., TONE], dtype=cv2.CV_32F)
    contrast = np.sqrt(cv2.blur(strokes**2, (15, 15)) + 1)
    boldness = np.clip(least / cv2.mean(contrast, inside)[0], 1, _MOST_BOLDNESS)
    pixels[..., LUMA] = np.clip(pixels[..., TONE] + np.minimum(boldness, most / contrast) * strokes + 0.5, 0, 255)


def _palette(pixels: Pixels, weights: Floats, painting: Image) -> Floats:
    thumbnail = paint_of(painting, _THUMBNAIL / max(painting.shape)).reshape(-1, 4)
    lent = np.full(len(thumbnail), _THUMBNAIL_WEIGHT / thumbnail.size)
    paint = np.concatenate([pixels.reshape(-1, 4), thumbnail])
    return palette_of(paint, np.concatenate([weights.ravel() / weights.sum(), lent]))


def _even_out(pixels: Pixels, palette: Floats, evenness: float) -> None:
    chroma = pixels[..., CHROMA].astype(np.float32)
    usual = palette[CHROMA].T.astype(np.float32)[pixels[..., TONE]]
    stain = blurred(chroma - usual, _STAIN_BLUR)
    kept = (1 - evenness) * stain / np.sqrt(1 + (evenness * stain / _MOST_STAIN) ** 2)
    pixels[..., CHROMA] = np.clip(chroma - stain + kept + 0.5, 0, 255)


def _unrest(levels: list[Level], inside: Grey) -> Floats:
    """The deviation from the local mean, over about one of the coarsest patches."""
    pixels = levels[-3].pixels.astype(np.float32)
    squares = (pixels - cv2.blur(pixels, (4 * PATCH, 4 * PATCH))) ** 2
    weights = resized(inside.astype(np.float32), size_of(pixels)) + 1e-6
    return np.sqrt(np.average(squares, (0, 1), weights))[RED_CHROMA:] + _LEAST_UNREST


def _mirrored_outwards(colours: Image, inside: Grey) -> Image:
    """Replace all that is not `inside` by reflections of what is, so that no patch can hold another part's paint."""
    known, here = inside, pixel_grid(size_of(inside))
    for rounds_left in reversed(range(_REFLECTIONS)):
        if known.all():
            break
        nearest = _nearest(known)
        mirrored = 2 * nearest - here
        known = cv2.remap(known, mirrored, None, cv2.INTER_NEAREST)
        places = mirrored if rounds_left else cv2.copyTo(mirrored, known, nearest)
        colours = cv2.remap(colours, places, None, cv2.INTER_NEAREST)
    return _washed_outside(colours, inside)


def _nearest(mask: Grey) -> Places:
    """For each pixel, the nearest one at which `mask` is 1."""
    _, labels = cv2.distanceTransformWithLabels(1 - mask, cv2.DIST_L2, 3, labelType=cv2.DIST_LABEL_PIXEL)
    return cv2.findNonZero(mask).reshape(-1, 2).astype(np.float32).take(np.asarray(labels, np.int32) - 1, axis=0)


def _washed_outside(colours: Image, inside: Grey) -> Image:
    """Reflected shapes would read as things; only the brushwork is kept, over a smooth wash."""
    small = resized(colours, size_within(size_of(colours), max(colours.shape) / 4))
    shapes = cv2.resize(cv2.subtract(blurred(small, 1), blurred(small, 4), dtype=cv2.CV_32F), size_of(colours))
    outside = ramp(cv2.blur(inside.astype(np.float32), (9, 9)), 0.7, 0)
    return cv2.subtract(colours, shapes * (_WASH * outside[..., None]), dtype=cv2.CV_8U)
