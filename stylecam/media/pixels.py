"""Decoded video frames as upright RGB pictures with square pixels, and pictures as frames to encode."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from functools import partial
from typing import cast

import av
import cv2
import numpy as np
from av.video.reformatter import Colorspace, Interpolation, VideoReformatter

from stylecam.arrays import ALPHA, A, Grey, Image, Ints, Size, resized
from stylecam.media import exr
from stylecam.media.colours import mapped, needs_mapping
from stylecam.media.images import fit
from stylecam.media.transparency import visible_part

_MATRICES = (1, 4, 5, 6, 7, 9)  # the AVCOL_SPC values that FFmpeg can convert from; others count as no tag
_LUMA_WEIGHTS = {Colorspace.ITU601: (0.299, 0.587, 0.114), Colorspace.ITU709: (0.2126, 0.7152, 0.0722)}
_WIDEST_PIXEL = 4  # times its height; anything more is a damaged tag

# FFmpeg has a quick way from planar 8-bit YUV to RGB, for an even height and no scaling. So the usual formats are
# scaled as YUV first. Its general way darkens the picture by two or three levels unless it is told to be exact.
_PLANAR = {name: name for name in ("yuv420p", "yuvj420p", "yuv422p", "yuvj422p")}
_PLANAR |= {"nv12": "yuv420p", "yuva420p": "yuv420p", "yuyv422": "yuv422p", "uyvy422": "yuv422p"}
_EXACT = Interpolation.ACCURATE_RND | Interpolation.FULL_CHR_H_INT


@dataclass(frozen=True)
class Box:
    """What frames are fitted into, keeping their shape."""

    size: Size
    enlarge: bool = False
    for_cameras: Size | None = field(default=None, repr=False)  # in place of `size`

    @property
    def on_camera(self) -> Box:
        return Box(self.for_cameras or self.size, self.enlarge)

    def fitted(self, size: Size) -> Size:
        """What becomes of a picture of `size`."""
        fitted = fit(size, self.size)
        return fitted if self.enlarge else min(fitted, size)


def customary_matrix(size: Size) -> Colorspace:
    """The colour matrix that players assume for video of this size when it has no tag."""
    return Colorspace.ITU709 if max(size) >= 1280 or min(size) > 576 else Colorspace.ITU601


def subsampled(image: Image, matrix: Colorspace) -> av.VideoFrame:
    """A picture with even sides, as 4:2:0 in video's range of levels. FFmpeg takes twice as long over it."""
    (height, width, _), luma = image.shape, np.array(_LUMA_WEIGHTS[matrix])
    blue, red = ((np.eye(3)[each] - luma) / (1 - luma[each]) for each in (2, 0))
    yuv = cv2.transform(image, np.column_stack([np.array([219 * luma, 112 * blue, 112 * red]) / 255, (16, 128, 128)]))
    planes, half = np.empty((height * 3 // 2, width), np.uint8), cv2.resize(yuv, (width // 2, height // 2))
    cv2.extractChannel(yuv, 0, planes[:height])
    for channel, plane in enumerate(planes[height:].reshape(2, height // 2, width // 2), 1):
        cv2.extractChannel(half, channel, plane)
    return av.VideoFrame.from_numpy_buffer(planes, "yuv420p")


class PixelConverter:
    """Scales and converts the frames of one stream."""

    def __init__(self, box: Box | None, stream: av.VideoStream, *, camera: bool) -> None:
        self._box = box
        self._camera = camera
        self._decoder = stream.codec_context
        # A pixel shape that the container sets overrides the codec's, which may change from frame to frame.
        stated = stream.sample_aspect_ratio
        self._pixel_shape = None if stated == self._decoder.sample_aspect_ratio else stated
        # A camera's fourth byte is padding. So is an AVI's, as screen recorders write it, while it is zero throughout.
        self._may_be_padding = stream.container.format.name == "avi"
        self._poses: dict[int, tuple[int, bool]] = {}
        self._scaler, self._converter, self._unpacker = VideoReformatter(), VideoReformatter(), VideoReformatter()

    def convert(self, frame: av.VideoFrame) -> tuple[Image, Grey | None]:
        """The frame's `visible_part`, and its opacity, or None if it is opaque throughout."""
        width, height = self._scaled_size(frame, sideways=self._pose(frame)[0] % 2 == 1)
        matrix, upright = self._matrix(frame), partial(self._upright, frame)
        if self._decoder.name == "exr":
            image, alpha = exr.picture_of(frame)
        elif (alpha := self._alpha(frame)) is None:
            return upright(self._to_rgb(frame, width, height, matrix)), None
        else:
            image = self._to_rgb(frame, frame.width, frame.height, matrix)
        visible = resized(visible_part(image, alpha), (width, height))  # in that order, since scaling mixes colours
        return upright(visible), None if alpha is None else upright(resized(alpha, (width, height)))

    def deep(self, frame: av.VideoFrame) -> Ints | None:
        """Its colours as 16-bit RGB, upright but not scaled, if it has more than 8 bits."""
        if frame.format.components[0].bits <= 8:
            return None
        if self._decoder.name == "exr":
            return exr.words_of(frame)
        words = self._converter.reformat(frame, format="rgb48le", src_colorspace=self._matrix(frame), threads=1)
        return self._upright(frame, words.to_ndarray().view(np.uint16))

    def _pose(self, frame: av.VideoFrame) -> tuple[int, bool]:
        if frame.rotation not in self._poses:
            self._poses[frame.rotation] = _pose(frame)
        return self._poses[frame.rotation]

    def _upright(self, frame: av.VideoFrame, picture: A) -> A:
        turns, mirrored = self._pose(frame)
        return cast(A, np.ascontiguousarray(np.rot90(picture[::-1] if mirrored else picture, turns)))

    def _matrix(self, frame: av.VideoFrame) -> Colorspace | None:
        """The one to assume, if it states none. Webcams use BT.601 at any size."""
        if frame.colorspace in _MATRICES:
            return None
        return Colorspace.ITU601 if self._camera else customary_matrix((frame.width, frame.height))

    def _alpha(self, frame: av.VideoFrame) -> Grey | None:
        layout = frame.format
        if self._camera or not (layout.has_palette or any(each.is_alpha for each in layout.components)):
            return None
        # Through 8 bits, the alpha of a deeper format would be dithered.
        deep = layout.components[0].bits > 8
        values = self._unpacker.reformat(frame, format="yuva444p16le" if deep else "rgba", threads=1)
        if deep:
            plane = values.planes[ALPHA]
            words = np.frombuffer(plane, "<u2").reshape(frame.height, -1)[:, : frame.width]  # type: ignore[call-overload]
            alpha = (words >> 8).astype(np.uint8)
        else:
            alpha = np.ascontiguousarray(values.to_ndarray()[..., ALPHA]).view(np.uint8)
        self._may_be_padding = self._may_be_padding and not alpha.any()
        return None if self._may_be_padding or alpha.min() == 255 else alpha

    def _to_rgb(self, frame: av.VideoFrame, width: int, height: int, matrix: Colorspace | None) -> Image:
        flags = Interpolation.BICUBIC if height > frame.height else Interpolation.AREA
        if needs_mapping(frame.color_primaries, frame.color_trc):  # 16-bit RGB needs no _EXACT, and is garbled by it
            deep = self._converter.reformat(frame, width, height, "rgb48le", matrix, None, flags, threads=1)
            return mapped(deep.to_ndarray().view(np.uint16), frame.color_primaries, frame.color_trc)
        planar = _PLANAR.get(frame.format.name)
        if planar is None or height % 2:
            flags |= _EXACT
        elif (width, height, planar) != (frame.width, frame.height, frame.format.name):
            frame = self._scaler.reformat(frame, width, height, planar, matrix, matrix, flags, threads=1)
        return (
            self._converter.reformat(frame, width, height, "rgb24", matrix, None, flags, threads=1)
            .to_ndarray()
            .view(np.uint8)
        )

    def _scaled_size(self, frame: av.VideoFrame, *, sideways: bool) -> Size:
        """The size to scale to before turning."""
        shape = self._pixel_shape or self._decoder.sample_aspect_ratio or 1
        if not 1 / _WIDEST_PIXEL <= shape <= _WIDEST_PIXEL:
            shape = 1
        width, height = max(1, round(frame.width * shape)), frame.height
        if self._box is None:
            return width, height
        if sideways:
            height, width = self._box.fitted((height, width))
            return width, height
        return self._box.fitted((width, height))


def _pose(frame: av.VideoFrame) -> tuple[int, bool]:
    """Quarter turns to the left, and whether the rows are reversed first. `frame.rotation` ignores a mirror."""
    stored = frame.side_data.get("DISPLAYMATRIX")
    if stored is None:
        return 0, False
    a, b, _, c, d = np.frombuffer(bytes(stored), np.int32)[:5].tolist()
    return round(math.atan2(-b, a) / (math.pi / 2)) % 4, a * d < b * c
