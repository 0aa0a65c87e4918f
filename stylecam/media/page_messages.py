"""Pictures and sound as a web page sends them (`studio/page/camera/messages.js`), checked and decoded."""

from __future__ import annotations

import io
import math
import struct
from dataclasses import dataclass
from enum import IntEnum

import av
import cv2
import numpy as np
import PIL.Image
from av.video.reformatter import ColorRange, Colorspace, VideoReformatter

from stylecam.arrays import Image, Size
from stylecam.errors import StylecamError

LARGEST = 1920, 1080  # either way up
_HEADER = struct.Struct("<BBBxIIfd")  # layout, BT.709, full range; two sizes; age and time, in milliseconds
MOST_BYTES = _HEADER.size + 4 * math.prod(LARGEST)
_LEAST_SIDE = 16
_SAMPLE_RATES, _LONGEST_SOUND = (8_000, 384_000), 1.0  # a second, and seconds
_OLDEST = 5.0  # seconds


class PixelLayout(IntEnum):
    SOUND = 0  # two planes of float32
    I420 = 1
    NV12 = 2
    RGBA = 3
    JPEG = 4


@dataclass(frozen=True)
class Message:
    layout: PixelLayout
    is_709: bool
    is_full_range: bool
    size: Size  # width and height; of sound, its samples and their rate
    age: float  # seconds from its capture until it was sent
    time: float  # of its capture, in seconds on the page's clock
    content: memoryview

    @property
    def seconds(self) -> float:
        """Of sound."""
        return self.size[0] / self.size[1]


def message_from(received: bytes) -> Message:
    """Raises unless it is whole and of a sensible size."""
    try:
        layout, is_709, is_full_range, width, height, age, time = _HEADER.unpack_from(received)
        layout, content = PixelLayout(layout), memoryview(received)[_HEADER.size :]
    except (struct.error, ValueError):
        raise StylecamError("it is neither a picture nor sound") from None
    if not (math.isfinite(age) and abs(time) < 1e13):
        raise StylecamError("it has no time")
    if layout is PixelLayout.SOUND:
        if not (_SAMPLE_RATES[0] <= height <= _SAMPLE_RATES[1] and 0 < width <= _LONGEST_SOUND * height):
            raise StylecamError(f"it is {width} samples at {height} a second")
    elif not (_LEAST_SIDE <= min(width, height) <= min(LARGEST) and max(width, height) <= max(LARGEST)):
        raise StylecamError(f"it is {width}x{height}, and the most is {LARGEST[0]}x{LARGEST[1]}")
    planar = None if width % 2 or height % 2 else width * height * 3 // 2
    lengths = {PixelLayout.SOUND: 8 * width, PixelLayout.RGBA: 4 * width * height, PixelLayout.JPEG: len(content)}
    if len(content) != lengths.get(layout, planar):
        raise StylecamError("its length does not fit its size")
    age = min(max(age / 1000, 0), _OLDEST)
    return Message(layout, bool(is_709), bool(is_full_range), (width, height), age, time / 1000, content)


def sound_in(message: Message) -> av.AudioFrame:
    frame = av.AudioFrame.from_ndarray(np.frombuffer(message.content, "<f4").reshape(2, -1).copy(), "fltp", "stereo")
    frame.sample_rate = message.size[1]
    return frame


def picture_in(message: Message, converter: VideoReformatter) -> Image:
    (width, height), values = message.size, np.frombuffer(message.content, np.uint8)
    if message.layout is PixelLayout.RGBA:
        return cv2.cvtColor(values.reshape(height, width, 4), cv2.COLOR_RGBA2RGB)
    if message.layout is PixelLayout.JPEG:
        return _unpacked(message)
    planes = values.reshape(-1, width)
    if message.layout is PixelLayout.NV12:  # FFmpeg's quick way to RGB starts from three planes
        planes = np.vstack([planes[:height], planes[height:].reshape(-1, 2).T.reshape(-1, width)])
    rgb = converter.reformat(
        av.VideoFrame.from_numpy_buffer(planes, "yuv420p"),
        format="rgb24",
        src_colorspace=Colorspace.ITU709 if message.is_709 else Colorspace.ITU601,
        src_color_range=ColorRange.JPEG if message.is_full_range else ColorRange.MPEG,
        threads=1,
    )
    return np.ascontiguousarray(rgb.to_ndarray().view(np.uint8))


def _unpacked(message: Message) -> Image:
    try:
        with PIL.Image.open(io.BytesIO(message.content), formats=["JPEG"]) as picture:
            if picture.size == message.size:
                return np.array(picture.convert("RGB"))
    except (OSError, PIL.Image.DecompressionBombError):
        pass
    raise StylecamError("it is no JPEG of its stated size")
