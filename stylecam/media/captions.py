"""Closed captions inside the picture's own stream, as broadcasts and DVDs have them."""

from __future__ import annotations

import io
import re
from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import av
from av.sidedata.sidedata import Type

from stylecam.media.opening import open_container
from stylecam.media.streams import DECODER_LIMIT, LARGEST_PACKET, picture_stream
from stylecam.media.subtitles import Cue, Subtitles, read_subtitles
from stylecam.system.memory import pass_on_shortage

_CARRIERS = ("mpeg2video", "h264", "hevc", "av1", "libdav1d")
_SIGN = re.compile(rb"GA94\x03|\x00\x00\x01\xb2(?:CC\x01\xf8|\x03[\x01\x81])")  # ATSC A/53; a DVD's; SCTE 20
# A caption's data is in threes: a flag, then two codes. The flag's low bits say that they are valid, and their kind.
_KIND, _FIELDS, _DIGITAL = 0b111, (0b100, 0b101), 0b111  # CEA-608's two fields, and the start of a CEA-708 packet
_NOTHING, _ERASE = b"\x80\x80", b"\x94\x2c"  # CEA-608. A caption is given out only when it is taken down.
_TICK = Fraction(1, 1000)

_Codes = tuple[float, list[bytes]]  # a frame's time, and its pairs of CEA-608 codes


def read_captions(path: Path) -> list[Subtitles] | None:
    """A track for each field of CEA-608 that has words. None if there is only CEA-708, which FFmpeg cannot decode."""
    if not _has_sign(path):  # the frames are decoded only for a video that needs it
        return []
    fields: dict[int, list[_Codes]] = {kind: [] for kind in _FIELDS}
    is_digital, time = False, 0.0
    for time, data in _frames_data(path):
        threes = [data[at : at + 3] for at in range(0, len(data) - 2, 3)]
        is_digital |= any(each[0] & _KIND == _DIGITAL for each in threes)
        for kind, field in fields.items():
            if codes := [each[1:] for each in threes if each[0] & _KIND == kind and each[1:] != _NOTHING]:
                field.append((time, codes))
    tracks = [_decoded([*field, (time, [_ERASE])]) for field in fields.values() if field]
    return [track for track in tracks if track.cues] or (None if is_digital else [])


def _decoded(field: list[_Codes]) -> Subtitles:
    """By way of a QuickTime track in memory, since PyAV gives a decoder no clock unless it belongs to a container."""
    zero, tick = field[0][0], -1
    with av.open(file := io.BytesIO(), "w", format="mov") as written:
        stream = written.add_mux_stream("eia_608", time_base=_TICK)
        for time, codes in field:
            packet, tick = (
                av.Packet(b"".join(b"\xfc" + each for each in codes)),
                max(tick + 1, round((time - zero) / _TICK)),
            )
            packet.stream, packet.time_base, packet.pts, packet.dts, packet.duration = stream, _TICK, tick, tick, 1
            written.mux(packet)
    with av.open(io.BytesIO(file.getvalue()), "r") as container:
        (found,) = read_subtitles(container, container.streams.subtitles).values()
    return replace(found, cues=[Cue(zero + start, zero + end, text) for start, end, text in found.cues])


def _has_sign(path: Path) -> bool:
    return any(_SIGN.search(memoryview(packet)) for packet in _packets(path) if packet.size)


def _frames_data(path: Path) -> Iterator[tuple[float, bytes]]:
    """Each frame's time and its captions' data, in the order in which they are shown."""
    for packet in _packets(path):
        try:
            frames = packet.decode()
        except av.FFmpegError as error:
            pass_on_shortage(error)
            continue
        for frame in frames:
            if isinstance(frame, av.VideoFrame) and frame.time is not None:
                data = frame.side_data.get(Type.A53_CC)
                yield frame.time, bytes(data) if data else b""


def _packets(path: Path) -> Iterator[av.Packet]:
    with closing(open_container(path)) as container:
        picture = picture_stream(container, str(path))
        picture.codec_context.options = dict(DECODER_LIMIT)
        try:
            yield from container.demux(picture) if picture.codec_context.name in _CARRIERS else ()
        except av.FFmpegError as error:  # damage is reported with the picture
            pass_on_shortage(error, LARGEST_PACKET)
