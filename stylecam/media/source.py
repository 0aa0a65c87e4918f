"""An open camera, file or stream, read as frames and sound."""

from __future__ import annotations

import time
from collections import deque
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from enum import Enum
from heapq import heappop, heappush
from typing import Protocol

import av
from av.container import InputContainer

from stylecam.arrays import Grey, Image, Ints
from stylecam.errors import StylecamError
from stylecam.media.camera_thread import CameraThread
from stylecam.media.clocks import DeviceClock, Timeline
from stylecam.media.extent import Extent
from stylecam.media.fields import Deinterlacer
from stylecam.media.files import reason
from stylecam.media.packets import PATIENCE, device_packets
from stylecam.media.pixels import Box, PixelConverter
from stylecam.media.sound import Soundtrack
from stylecam.media.streams import DECODER_LIMIT, LARGEST_PACKET, decoder_for, picture_stream, sound_stream
from stylecam.media.transparency import WHITE, laid_on
from stylecam.system.memory import pass_on_shortage

_UNTIMED_FORMATS = ("mpjpeg", "mjpeg", "jpeg_pipe", "h264", "hevc")  # FFmpeg makes up their timestamps
_ENDLESS_FORMATS = ("rtsp", "mpjpeg")  # a network camera's, which has no end but a failure
_STAMPED_FORMATS = ("mov", "matroska")  # each packet says when it is shown
_MOST_REORDERED = 32  # frames; H.264 and HEVC allow 16
_MOST_WAITING = 500  # packets of sound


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
    alpha: Grey | None = None  # None if it is opaque throughout


class LiveSource(Protocol):
    """What the live loop needs of a `VideoSource`, which explains each."""

    name: str
    kind: Kind
    rate: float
    soundtrack: Soundtrack | None

    @property
    def can_reconnect(self) -> bool: ...

    def frames(self, warn: Callable[[str], None], *, repeat: bool = False) -> Iterator[Frame]: ...

    def successor(self) -> LiveSource: ...

    def close(self) -> None: ...


