"""An open camera, file or stream, read as frames and sound."""

from __future__ import annotations

import time
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from enum import Enum

import av
from av.container import InputContainer
from av.stream import Disposition

from stylecam.arrays import Image
from stylecam.errors import StylecamError
from stylecam.media.clocks import DeviceClock, Timeline
from stylecam.media.files import reason
from stylecam.media.packets import PATIENCE, packets
from stylecam.media.pixels import Box, PixelConverter
from stylecam.media.sound import Soundtrack

MAX_FRAME_PIXELS = 8192 * 4608  # above 8K

_TEXT_FORMATS = ("tty", "bin", "xbin", "adf", "idf")  # FFmpeg would draw these files' characters
_UNTIMED_FORMATS = ("mpjpeg", "mjpeg", "jpeg_pipe", "h264", "hevc")  # FFmpeg makes up their timestamps


class Kind(Enum):
    CAMERA = "camera"
    STREAM = "stream"  # arrives at its own pace and cannot be made to wait
    FILE = "file"  # can be read at any pace, whether from a disk or a server


@dataclass(frozen=True)
class Frame:
    """One picture from a source."""

    image: Image
    time: float  # seconds on the source's timeline; always later than the frame before
    decode_seconds: float  # spent on decoding and scaling it


class Source:
    """Owns `container`. Reading the frames also fills `soundtrack`, which is None if there is no sound."""

    def __init__(self, container: InputContainer, name: str, kind: Kind, box: Box | None = None) -> None:
        self.name = name
        self.kind = kind
        self._container = container
        try:
            self._video = _picture_stream(container, name)
        except StylecamError:
            container.close()
            raise
        self._audio = _sound_stream(container)
        self.soundtrack = Soundtrack() if self._audio else None
        rate = float(self._video.average_rate or self._video.guessed_rate or 0)
        self.rate = rate if 0.01 <= rate <= 480 else 30.0  # nominal frames a second

        decoder = self._video.codec_context
        if kind is Kind.FILE and decoder.width * decoder.height > 1_000_000:
            decoder.thread_type = "AUTO"  # each thread holds a frame back, which only a file can afford
        self._converter = PixelConverter(box, self._video.sample_aspect_ratio, camera=kind is Kind.CAMERA)
        spliced = av.format.Flags.ts_discont in av.format.Flags(container.format.flags)
        self._timeline = Timeline(1 / self.rate, spliced=spliced)
        self._clock = DeviceClock()
        self._unplaced: deque[av.AudioFrame] = deque(maxlen=500)
        self._damaged = False

    def frames(self, warn: Callable[[str], None], *, repeat: bool = False) -> Iterator[Frame]:
        """Every frame that can be decoded; with `repeat`, over and over. `warn` hears of damage passed over."""
        while True:
            last = None
            try:
                for last in self._read_through():
                    yield last
            except av.FFmpegError as error:
                if self.kind is not Kind.FILE or isinstance(error, av.ExitError | OSError):
                    raise self._lost(error) from None
                self._damaged = True
            if last is None:
                raise StylecamError(f"{self.name}: no frame could be decoded")
            if self.kind is Kind.CAMERA:
                raise StylecamError(f"{self.name}: the camera stopped sending pictures")
            if not repeat:
                break
            self._container.seek(0)
            self._timeline.rewind()
        if self.kind is Kind.FILE and (self._damaged or self._ends_early(last)):
            warn(f"{self.name}: the video is damaged or cut short; what could be read was used")

    def count_packets(self) -> int:
        """How many frames a file holds, as far as can be told without decoding. It is then read to its end."""
        count = 0
        with suppress(av.FFmpegError):
            for packet in self._container.demux(self._video):
                count += bool(packet.size) and not packet.is_discard
        return count

    def close(self) -> None:
        """Call this from the thread that reads, or once reading is over."""
        self._container.close()

    def _read_through(self) -> Iterator[Frame]:
        spent = 0.0
        for packet in packets(self._container, [self._video, self._audio] if self._audio else [self._video]):
            arrived = started = time.perf_counter()
            try:
                decoded = packet.decode()
            except av.FFmpegError:  # webcams send a broken JPEG now and then, and a stream is joined mid-picture
                self._damaged = True
                continue
            for frame in decoded:
                if isinstance(frame, av.AudioFrame):
                    self._unplaced.append(frame)
                elif isinstance(frame, av.VideoFrame):
                    image = self._converter.convert(frame)
                    yield Frame(image, self._place(frame, arrived), spent + time.perf_counter() - started)
                    spent, started = 0.0, time.perf_counter()
            self._place_sound()
            spent += time.perf_counter() - started

    def _place(self, frame: av.VideoFrame, arrived: float) -> float:
        stamp: float | None = frame.time
        if self._container.format.name == "avi":  # it keeps decoding times only, and FFmpeg's guesses are out of order
            stamp = None if frame.dts is None or not frame.time_base else float(frame.dts * frame.time_base)
        if self.kind is Kind.CAMERA:
            return self._clock.place(stamp, arrived)
        untimed = self.kind is Kind.STREAM and self._container.format.name in _UNTIMED_FORMATS
        return self._timeline.place(arrived if untimed else stamp)

    def _place_sound(self) -> None:
        """Sound that comes before the first frame waits for it, since that frame fixes the timeline."""
        offset = self._timeline.offset
        while self._unplaced and self.soundtrack and offset is not None:
            frame = self._unplaced.popleft()
            with suppress(av.FFmpegError):  # a channel layout that cannot be mixed down is heard as silence
                self.soundtrack.add(frame, None if frame.time is None else frame.time + offset)

    def _ends_early(self, last: Frame) -> bool:
        if not (self._video.duration and self._video.time_base):
            return False
        promised = float(self._video.duration * self._video.time_base)
        return last.time < promised - max(1.0, 3 / self.rate)

    def _lost(self, error: av.FFmpegError) -> StylecamError:
        if isinstance(error, av.ExitError | BlockingIOError):
            return stalled(self.name)
        return StylecamError(f"{self.name}: the {self.kind.value} was lost: {reason(error)}")


def stalled(name: str) -> StylecamError:
    return StylecamError(f"{name}: sent nothing for {PATIENCE:g} seconds")


def _picture_stream(container: InputContainer, name: str) -> av.VideoStream:
    if container.format.name in _TEXT_FORMATS:
        raise StylecamError(f"{name}: not a video")
    moving = [stream for stream in container.streams.video if not stream.disposition & Disposition.attached_pic]
    if not moving:
        raise StylecamError(f"{name}: has no video in it")
    best = container.streams.best("video")
    stream = next((stream for stream in moving if stream is best), moving[0])
    if stream.codec_context is None:
        raise StylecamError(f"{name}: the video is in a format that stylecam cannot decode")
    width, height = stream.codec_context.width, stream.codec_context.height
    if width * height > MAX_FRAME_PIXELS:
        raise StylecamError(f"{name}: frames of {width}x{height} are too large: the limit is 8K")
    return stream


def _sound_stream(container: InputContainer) -> av.AudioStream | None:
    """The track marked as the default, or else the first."""
    tracks = [stream for stream in container.streams.audio if stream.codec_context is not None]
    return min(tracks, key=lambda stream: not stream.disposition & Disposition.default, default=None)
