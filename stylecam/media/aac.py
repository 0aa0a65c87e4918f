"""A sound track of an MP4 that is being written."""

from __future__ import annotations

from fractions import Fraction

import av
import numpy as np
from av.container import OutputContainer

from stylecam.arrays import Floats
from stylecam.media.sound import RATE, Sound

_DELAY = 1024  # samples that the encoder puts before the first real one
_SLACK = RATE // 50  # sound within 20 ms of its place is joined up without a cut
_BIT_RATE = 80_000  # of each channel


class AacTrack:
    """Its zero is `start` on the source's timeline. Sound after `end`, if there is one, is cut."""

    def __init__(
        self, container: OutputContainer, start: float, layout: str = "stereo", end: float | None = None
    ) -> None:
        self._end = end
        self._container, self._start, self._layout = container, start, av.AudioLayout(layout)
        self.stream = container.add_stream("aac", RATE, bit_rate=_BIT_RATE * self._layout.nb_channels, layout=layout)
        self._samples = _DELAY  # starting this late puts the encoder's delay at zero, so no edit list is needed
        self._joined = False

    def write(self, sound: Sound) -> None:
        """Put `sound` where its time says: a gap is filled with silence, and an overlap is cut."""
        gap = self._samples_until(sound.time if self._end is None else min(sound.time, self._end))
        if self._joined and abs(gap) <= _SLACK:
            gap = 0
        self._write_silence(gap)
        samples = sound.samples[:, max(0, -gap) :]
        if self._end is not None:
            samples = samples[:, : max(0, self._samples_until(self._end))]
        self._joined = samples.size > 0
        if self._joined:
            self._write_samples(samples)

    def finish(self, end: float) -> None:
        """If it has stopped before `end`, it is silent until then."""
        self._write_silence(self._samples_until(end))
        self._container.mux(self.stream.encode(None))

    def _samples_until(self, time: float) -> int:
        return round((time - self._start) * RATE) - self._samples

    def _write_silence(self, count: int) -> None:
        for written in range(0, count, RATE):
            self._write_samples(np.zeros((self._layout.nb_channels, min(RATE, count - written)), np.float32))

    def _write_samples(self, samples: Floats) -> None:
        frame = av.AudioFrame.from_ndarray(np.nan_to_num(samples).clip(-1, 1), "fltp", self._layout.name)
        frame.sample_rate, frame.pts, frame.time_base = RATE, self._samples, Fraction(1, RATE)
        self._samples += samples.shape[1]
        self._container.mux(self.stream.encode(frame))
