"""A device's operations on whole pictures, as the CPU does them. Pictures are uint8 unless it says otherwise."""

from __future__ import annotations

import math

import cv2
import numpy as np

from stylecam.arrays import LUMA, Bytes, Floats, Held, Plane, Size, resized, size_of

SMOOTHING_REACH, SMOOTHING_SIGMA = 2, 3  # pixels


class Pictures:
    def resized(self, picture: Held, size: Size) -> Held:
        """Averaged when it shrinks, cubic when it grows, and itself at its own size."""
        return resized(np.asarray(picture), size)

    def stretched(self, picture: Held, size: Size, table: Bytes | None = None) -> Held:
        """Resized by linear interpolation, and then looked up in `table`."""
        if table is None:
            return cv2.resize(picture, size)
        if len(picture.shape) > 2:
            return cv2.LUT(cv2.resize(picture, size), table)
        stretched = np.full(size[::-1], table.flat[0], np.uint8)
        left, top, width, height = cv2.boundingRect(picture)  # most of a mask is empty
        if width:
            columns, across = _span(left, width, picture.shape[1], size[0])
            rows, down = _span(top, height, picture.shape[0], size[1])
            part = stretched[down, across]
            cv2.LUT(cv2.resize(picture[rows, columns], size_of(part)), table, part)
        return stretched

    def doubled(self, picture: Held) -> Held:
        """Each four-channel pixel as 2 x 2."""
        return cv2.resize(picture, None, fx=2, fy=2, interpolation=cv2.INTER_NEAREST)

    def smoothed(self, grey: Held, softness: float) -> Held:
        """By a bilateral filter: edges of more than `softness` levels stay."""
        return cv2.bilateralFilter(grey, 2 * SMOOTHING_REACH + 1, softness, SMOOTHING_SIGMA)

    def first_three(self, picture: Held) -> Held:
        """Of four channels."""
        return cv2.cvtColor(picture, cv2.COLOR_RGBA2RGB)

    def rolled(self, array: Held, down: int, across: int, join: str | None = None) -> Held:
        """An array of any type, scrolled round. `join` is a mode of `np.pad`, "edge" or "constant": the array then
        scrolls as if it had one more row and column, filled in that way.
        """
        if join is None:
            return np.roll(np.asarray(array), (down, across), (0, 1))
        padded = np.pad(array, [(0, 1), (0, 1), (0, 0)][: len(array.shape)], join)  # type: ignore[call-overload]
        return np.roll(padded, (down, across), (0, 1))[:-1, :-1].copy()

    def planes(self, rgb: Held) -> list[Held]:
        """Luma, red chroma and blue chroma."""
        return list(cv2.split(cv2.cvtColor(rgb, cv2.COLOR_RGB2YCrCb)))

    def rgb(self, ycc: Held) -> Held:
        return cv2.cvtColor(ycc, cv2.COLOR_YCrCb2RGB)

    def sixteenths(self, grey: Held) -> Held:
        """As uint16, in 16ths of a level."""
        return np.asarray(grey) * np.uint16(16)

    def guide(self, luma: Held, red: Held, blue: Held, tone: Held, relief: Held) -> Held:
        """The four as one picture, with `relief` less 128 added to luma and tone."""
        luma, tone = (cv2.addWeighted(each, 1, relief, 1, -128) for each in (luma, tone))
        return cv2.merge([luma, red, blue, tone])

    def multiplied(self, mask: Held, other: Held) -> Held:
        return cv2.multiply(mask, other, scale=1 / 255)

    def raise_to(self, mask: Held, floor: Held) -> None:
        np.maximum(np.asarray(mask), np.asarray(floor), out=np.asarray(mask))

    def split_cover(self, cover: Held, shown: Held) -> list[Held]:
        """The opacities of two layers that make up `cover` together, when the front one has the share `shown`."""
        over, under = np.zeros_like(cover), np.zeros_like(cover)
        left, top, width, height = cv2.boundingRect(cover)
        if width:
            box = np.s_[top : top + height, left : left + width]
            cv2.multiply(cover[box], shown[box], over[box], 1 / 255)
            cv2.divide(cv2.subtract(cover[box], over[box]), 255 - over[box], under[box], 255)
        return [over, under]

    def colours(self, sums: Held) -> Held:
        """The first three channels of the uint16 `sums`, over 255."""
        return self.first_three(cv2.convertScaleAbs(sums, alpha=1 / 255))

    def blended(self, first: Held, second: Held, share: Plane) -> Held:
        """`share` is that of `first`, from 0 to 1, at any resolution."""
        share = cv2.resize(share, size_of(first))
        return cv2.blendLinear(first, second, share, 1 - share)

    def mixed(self, first: Held, second: Held, share: float) -> Held:
        return cv2.addWeighted(first, share, second, 1 - share, 0)

    def washed(self, ycc: Held, wash: Floats, own: Held, share: float) -> Held:
        """`ycc` plus `wash`, which is float32 at any resolution. It has `share` of the chroma, and `own` the rest."""
        washed = cv2.add(ycc, cv2.resize(wash, size_of(ycc)), dtype=cv2.CV_8U)
        return cv2.insertChannel(cv2.extractChannel(washed, LUMA), self.mixed(washed, own, share), LUMA)


def _span(start: int, length: int, side: int, new_side: int) -> tuple[slice, slice]:
    """A run of pixels with a rim, widened until its ends fall on whole pixels of both sides: before, and after."""
    steps = math.gcd(side, new_side)
    old, new = side // steps, new_side // steps
    first, last = max(0, (start - 1) // old), min(steps, (start + length) // old + 1)
    return slice(first * old, last * old), slice(first * new, last * new)
