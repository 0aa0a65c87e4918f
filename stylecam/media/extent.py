"""Telling whether a file holds as much as its header says."""

from __future__ import annotations

import av
from av.container import InputContainer

_STATED = ("mov", "matroska", "flv", "asf")  # for other formats, FFmpeg works the length out from what is there
_ROUNDING = 0.25  # seconds


class Extent:
    """Show it the packets of every stream, since any of them may be the longest."""

    def __init__(self, container: InputContainer, video: av.VideoStream, rate: float) -> None:
        family = container.format.name.split(",")[0]
        self._promised = self._reached = 0.0
        if family == "avi" and video.time_base:
            self._promised = float(video.frames * video.time_base)
        elif family in _STATED and container.duration:
            self._promised = container.duration / av.time_base
        self._ticks = [float(stream.time_base or 0) for stream in container.streams]
        self._slack = max(_ROUNDING, 2 / rate)

    def note(self, packet: av.Packet) -> None:
        stamp = packet.dts if packet.pts is None else packet.pts
        if self._promised and stamp is not None:
            end = (stamp + (packet.duration or 0)) * self._ticks[packet.stream_index]
            self._reached = max(self._reached, end)

    @property
    def falls_short(self) -> bool:
        return self._reached < self._promised - self._slack
