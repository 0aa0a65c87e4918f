"""Reading packets from files and devices alike."""

from __future__ import annotations

import time
from collections.abc import Iterator, Sequence

import av
from av.container import InputContainer
from av.stream import Stream

PATIENCE = 10.0  # seconds of silence after which a device or a stream counts as lost
RETRY_SECONDS = 1.0  # between attempts to open it again


def packets(container: InputContainer, streams: Sequence[Stream]) -> Iterator[av.Packet]:
    """`container.demux`, except that it waits where a device says "try again", as macOS's do between frames."""
    heard = time.monotonic()
    while True:
        try:
            for packet in container.demux(*streams):
                yield packet
                heard = time.monotonic()
            return
        except BlockingIOError:
            if time.monotonic() - heard > PATIENCE:
                raise
            time.sleep(0.002)
