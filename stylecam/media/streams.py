"""Which of a container's streams are read, and how large their frames may be."""

from __future__ import annotations

import av
from av.container import InputContainer
from av.stream import Disposition

from stylecam.errors import StylecamError

MAX_FRAME_PIXELS = 8192 * 4608  # above 8K
# Opening a video decodes its first frames. With this, a decoder refuses a vast one before it takes the memory.
DECODER_LIMIT = {"max_pixels": str(MAX_FRAME_PIXELS * 9 // 8)}  # decoders count their padding too
LARGEST_PACKET = 8 * MAX_FRAME_PIXELS  # bytes: such a frame, uncompressed

_TEXT_FORMATS = ("tty", "bin", "xbin", "adf", "idf")  # FFmpeg would draw these files' characters
_ALPHA_DECODERS = {"vp8": "libvpx", "vp9": "libvpx-vp9"}  # FFmpeg's own pass over WebM's second picture


def picture_stream(container: InputContainer, name: str) -> av.VideoStream:
    if container.format.name in _TEXT_FORMATS:
        raise StylecamError(f"{name}: not a video")
    moving = [stream for stream in container.streams.video if not stream.disposition & Disposition.attached_pic]
    if not moving:
        raise StylecamError(f"{name}: has no video in it")
    best = container.streams.best("video")
    stream = next((stream for stream in moving if stream is best), moving[0])
    if stream.codec_context is None:
        raise StylecamError(f"{name}: the video is in a format that stylecam cannot decode")
    check_frame_size(stream.codec_context.width, stream.codec_context.height, name)
    return stream


def decoder_for(stream: av.VideoStream) -> av.VideoCodecContext:
    """The stream's own, unless that would drop its transparency."""
    own = stream.codec_context
    has_alpha = any(key.lower() == "alpha_mode" and value == "1" for key, value in stream.metadata.items())
    if not has_alpha or _ALPHA_DECODERS.get(own.name) not in av.codecs_available:
        return own
    decoder = av.CodecContext.create(_ALPHA_DECODERS[own.name], "r")
    assert isinstance(decoder, av.VideoCodecContext)
    for tag in ("width", "height", "colorspace", "color_range", "color_primaries", "color_trc"):
        setattr(decoder, tag, getattr(own, tag))
    return decoder


def check_frame_size(width: int, height: int, name: str) -> None:
    if width * height > MAX_FRAME_PIXELS:
        raise StylecamError(f"{name}: frames of {width}x{height} are too large: the limit is 8K (8192x4608)")


def sound_stream(container: InputContainer) -> av.AudioStream | None:
    """The track marked as the default, or else the first."""
    tracks = [stream for stream in container.streams.audio if stream.codec_context is not None]
    return min(tracks, key=lambda stream: not stream.disposition & Disposition.default, default=None)