class VideoSource:
    """Owns `container`. Reading the frames also fills `soundtrack`, which is None if there is no sound.

    `reopen` opens the same camera or stream afresh. A camera is read and closed on the `thread` that opened it.
    """

    def __init__(
        self,
        container: InputContainer,
        name: str,
        kind: Kind,
        box: Box | None = None,
        reopen: Callable[[], VideoSource] | None = None,
        thread: CameraThread | None = None,
    ) -> None:
        self.name = name
        self.kind = kind
        self._container = container
        self._reopen, self._thread = reopen, thread
        try:
            self._video = picture_stream(container, name)
        except StylecamError:
            self.close()
            raise
        self._audio = sound_stream(container)
        self.soundtrack = Soundtrack() if self._audio else None
        self._soundtracks: Mapping[int, Soundtrack] | None = None  # by stream, if `times` was given any
        rates = (float(rate or 0) for rate in (self._video.average_rate, self._video.guessed_rate))
        self.rate = next((rate for rate in rates if 0.01 <= rate <= 480), 30.0)  # nominal frames a second

        self._decoder = decoder = decoder_for(self._video)
        decoder.options = dict(DECODER_LIMIT)
        if kind is Kind.FILE and decoder.width * decoder.height > 1_000_000:
            decoder.thread_type = "AUTO"  # each thread holds a frame back, which only a file can afford
        self._converter = PixelConverter(box, self._video, camera=kind is Kind.CAMERA)
        self._format = container.format.name
        self._spliced = av.format.Flags.ts_discont in av.format.Flags(container.format.flags)
        self._timeline = Timeline(1 / self.rate, spliced=self._spliced)
        self._clock = DeviceClock()
        self._extent = Extent(container, self._video, self.rate)
        self._unplaced: deque[av.Packet] = deque(maxlen=None if kind is Kind.FILE else _MOST_WAITING)
        self._lag = 0.0  # from the latest frame's time to its arrival
        self._spent = 0.0  # seconds of decoding since the latest frame
        self._damaged = False

    def frames(self, warn: Callable[[str], None], *, repeat: bool = False) -> Iterator[Frame]:
        """Every frame that can be decoded; with `repeat`, over and over. `warn` hears of damage passed over.

        What is transparent is laid on white, and `warn` hears of that too.
        """
        told = False
        for frame in self.frames_with_alpha(warn, repeat=repeat):
            if frame.alpha is None:
                yield frame
                continue
            if not told:
                warn(f"{self.name}: its transparent parts are laid on white")
                told = True
            yield replace(frame, image=laid_on(frame.image, frame.alpha, WHITE), alpha=None)

    def frames_with_alpha(self, warn: Callable[[str], None], *, repeat: bool = False) -> Iterator[Frame]:
        """The same frames, each as its `visible_part` and its opacity."""
        while True:
            count = 0
            try:
                for frame in self._read_through():
                    count += 1
                    yield frame
            except av.FFmpegError as error:
                pass_on_shortage(error)
                raise self._lost(error) from None
            if not count:
                raise StylecamError(f"{self.name}: no frame could be decoded")
            if self.kind is Kind.CAMERA or (self.kind is Kind.STREAM and self._format in _ENDLESS_FORMATS):
                raise StylecamError(f"{self.name}: the camera stopped sending pictures")
            if not repeat:
                break
            self._rewind()
        if self.kind is Kind.FILE and (self._damaged or self._extent.falls_short):
            warn(f"{self.name}: the video is damaged or cut short; what could be read was used")

    def deep_pictures(self) -> Iterator[Ints | None]:
        """For each of a file's `frames`, its colours in 16 bits and at their stored size, if it has more than 8."""
        return (self._converter.deep(frame) for frame, _, _ in self._decoded())

    def times(self, *, whole: bool, soundtracks: Mapping[int, Soundtrack] | None = None) -> Iterator[float]:
        """The times that a file's `frames` have. It fills `soundtrack` as they do, or else `soundtracks`, by stream.

        If each packet is known to give one frame, the file is `whole`, and in most formats nothing need be decoded.
        """
        self._soundtracks = soundtracks
        if whole and self._format.startswith(_STAMPED_FORMATS):
            stamps = self._stated_stamps()
        else:
            stamps = (stamp for _, stamp, _ in self._decoded())
        for stamp in stamps:
            yield self._timeline.place(stamp)

    @property
    def can_reconnect(self) -> bool:
        return self._reopen is not None

    def successor(self) -> VideoSource:
        """This camera or stream, opened again after it was lost. Its times and its sound go on from this one's."""
        assert self._reopen
        source = self._reopen()
        source._timeline = Timeline(1 / source.rate, spliced=source._spliced, start=time.perf_counter() - self._lag)
        source.soundtrack, source._reopen = self.soundtrack, self._reopen
        return source

    def count_packets(self) -> int:
        """How many frames a file holds, as far as can be told without decoding. It is then read to its end."""
        count = 0
        try:
            for packet in self._container.demux(self._video):
                count += bool(packet.size) and not packet.is_discard
        except av.FFmpegError as error:
            pass_on_shortage(error, LARGEST_PACKET)
        return count

    def close(self) -> None:
        """Call this from the thread that reads, or once reading is over."""
        (self._thread or self._container).close()

    def _rewind(self) -> None:
        try:
            self._container.seek(0)
        except av.FFmpegError as error:
            raise StylecamError(f"{self.name}: cannot be played again: {reason(error)}") from None
        self._decoder.flush_buffers()
        self._timeline.rewind()

    def _read_through(self) -> Iterator[Frame]:
        for frame, stamp, arrived in self._decoded():
            started = time.perf_counter()
            image, alpha = self._converter.convert(frame)
            spent, self._spent = self._spent + time.perf_counter() - started, 0.0
            yield Frame(image, self._place(stamp, arrived), spent, alpha)

    def _decoded(self) -> Iterator[tuple[av.VideoFrame, float | None, float]]:
        """Each frame, its timestamp, and when its packet arrived."""
        fields = Deinterlacer()
        for packet in self._packets():
            arrived = time.perf_counter()
            pictures = list(self._pictures(packet, fields, arrived))
            self._spent += time.perf_counter() - arrived
            for frame, stamp in pictures:
                yield frame, stamp, arrived
            self._place_sound(last=packet is None)

    def _stated_stamps(self) -> Iterator[float | None]:
        """The packets' timestamps, in the order in which their frames are shown."""
        waiting: list[float] = []
        for packet in self._packets():
            if packet is not None and packet.stream is not self._video:
                self._unplaced.append(packet)
            elif packet is not None and not packet.is_discard:
                if packet.pts is None:
                    yield None
                else:
                    heappush(waiting, float(packet.pts * packet.time_base))
            while len(waiting) > (0 if packet is None else _MOST_REORDERED):
                yield heappop(waiting)
            self._place_sound(last=packet is None)

    def _packets(self) -> Iterator[av.Packet | None]:
        """Those of the picture and the sound, then None."""
        try:
            for packet in self._demuxed():
                if packet.size:
                    self._extent.note(packet)
                    self._damaged |= packet.is_corrupt and not self._spliced  # a splice is marked so too
                    if packet.stream is self._video or self._soundtrack_for(packet):
                        yield packet
        except av.FFmpegError as error:
            if self.kind is not Kind.FILE or isinstance(error, av.ExitError | OSError):
                raise
            self._note_damage(error, LARGEST_PACKET)
        yield None

    def _demuxed(self) -> Iterator[av.Packet]:
        if self.kind is not Kind.CAMERA:
            return self._container.demux()
        packets = device_packets(self._container)
        # Linux minds no thread, and each change of thread may wait for Python's lock.
        return self._thread.relay(packets) if self._thread and "v4l2" not in self._format else packets

    def _pictures(
        self, packet: av.Packet | None, fields: Deinterlacer, arrived: float
    ) -> Iterator[tuple[av.VideoFrame, float | None]]:
        """The frames that `packet` completes, with their timestamps. None gives all that were held back."""
        if packet is not None and packet.stream is not self._video:
            self._unplaced.append(packet)
            return
        try:
            decoded = self._decode(packet)
        except av.FFmpegError as error:  # webcams send a broken JPEG now and then, and a stream is joined mid-picture
            self._note_damage(error)
            decoded = []
        for frame in decoded:
            if frame.interlaced_frame or fields.is_at_work:
                yield from fields.feed(frame, self._stamp(frame, arrived))
            else:
                yield frame, self._stamp(frame, arrived)
        if packet is None:
            yield from fields.flush()

    def _decode(self, packet: av.Packet | None) -> list[av.VideoFrame]:
        return (
            self._video.decode(packet) if self._decoder is self._video.codec_context else self._decoder.decode(packet)
        )

    def _stamp(self, frame: av.VideoFrame, arrived: float) -> float | None:
        if self.kind is Kind.STREAM and self._format in _UNTIMED_FORMATS:
            return arrived
        # AVI keeps decoding times only, and FFmpeg's guesses are out of order.
        ticks = frame.dts if self._format == "avi" else frame.pts
        return None if ticks is None or not self._video.time_base else float(ticks * self._video.time_base)

    def _place(self, stamp: float | None, arrived: float) -> float:
        placed = self._clock.place(stamp, arrived) if self.kind is Kind.CAMERA else self._timeline.place(stamp)
        self._lag = arrived - placed
        return placed

    def _place_sound(self, *, last: bool) -> None:
        """Sound waits for the first frame, and for the first after a splice, since those fix the timeline."""
        while self._unplaced and (offset := self._timeline.offset) is not None:
            packet = self._unplaced[0]
            if packet.pts is not None and not self._timeline.is_near(float(packet.pts * packet.time_base)):
                if not last and len(self._unplaced) < _MOST_WAITING:
                    return
                self._unplaced.popleft()
                continue
            try:
                decoded = self._unplaced.popleft().decode()
            except av.FFmpegError as error:
                self._note_damage(error)
                continue
            soundtrack = self._soundtrack_for(packet)
            for frame in decoded:
                if soundtrack and isinstance(frame, av.AudioFrame):
                    soundtrack.add(frame, None if frame.time is None else frame.time + offset)

    def _soundtrack_for(self, packet: av.Packet) -> Soundtrack | None:
        if self._soundtracks is not None:
            return self._soundtracks.get(packet.stream_index)
        return self.soundtrack if packet.stream is self._audio else None

    def _note_damage(self, error: av.FFmpegError, most: int | None = None) -> None:
        pass_on_shortage(error, most)
        self._damaged = True

    def _lost(self, error: av.FFmpegError) -> StylecamError:
        if isinstance(error, av.ExitError | BlockingIOError):
            return stalled(self.name)
        return StylecamError(f"{self.name}: the {self.kind.value} was lost: {reason(error)}")


def stalled(name: str) -> StylecamError:
    return StylecamError(f"{name}: sent nothing for {PATIENCE:g} seconds")
