"""Reading packets from files and devices alike."""

from __future__ import annotations

import time
from collections.abc import Iterator

import av
from av.container import InputContainer

PATIENCE = 10.0  # seconds of silence after which a device or a stream counts as lost
RETRY_SECONDS = 1.0  # between attempts to open it again
_POLL = 0.002  # seconds; well under the 10 ms for which macOS keeps a buffer of sound


def device_packets(container: InputContainer) -> Iterator[av.Packet]:
    """A device's packets, which may outlive it. It is waited for where it says "try again", as macOS's do."""
    heard = time.monotonic()
    while True:
        try:
            packet = _next_packet(container)
        except BlockingIOError:
            if time.monotonic() - heard > PATIENCE:
                raise
            time.sleep(_POLL)
            continue
        if packet is None:
            return
        yield packet
        heard = time.monotonic()


def _next_packet(container: InputContainer) -> av.Packet | None:
    """A Linux camera's own packet points into its driver's buffer, as does an RGB frame that is decoded from it.

    Closing the camera frees that buffer. So nothing may keep the packet: not a traceback, nor a paused `demux`.
    """
    lent = next(container.demux(), None)
    if lent is None or (not lent.size and lent.dts is None):  # PyAV marks the end so
        return None
    if "v4l2" not in container.format.name:
        return lent
    packet = av.Packet(lent.size)
    memoryview(packet)[:] = memoryview(lent)
    packet.stream, packet.time_base, packet.pts, packet.dts = lent.stream, lent.time_base, lent.pts, lent.dts
    packet.is_keyframe = lent.is_keyframe
    return packet
