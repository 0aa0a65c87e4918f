"""An MP4 put together from frames that are already encoded, and the other tracks of the video that they came from."""

from __future__ import annotations

import math
import os
import struct
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

import av
from av.stream import Disposition

from stylecam.media.aac import AacTrack
from stylecam.media.mp4 import FrameClock
from stylecam.media.sound import Soundtrack
from stylecam.media.subtitles import TextTrack
from stylecam.media.tracks import Tracks

_MUXER = {"max_interleave_delta": "2000000"}  # microseconds; or all that follows a subtitle would wait for the next
_ENABLED = 1  # among the flags of a track's header


class JoinedMp4:
    """The frames are of a stream `like` this. What is added to `soundtracks`, by the input's streams, is written."""

    def __init__(self, path: Path, like: av.VideoStream, rate: float, tracks: Tracks) -> None:
        self._path, self._start, self._clock = path, tracks.start, FrameClock(rate, tracks.start)
        kind = "mov" if like.codec_context.name == "prores" else "mp4"  # only QuickTime's own has a place for it
        self._container = av.open(f"file:{path.resolve()}", "w", format=kind, container_options=_MUXER)
        self._video = self._container.add_stream_from_template(like, opaque=kind == "mov" or None)
        if kind == "mov":
            self._video.codec_context.codec_tag = like.codec_context.codec_tag  # or 4444 would be labelled 422
        self._sounds = [AacTrack(self._container, tracks.start, each.layout, tracks.end) for each in tracks.sounds]
        self._texts = [TextTrack(self._container, each.cues, tracks.origin) for each in tracks.subtitles]
        self.soundtracks = {each.index: Soundtrack(each.layout) for each in tracks.sounds}
        for sound, written in zip(tracks.sounds, self._sounds, strict=True):
            sound.label.put_on(written.stream)
            self.soundtracks[sound.index].listener = written.write
        for subtitles, text in zip(tracks.subtitles, self._texts, strict=True):
            subtitles.label.put_on(text.stream)
        self._hidden = [text.stream.index for text in self._texts if not text.stream.disposition & Disposition.default]
        self._container.set_chapters(tracks.chapters)

    def copy_frame(self, packet: av.Packet, time: float) -> None:
        for text in self._texts:
            text.write_until(time - self._start)
        packet.stream, packet.time_base, packet.duration = self._video, self._clock.time_base, self._clock.period
        packet.pts = packet.dts = self._clock.tick_at(time)
        self._container.mux(packet)

    def finish(self) -> None:
        for sound in self._sounds:
            sound.finish(self._clock.end)
        for text in self._texts:
            text.write_until(math.inf)
        self.close()
        _switch_off(self._path, self._hidden)

    def close(self) -> None:
        self._container.close()


def _switch_off(path: Path, streams: list[int]) -> None:
    """FFmpeg makes the first subtitles the default if none are, and players would then show them unasked."""
    with path.open("r+b") as file:
        movie = next(_boxes(file, b"moov", 0, file.seek(0, os.SEEK_END)))
        for track in list(_boxes(file, b"trak", *movie)):
            start, _ = next(_boxes(file, b"tkhd", *track))
            file.seek(start)
            version, flags, narrow, wide = struct.unpack(">B2xB8xI4xI", file.read(24))
            if (wide if version else narrow) - 1 in streams:  # tracks count from 1
                file.seek(start + 3)
                file.write(bytes([flags & ~_ENABLED]))


def _boxes(file: BinaryIO, kind: bytes, start: int, end: int) -> Iterator[tuple[int, int]]:
    """Where the content of each box of this `kind` starts and ends (ISO/IEC 14496-12, section 4.2)."""
    while start < end:
        file.seek(start)
        size, found = struct.unpack(">I4s", file.read(8))
        size = int.from_bytes(file.read(8)) if size == 1 else size or end - start
        if found == kind:
            yield file.tell(), start + size
        start += size
