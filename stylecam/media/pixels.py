"""Decoded video frames as upright RGB pictures with square pixels."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction

import av
import numpy as np
from av.video.reformatter import ColorPrimaries, Colorspace, ColorTrc, Interpolation, VideoReformatter

from stylecam.arrays import Image, Size
from stylecam.media.images import fit

_MATRICES = (1, 4, 5, 6, 7, 9)  # the AVCOL_SPC values that FFmpeg can convert from; others count as no tag
_HDR_CURVES = (ColorTrc.SMPTE2084, ColorTrc.ARIB_STD_B67)  # PQ and HLG


@dataclass(frozen=True)
class Box:
    """What frames are fitted into, keeping their shape."""

    size: Size
    enlarge: bool = False

    def fitted(self, size: Size) -> Size:
        """What becomes of a picture of `size`."""
        fitted = fit(size, self.size)
        return fitted if self.enlarge else min(fitted, size)


def customary_matrix(size: Size) -> Colorspace:
    """The colour matrix that players assume for video of this size when it has no tag."""
    return Colorspace.ITU709 if max(size) >= 1280 or min(size) > 576 else Colorspace.ITU601


class PixelConverter:
    """Scales and converts the frames of one stream, in a single pass over each."""

    def __init__(self, box: Box | None, pixel_shape: Fraction | None, *, camera: bool) -> None:
        self._box = box
        self._pixel_shape = pixel_shape or Fraction(1)
        self._camera = camera
        self._reformatter = VideoReformatter()

    def convert(self, frame: av.VideoFrame) -> Image:
        turns = round(frame.rotation / 90) % 4
        width, height = self._scaled_size(frame, sideways=turns % 2 == 1)
        matrix = None
        if frame.colorspace not in _MATRICES:  # webcams use BT.601 at any size
            matrix = Colorspace.ITU601 if self._camera else customary_matrix((frame.width, frame.height))
        hdr = frame.color_trc in _HDR_CURVES  # given a curve and primaries to aim for, FFmpeg maps the tones
        rgb = self._reformatter.reformat(
            frame,
            width,
            height,
            "rgb24",
            src_colorspace=matrix,
            interpolation=Interpolation.BICUBIC if height > frame.height else Interpolation.AREA,
            dst_color_trc=ColorTrc.BT709 if hdr else None,
            dst_color_primaries=ColorPrimaries.BT709 if hdr else None,
            threads=1,
        )
        return np.ascontiguousarray(np.rot90(rgb.to_ndarray(), turns))

    def _scaled_size(self, frame: av.VideoFrame, *, sideways: bool) -> Size:
        """The size to scale to before turning."""
        width, height = max(1, round(frame.width * self._pixel_shape)), frame.height
        if self._box is None:
            return width, height
        if sideways:
            height, width = self._box.fitted((height, width))
            return width, height
        return self._box.fitted((width, height))
