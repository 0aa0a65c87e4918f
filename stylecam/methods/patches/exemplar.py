"""The paint on offer: one or more paintings, at the scale that suits the picture, on one sheet."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import cv2
import numpy as np

from stylecam.arrays import Floats, Ints, Mask, Plane, Size, Ycc, blurred, resized, size_of
from stylecam.methods.patches.guide import grain_of, guide_of
from stylecam.methods.patches.search import Catalogue
from stylecam.style import Style

BORDER = 8  # unusable pixels around each painting
_USUAL_SIDE = 640
_PAINTING_SIDE = 1.5  # of the picture's long side
_MOST_ENLARGED = 1.3  # at the usual size; beyond it, paint looks out of focus
_MOST_PIXELS = 3.5e6  # with its borders, the sheet's integral picture then fits 31 bits
_LEAST_SIDE = 96  # a smaller painting is mirrored out to this
_ENOUGH_GRAIN = 7.0  # levels: more is outlines, not brushwork
_BLAND = 0.4  # the share of a painting that has less brushwork than is wished for
_COLOURS_ONLY = np.array([1, 1, 1, 0], np.float32)  # of a guide's channels


@dataclass(frozen=True, eq=False)
class Exemplar:
    """Keep one for all frames of a video: what it works out about the paint, it keeps."""

    paint: Ycc  # what is not usable is filled from what is
    usable: Mask

    @classmethod
    def of(cls, styles: Sequence[Style], picture: Size, stroke_size: float = 1.0) -> Exemplar:
        """The paint of `styles` for a picture of the size `picture`."""
        pieces = []
        for style in styles:
            size = _scaled(size_of(style.image), max(picture), stroke_size, _MOST_PIXELS / len(styles))
            # A checkpoint holds places on the sheet, so its layout must not depend on the blemishes that are found.
            left, top, width, height = cv2.boundingRect(style._painted(size).view(np.uint8))
            box = np.s_[top : top + height, left : left + width]
            pieces.append(
                (cv2.cvtColor(resized(style.image, size)[box], cv2.COLOR_RGB2YCrCb), style._usable(size)[box])
            )
        return cls.from_pieces(pieces)

    @classmethod
    def from_pieces(cls, pieces: Sequence[tuple[Ycc, Mask]]) -> Exemplar:
        """Pictures, each with the mask of what may be used, one below the other."""
        pieces = [_filled(*piece, squarish=len(pieces) > 1) for piece in pieces]
        width = max(paint.shape[1] for paint, _ in pieces)
        paints, masks = [], []
        for paint, usable in pieces:
            right = BORDER + width - paint.shape[1]
            paints.append(cv2.copyMakeBorder(paint, BORDER, BORDER, BORDER, right, cv2.BORDER_REFLECT))
            masks.append(np.pad(usable, ((BORDER, BORDER), (BORDER, right))))
        return cls(np.concatenate(paints), np.concatenate(masks))

    @property
    def colours(self) -> Ycc:
        """A list of the usable paint's, at every fourth pixel each way and without the finest brushwork."""
        return blurred(self.paint[::2, ::2], 1)[::2, ::2][self.usable[::4, ::4]]

    @cached_property
    def catalogue(self) -> Catalogue:
        return Catalogue(guide_of(self.paint, self.blandness), self.usable)

    @cached_property
    def blandness(self) -> Plane:
        """How much brushwork each pixel lacks, in levels."""
        grain = grain_of(self.paint)
        wished = min(_ENOUGH_GRAIN, float(np.quantile(grain[::3, ::3][self.usable[::3, ::3]], _BLAND)))
        return np.maximum(wished - grain, 0)

    @cached_property
    def unrest(self) -> Floats:
        """How much each channel of the guide usually varies from one stroke to those around it."""
        small = self.catalogue.guide[::4, ::4].astype(np.float32)
        strokes, around = blurred(small, 1), blurred(small, 6)
        return np.abs(strokes - around)[self.usable[::4, ::4]].mean(axis=0) * _COLOURS_ONLY

    @cached_property
    def sums(self) -> Ints:
        """The integral picture of the paint."""
        return cv2.integral(self.paint)


def _scaled(painting: Size, side: int, stroke_size: float, most_pixels: float) -> Size:
    """The painting is somewhat larger than the picture. A panorama counts as twice its height."""
    short, long = sorted(painting)
    in_focus = _MOST_ENLARGED * max(1, side / _USUAL_SIDE) ** 0.7  # a larger picture bears somewhat more
    natural = min(_PAINTING_SIDE * side / min(long, 2 * short), in_focus)
    scale = min(natural * stroke_size, math.sqrt(most_pixels / (short * long)))
    return max(1, round(painting[0] * scale)), max(1, round(painting[1] * scale))


def _filled(paint: Ycc, usable: Mask, *, squarish: bool) -> tuple[Ycc, Mask]:
    """With nothing left to show of what is not usable.

    If `squarish`, a long picture is cropped to its middle: a panorama above a scroll would make a vast, empty sheet.
    """
    height, width = usable.shape
    if not usable.all():
        _, nearest = cv2.distanceTransformWithLabels(
            (~usable).astype(np.uint8), cv2.DIST_L2, 3, labelType=cv2.DIST_LABEL_PIXEL
        )
        paint = paint[usable][nearest.astype(np.intp) - 1]
    if squarish:
        top, left = (
            max(0, long - 2 * max(short, _LEAST_SIDE)) // 2 for long, short in ((height, width), (width, height))
        )
        box = np.s_[top : height - top, left : width - left]
        paint, usable = paint[box], usable[box]
    if cv2.erode(usable.astype(np.uint8), np.ones((16, 16), np.uint8), borderValue=(0,)).sum() < _LEAST_SIDE:
        usable = np.ones_like(usable)  # too thin to cut patches from
    more = [(0, max(0, _LEAST_SIDE - side)) for side in usable.shape]
    return np.pad(paint, [*more, (0, 0)], "symmetric"), np.pad(usable, more, "symmetric")
