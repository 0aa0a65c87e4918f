"""Text subtitles: read from any container, and written as an MP4's timed text."""

from __future__ import annotations

import re
from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

import av
from av.container import InputContainer, OutputContainer
from av.subtitles.codeccontext import SubtitleCodecContext
from av.subtitles.stream import SubtitleStream
from av.subtitles.subtitle import AssSubtitle, SubtitleSet

from stylecam.media.streams import LARGEST_PACKET
from stylecam.system.memory import pass_on_shortage

_TICKS = 1000  # a second
_UNSTATED = 5.0  # seconds, at the most, for which a cue with no end is shown
_DRAWING = re.compile(rb"\{[^}]*\\p[1-9]")  # its text is the coordinates of a shape
_FIELDS = 8  # before the text, in a line of ASS


class Cue(NamedTuple):
    start: float  # seconds
    end: float  # the same as `start` if it is not stated
    text: bytes  # with the markup of ASS, into which FFmpeg decodes every kind


@dataclass
class Subtitles:
    cues: list[Cue] = field(default_factory=list)
    unread: int = 0  # cues that could not be decoded


def read_subtitles(container: InputContainer, streams: Sequence[SubtitleStream]) -> dict[int, Subtitles]:
    """By the index of each of `streams`. The container is read to its end."""
    found = {stream.index: Subtitles() for stream in streams}
    try:
        for packet in container.demux(*streams) if streams else ():
            try:
                found[packet.stream.index].cues += _cues_in(packet)
            except av.FFmpegError as error:
                pass_on_shortage(error)
                found[packet.stream.index].unread += 1
    except av.FFmpegError as error:  # a damaged end is reported with the picture
        pass_on_shortage(error, LARGEST_PACKET)
    return found


def _cues_in(packet: av.Packet) -> Iterator[Cue]:
    decoder = packet.stream.codec_context
    assert isinstance(decoder, SubtitleCodecContext)
    if not packet.size or packet.pts is None or not (shown := decoder.decode2(packet)):
        return
    start = float(packet.pts * packet.time_base)
    length = float((packet.duration or 0) * packet.time_base)
    if decoder.name == "cc_dec":  # a closed caption is given out when it is taken down, with its own times
        start, length = shown.pts / av.time_base, shown.end_display_time / 1000
    for line in shown:
        if isinstance(line, AssSubtitle) and line.dialogue.strip() and not _DRAWING.search(line.ass):
            yield Cue(start, start + length, line.ass.split(b",", _FIELDS)[-1])


class TextTrack:
    """Its zero is `start` on the timeline of `cues`."""

    def __init__(self, container: OutputContainer, cues: Sequence[Cue], start: float) -> None:
        self._container, self._waiting = container, deque(_one_at_a_time(cues, start))
        stream = container.add_stream("mov_text", time_base=Fraction(1, _TICKS))
        assert isinstance(stream, SubtitleStream)
        encoder = stream.codec_context
        assert isinstance(encoder, SubtitleCodecContext)
        self.stream, self._encoder = stream, encoder
        encoder.subtitle_header = _plain_header()

    def write_until(self, time: float) -> None:
        while self._waiting and self._waiting[0][0] <= time * _TICKS:
            start, end, text = self._waiting.popleft()
            line = SubtitleSet.create(b"0,0,Default,,0,0,0,," + text, 0, end - start, start)
            packet = self._encoder.encode_subtitle(line)
            packet.stream, packet.time_base = self.stream, Fraction(1, _TICKS)
            self._container.mux(packet)


def _one_at_a_time(cues: Sequence[Cue], zero: float) -> Iterator[tuple[int, int, bytes]]:
    """Starts and ends in ticks. Timed text cannot overlap, so cues that do are shown as the lines of one."""
    ordered, spans = sorted(cues, key=lambda cue: cue.start), deque[tuple[int, int, bytes]]()
    for cue, following in zip(ordered, [*ordered[1:], None], strict=False):
        unstated = min(cue.start + _UNSTATED, following.start) if following else cue.start + _UNSTATED
        times = (cue.start, cue.end if cue.end > cue.start else unstated)
        start, end = (max(0, round((each - zero) * _TICKS)) for each in times)
        spans.append((start, end, cue.text))
    shown: list[tuple[int, int, bytes]] = []
    for start, end in pairwise(sorted({tick for span in spans for tick in span[:2]})):
        while spans and spans[0][0] <= start:
            shown.append(spans.popleft())
        if shown := [span for span in shown if span[1] > start]:
            yield start, end, rb"{\r}\N".join(dict.fromkeys(span[2] for span in shown))


def _plain_header() -> bytes | None:
    """The one style that FFmpeg gives to subtitles that have none."""
    decoder = av.CodecContext.create("subrip", "r")
    assert isinstance(decoder, SubtitleCodecContext)
    decoder.open()
    return decoder.subtitle_header
