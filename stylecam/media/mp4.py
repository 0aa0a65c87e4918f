"""Writing H.264 and AAC into an MP4 that plays even if the writer is killed."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from fractions import Fraction
from pathlib import Path

import av
import numpy as np
from av.video.reformatter import ColorPrimaries, ColorRange, Colorspace, ColorTrc

from stylecam.arrays import Floats, Image, Size, size_of
from stylecam.errors import StylecamError
from stylecam.media.files import draft_beside
from stylecam.media.images import fit, resize
from stylecam.media.pixels import customary_matrix, subsampled
from stylecam.media.sound import RATE, Sound

_SUFFIXES = (".mp4", ".m4v", ".mov")
_TICKS = 90_000  # a second; whole for 24, 25, 29.97, 30, 50 and 60 frames a second
_MATRIX_TAGS = {Colorspace.ITU709: 1, Colorspace.ITU601: 6}  # AVCOL_SPC_BT709, AVCOL_SPC_SMPTE170M
_AAC_DELAY = 1024  # samples that the encoder puts before the first real one
_SLACK = RATE // 50  # sound within 20 ms of its place is joined up without a cut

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


class Mp4Writer:
    """A video of `size`, rounded up to even, whose zero is `start` on the source's timeline.

    With `like`, the stream of another such video, its frames are copied in already encoded.
    `quick` is for a recording, which shares the processor with painting that cannot wait.
    """

    def __init__(
        self,
        path: Path,
        size: Size,
        rate: float,
        start: float,
        *,
        sound: bool,
        like: av.VideoStream | None = None,
        quick: bool = False,
    ) -> None:
        self._size = size
        self._start = start
        self._period = round(_TICKS / rate)
        self._last_tick = -1
        self._samples = _AAC_DELAY  # starting this late puts the encoder's delay at zero, so no edit list is needed
        self._joined = False
        self._matrix = customary_matrix(size)  # so that players which ignore the tag agree with those that read it
        self._options = _QUICK_X264 if quick else _X264
        self._container = av.open(f"file:{path.resolve()}", "w", format="mp4", container_options=_MUXER)
        self._encodes = like is None
        self._video = self._add_video(rate) if like is None else self._container.add_stream_from_template(like)
        self._audio = self._container.add_stream("aac", RATE, bit_rate=160_000, layout="stereo") if sound else None
        with _undone_on_failure(path.resolve()):
            self._container.start_encoding()

    @property
    def end(self) -> float:
        """When the last frame so far stops being shown, on the source's timeline."""
        return self._start + (self._last_tick + self._period) / _TICKS

    def write_frame(self, image: Image, time: float) -> None:
        frame = subsampled(self._framed(image), self._matrix)
        frame.pts, frame.time_base = self._tick_at(time), Fraction(1, _TICKS)
        self._mux_video(frame)

    def copy_frame(self, packet: av.Packet, time: float) -> None:
        packet.stream, packet.time_base, packet.duration = self._video, Fraction(1, _TICKS), self._period
        packet.pts = packet.dts = self._tick_at(time)
        self._container.mux(packet)

    def write_sound(self, sound: Sound) -> None:
        """Put `sound` where its time says: a gap is filled with silence, and an overlap is cut."""
        gap = round((sound.time - self._start) * RATE) - self._samples
        if self._joined and abs(gap) <= _SLACK:
            gap = 0
        self._write_silence(gap)
        samples = sound.samples[:, max(0, -gap) :]
        self._joined = samples.size > 0
        if self._joined:
            self._write_samples(samples)

    def close(self) -> None:
        with self._container:
            if self._encodes:
                self._mux_video(None)
            if self._audio:
                self._write_silence(round((self.end - self._start) * RATE) - self._samples)
                self._container.mux(self._audio.encode(None))

    def _tick_at(self, time: float) -> int:
        self._last_tick = max(round((time - self._start) * _TICKS), self._last_tick + 1)
        return self._last_tick

    def _add_video(self, rate: float) -> av.VideoStream:
        stream = self._container.add_stream("libx264", Fraction(rate).limit_denominator(1001), dict(self._options))
        assert isinstance(stream, av.VideoStream)
        encoder = stream.codec_context
        encoder.width, encoder.height = (side + side % 2 for side in self._size)
        stream.time_base = encoder.time_base = Fraction(1, _TICKS)
        # The bytes depend on the number of threads, so it must not depend on the machine.
        encoder.thread_count = 1 + encoder.width * encoder.height // 700_000
        encoder.colorspace = _MATRIX_TAGS[self._matrix]
        encoder.color_range = ColorRange.MPEG
        encoder.color_primaries = ColorPrimaries.BT709
        encoder.color_trc = ColorTrc.BT709
        return stream

    def _framed(self, image: Image) -> Image:
        """`image` at the encoder's size: between black bars if its shape has changed, its edge repeated if odd."""
        width, height = self._size
        if image.shape[:2] != (height, width):
            image = resize(image, fit(size_of(image), self._size))
            rows, columns = height - image.shape[0], width - image.shape[1]
            image = np.pad(image, ((rows // 2, rows - rows // 2), (columns // 2, columns - columns // 2), (0, 0)))
        if width % 2 or height % 2:
            image = np.pad(image, ((0, height % 2), (0, width % 2), (0, 0)), mode="edge")
        return image

    def _mux_video(self, frame: av.VideoFrame | None) -> None:
        for packet in self._video.encode(frame):
            packet.duration = self._period  # counts for the last frame only; the others last until the next
            self._container.mux(packet)

    def _write_silence(self, count: int) -> None:
        for written in range(0, count, RATE):
            self._write_samples(np.zeros((2, min(RATE, count - written)), np.float32))

    def _write_samples(self, samples: Floats) -> None:
        assert self._audio
        frame = av.AudioFrame.from_ndarray(np.nan_to_num(samples).clip(-1, 1), "fltp", "stereo")
        frame.sample_rate, frame.pts, frame.time_base = RATE, self._samples, Fraction(1, RATE)
        self._samples += samples.shape[1]
        self._container.mux(self._audio.encode(frame))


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
