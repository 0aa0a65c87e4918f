"""Sound in one format, held on the same timeline as the frames until a recorder wants it."""

from __future__ import annotations

import threading
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

import av
import numpy as np

from stylecam.system.memory import pass_on_shortage

if TYPE_CHECKING:  # the microphone's process should not wait for OpenCV
    from stylecam.arrays import Array, Floats

RATE = 48_000
_KEPT_SECONDS = 30  # far more than any container stores sound ahead of its picture
MOST_CHANNELS = 8  # 7.1; more are a recorder's separate tracks, which FFmpeg cannot mix down


@dataclass(frozen=True)
class Sound:
    """A short run of samples."""

    samples: Floats  # float32, shape (channels, count), RATE a second
    time: float  # of the first sample, in seconds on the source's timeline


class Soundtrack:
    """The latest sound of a source. One thread adds to it and another takes from it.

    With a `listener`, each sound goes straight to that and none is kept.
    """

    def __init__(self, layout: str = "stereo") -> None:
        self._layout = layout
        self.listener: Callable[[Sound], None] | None = None
        self._sounds: deque[Sound] = deque()
        self._count = 0
        self._lock = threading.Lock()
        self._resampler = av.AudioResampler()
        self._format: tuple[str, str, int] | None = None
        self._end = 0.0

    def add(self, frame: av.AudioFrame, time: float | None) -> None:
        """Keep a decoded frame that starts at `time`, or else where the last one ended."""
        time = self._end if time is None else time
        self._end = time + frame.samples / frame.sample_rate
        if frame.layout.nb_channels > MOST_CHANNELS:
            frame = _first_two_channels(frame)
        incoming = (frame.format.name, frame.layout.name, frame.sample_rate)
        if incoming != self._format:
            self._format = incoming
            self._resampler = av.AudioResampler("fltp", self._layout, RATE, threads=1)
        frame.pts = None
        try:
            parts = [part.to_ndarray() for part in self._resampler.resample(frame)]
        except av.FFmpegError as error:  # a channel layout that cannot be mixed down is heard as silence
            pass_on_shortage(error)
            return
        if parts:
            (self.listener or self.keep)(Sound(np.concatenate(parts, axis=1), time))

    def take(self, until: float) -> list[Sound]:
        """Remove and return all that starts before `until`."""
        taken = []
        with self._lock:
            while self._sounds and self._sounds[0].time < until:
                taken.append(self._pop())
        return taken

    def keep(self, sound: Sound) -> None:
        with self._lock:
            self._sounds.append(sound)
            self._count += sound.samples.shape[1]
            while self._count > _KEPT_SECONDS * RATE:
                self._pop()

    def _pop(self) -> Sound:
        sound = self._sounds.popleft()
        self._count -= sound.samples.shape[1]
        return sound


def _first_two_channels(frame: av.AudioFrame) -> av.AudioFrame:
    samples: Array = frame.to_ndarray()
    if not frame.format.is_planar:
        samples = samples.reshape(-1, frame.layout.nb_channels).T
    pair = av.AudioFrame.from_ndarray(np.ascontiguousarray(samples[:2]), frame.format.planar.name, "stereo")
    pair.sample_rate = frame.sample_rate
    return pair
