"""Writing H.264 and AAC into an MP4 that plays even if the writer is killed."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from fractions import Fraction
from pathlib import Path

import av
import numpy as np
from av.video.reformatter import ColorPrimaries, ColorRange, Colorspace, ColorTrc

from stylecam.arrays import Array, Image, Size, size_of
from stylecam.errors import StylecamError
from stylecam.media.aac import AacTrack
from stylecam.media.files import draft_beside
from stylecam.media.images import fit, resize
from stylecam.media.pixels import customary_matrix, subsampled
from stylecam.media.sound import Sound

_SUFFIXES = (".mp4", ".m4v", ".mov")
_TICKS = 90_000  # a second; whole for 24, 25, 29.97, 30, 50 and 60 frames a second
_MATRIX_TAGS = {Colorspace.ITU709: 1, Colorspace.ITU601: 6}  # AVCOL_SPC_BT709, AVCOL_SPC_SMPTE170M

# Fragments reach the disk twice a second, and closing turns the file into an ordinary MP4.
_MUXER = {
    "movflags": "hybrid_fragmented+empty_moov+default_base_moof",
    "frag_duration": "500000",
    "max_interleave_delta": "500000",
    "flush_packets": "1",
}
# With "zerolatency" no frame waits inside the encoder, where a kill would lose it. Key frames get the
# same quality as the rest (ipratio), or the brushwork would pulse at each one.
_X264 = {"crf": "16", "preset": "veryfast", "tune": "zerolatency", "x264-params": "ipratio=1.0"}
# As faithful, for two fifths of the processor time and a third more bytes.
_QUICK_X264 = _X264 | {"crf": "17", "preset": "ultrafast", "x264-params": "ipratio=1.0:subme=1:aq-mode=1:8x8dct=1"}


def check_video_name(path: Path) -> None:
    """Raise unless the name suits an MP4."""
    if path.suffix.lower() not in _SUFFIXES:
        raise StylecamError(f"{path}: a video's name must end in one of {' '.join(_SUFFIXES)}")


def tag_as_srgb(video: av.VideoCodecContext | av.VideoFrame, matrix: Colorspace) -> None:
    video.colorspace = _MATRIX_TAGS[matrix]
    video.color_range = ColorRange.MPEG
    video.color_primaries = ColorPrimaries.BT709
    video.color_trc = ColorTrc.IEC61966_2_1  # sRGB's. A Mac obeys this tag, and shows BT.709's paler.


def centred(picture: Array, size: Size) -> Array:
    """Between black bars that make it up to `size`."""
    columns, rows = np.subtract(size, size_of(picture))
    return np.pad(picture, ((rows // 2, rows - rows // 2), (columns // 2, columns - columns // 2), (0, 0)))


class FrameClock:
    """The timestamps of a video whose zero is `start` on the source's timeline."""

    time_base = Fraction(1, _TICKS)

    def __init__(self, rate: float, start: float) -> None:
        self.period, self._start, self._last = round(_TICKS / rate), start, -1

    @property
    def end(self) -> float:
        """When the last frame so far stops being shown, on the source's timeline."""
        return self._start + (self._last + self.period) / _TICKS

    def tick_at(self, time: float) -> int:
        """Of the next frame."""
        self._last = max(round((time - self._start) * _TICKS), self._last + 1)
        return self._last


class Mp4Writer:
    """A video of `size`, rounded up to even, whose zero is `start` on the source's timeline.

    `quick` is for a recording, which shares the processor with painting that cannot wait.
    """

    def __init__(self, path: Path, size: Size, rate: float, start: float, *, sound: bool, quick: bool = False) -> None:
        self._size = size
        self._clock = FrameClock(rate, start)
        self._matrix = customary_matrix(size)  # so that players which ignore the tag agree with those that read it
        self._options = _QUICK_X264 if quick else _X264
        self._container = av.open(f"file:{path.resolve()}", "w", format="mp4", container_options=_MUXER)
        self._video = self._add_video(rate)
        self._audio = AacTrack(self._container, start) if sound else None
        with _undone_on_failure(path.resolve()):
            self._container.start_encoding()

    @property
    def end(self) -> float:
        return self._clock.end

    def write_frame(self, image: Image, time: float) -> None:
        frame = subsampled(self._framed(image), self._matrix)
        frame.pts, frame.time_base = self._clock.tick_at(time), self._clock.time_base
        self._mux_video(frame)

    def write_sound(self, sound: Sound) -> None:
        assert self._audio
        self._audio.write(sound)

    def close(self) -> None:
        with self._container:
            self._mux_video(None)
            if self._audio:
                self._audio.finish(self.end)

    def _add_video(self, rate: float) -> av.VideoStream:
        stream = self._container.add_stream("libx264", Fraction(rate).limit_denominator(1001), dict(self._options))
        assert isinstance(stream, av.VideoStream)
        encoder = stream.codec_context
        encoder.width, encoder.height = (side + side % 2 for side in self._size)
        stream.time_base = encoder.time_base = self._clock.time_base
        # The bytes depend on the number of threads, so it must not depend on the machine.
        encoder.thread_count = 1 + encoder.width * encoder.height // 700_000
        tag_as_srgb(encoder, self._matrix)
        return stream

    def _framed(self, image: Image) -> Image:
        """`image` at the encoder's size: between black bars if its shape has changed, its edge repeated if odd."""
        width, height = self._size
        if image.shape[:2] != (height, width):
            image = centred(resize(image, fit(size_of(image), self._size)), self._size)
        if width % 2 or height % 2:
            image = np.pad(image, ((0, height % 2), (0, width % 2), (0, 0)), mode="edge")
        return image

    def _mux_video(self, frame: av.VideoFrame | None) -> None:
        for packet in self._video.encode(frame):
            packet.duration = self._clock.period  # counts for the last frame only; the others last until the next
            self._container.mux(packet)


@contextmanager
def _undone_on_failure(path: Path) -> Iterator[None]:
    """Keep an existing file aside while its successor is begun. Windows could not rename the new, open one."""
    older = path.replace(draft_beside(path)) if path.exists() else None
    try:
        yield
    except BaseException:
        with suppress(OSError):
            path.unlink(missing_ok=True)
        if older:
            older.replace(path)
        raise
    if older:
        older.unlink()
