"""A device's operations on whole pictures, as the CPU does them. Pictures are uint8 unless it says otherwise."""

from __future__ import annotations

import cv2
import numpy as np

from stylecam.arrays import LUMA, DeviceArray, Floats, Plane, Size, blended, packed, resized, size_of
from stylecam.kernels.cpu.matting import lay_over

SMOOTHING_REACH, SMOOTHING_SIGMA = 2, 3  # pixels


class Pictures:
    def resized(self, picture: DeviceArray, size: Size) -> DeviceArray:
        """Averaged when it shrinks, cubic when it grows, and itself at its own size."""
        return resized(np.asarray(picture), size)

    def stretched(self, picture: DeviceArray, size: Size) -> DeviceArray:
        """Resized by linear interpolation."""
        return cv2.resize(picture, size)

    def magnified(self, picture: DeviceArray, factor: float, size: Size, smooth: bool) -> DeviceArray:
        """By just that `factor`, linearly or by the nearest pixel. What reaches past `size` is cut off."""
        way = cv2.INTER_LINEAR if smooth else cv2.INTER_NEAREST
        large = cv2.resize(picture, None, fx=factor, fy=factor, interpolation=way)
        return np.ascontiguousarray(large[: size[1], : size[0]])

    def bordered(self, rgb: DeviceArray, rim: int) -> DeviceArray:
        """As an opaque canvas, with its outermost pixels repeated so many times on every side."""
        canvas = np.empty((rgb.shape[0] + 2 * rim, rgb.shape[1] + 2 * rim, 4), np.uint8)
        cv2.cvtColor(rgb, cv2.COLOR_RGB2RGBA, canvas[rim:-rim, rim:-rim])
        for lines in (packed(canvas).T, canvas):
            lines[:rim], lines[-rim:] = lines[rim], lines[-rim - 1]
        return canvas

    def smoothed(self, grey: DeviceArray, softness: float) -> DeviceArray:
        """By a bilateral filter: edges of more than `softness` levels stay."""
        return cv2.bilateralFilter(grey, 2 * SMOOTHING_REACH + 1, softness, SMOOTHING_SIGMA)

    def first_three(self, picture: DeviceArray) -> DeviceArray:
        """Of four channels."""
        return cv2.cvtColor(picture, cv2.COLOR_RGBA2RGB)

    def rolled(self, picture: DeviceArray, down: int, across: int) -> DeviceArray:
        """Scrolled round."""
        return np.roll(np.asarray(picture), (down, across), (0, 1))

    def ycc(self, rgb: DeviceArray) -> DeviceArray:
        return cv2.cvtColor(rgb, cv2.COLOR_RGB2YCrCb)

    def planes(self, rgb: DeviceArray) -> list[DeviceArray]:
        """Luma, red chroma and blue chroma."""
        return list(cv2.split(cv2.cvtColor(rgb, cv2.COLOR_RGB2YCrCb)))

    def rgb(self, ycc: DeviceArray) -> DeviceArray:
        return cv2.cvtColor(ycc, cv2.COLOR_YCrCb2RGB)

    def sixteenths(self, grey: DeviceArray) -> DeviceArray:
        """As uint16, in 16ths of a level."""
        return np.asarray(grey) * np.uint16(16)

    def guide(
        self, luma: DeviceArray, red: DeviceArray, blue: DeviceArray, tone: DeviceArray, relief: DeviceArray
    ) -> DeviceArray:
        """The four as one picture, with `relief` less 128 added to luma and tone."""
        luma, tone = (cv2.addWeighted(each, 1, relief, 1, -128) for each in (luma, tone))
        return cv2.merge([luma, red, blue, tone])

    def blended(self, first: DeviceArray, second: DeviceArray, share: Plane) -> DeviceArray:
        """`share` is that of `first`, from 0 to 1, at any resolution."""
        return blended(np.asarray(first), np.asarray(second), share)

    def mixed(self, first: DeviceArray, second: DeviceArray, share: float) -> DeviceArray:
        return cv2.addWeighted(first, share, second, 1 - share, 0)

    def laid_over(self, figure: DeviceArray, matte: DeviceArray, ground: DeviceArray) -> DeviceArray:
        """The pictures are RGB and of one size, and the `matte` of any."""
        out = np.empty(figure.shape, np.uint8)
        lay_over(*map(np.ascontiguousarray, (figure, matte, ground)), out)
        return out

    def pasted(self, piece: DeviceArray, picture: DeviceArray, box: tuple[slice, slice]) -> DeviceArray:
        """A copy of `picture`, with the `piece` in that `box`."""
        out = np.array(picture, order="C")
        out[box] = piece
        return out

    def washed(self, ycc: DeviceArray, wash: Floats, own: DeviceArray, share: float) -> DeviceArray:
        """`ycc` plus `wash`, which is float32 at any resolution. It has `share` of the chroma, and `own` the rest."""
        washed = cv2.add(ycc, cv2.resize(wash, size_of(ycc)), dtype=cv2.CV_8U)
        return cv2.insertChannel(cv2.extractChannel(washed, LUMA), self.mixed(washed, own, share), LUMA)
