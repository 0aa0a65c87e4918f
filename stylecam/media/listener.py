"""Reads one microphone, as a process of its own.

macOS keeps a single buffer of sound and overwrites it, so a thread that had to wait for Python's lock would lose some.
ALSA hands over 375 packets a second, each of which would take that lock from the painting.

The argument is the address, the driver and the options to try, as JSON. It answers with pickles: None once the
microphone is open, then each `Sound` and the seconds of each gap, and last a string that says why it has ended.
"""

from __future__ import annotations

import json
import os
import pickle
import sys
import threading
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from queue import Empty, SimpleQueue

import av
import numpy as np
from av.container import InputContainer

from stylecam.media.alsa import prepare_alsa
from stylecam.media.clocks import DeviceClock, GapFinder
from stylecam.media.files import reason
from stylecam.media.packets import PATIENCE, device_packets
from stylecam.media.sound import RATE, Sound, Soundtrack

_PIECE = 0.02  # seconds of sound that are sent at once
_JOINED = 0.005  # seconds by which a packet may miss the end of the last and still continue it

Send = Callable[[Sound | float | str | None], None]


class _Pieces:
    """Gathers short sounds that follow on from each other."""

    def __init__(self, send: Send) -> None:
        self._send, self._seconds = send, 0.0
        self._sounds: list[Sound] = []

    def add(self, sound: Sound) -> None:
        if self._sounds and abs(self._sounds[0].time + self._seconds - sound.time) > _JOINED:
            self.flush()
        self._sounds.append(sound)
        self._seconds += sound.samples.shape[1] / RATE
        if self._seconds >= _PIECE:
            self.flush()

    def flush(self) -> None:
        if self._sounds:
            self._send(Sound(np.concatenate([each.samples for each in self._sounds], axis=1), self._sounds[0].time))
        self._sounds, self._seconds = [], 0.0


def listen(address: str, driver: str, modes: Sequence[dict[str, str]], send: Send) -> str:
    """Until the microphone is lost. Returns why."""
    if driver == "alsa":
        prepare_alsa()
    pieces = _Pieces(send)
    try:
        with _open(address, driver, modes) as container:
            send(None)
            _relay(container, pieces, send)
    except av.FFmpegError as error:
        return reason(error)
    finally:
        pieces.flush()
    return "it stopped sending"


def _open(address: str, driver: str, modes: Sequence[dict[str, str]]) -> InputContainer:
    for mode in modes[:-1]:
        with suppress(av.FFmpegError):
            return av.open(address, format=driver, container_options=mode)
    return av.open(address, format=driver, container_options=modes[-1])


def _relay(container: InputContainer, pieces: _Pieces, send: Send) -> None:
    clock, gaps, resampled = DeviceClock(), GapFinder(), Soundtrack()
    resampled.listener = pieces.add
    for packet in device_packets(container):
        arrived = time.perf_counter()  # which is one clock for all processes
        for frame in packet.decode():
            if isinstance(frame, av.AudioFrame):
                seconds = frame.samples / frame.sample_rate
                if frame.time is not None and (gap := gaps.note(frame.time, seconds)):
                    send(gap)
                resampled.add(frame, clock.place(frame.time, arrived - seconds))


def main() -> None:
    outbox: SimpleQueue[Sound | float | str | None] = SimpleQueue()  # a full pipe must not hold up the reading

    def read() -> None:
        cause = "it could not be read"
        try:
            cause = listen(address, driver, modes, outbox.put)
        finally:
            outbox.put(cause)

    address, driver, modes = json.loads(sys.argv[1])
    threading.Thread(target=read, daemon=True).start()
    message = None
    with suppress(OSError, Empty):  # stylecam has gone, or the driver hangs
        while not isinstance(message, str):
            pickle.dump(message := outbox.get(timeout=2 * PATIENCE), sys.stdout.buffer)
            sys.stdout.buffer.flush()
    os._exit(0)  # the reader may be inside the driver


if __name__ == "__main__":
    main()
