"""Writing ProRes 4444, which editors and compositors take with its transparency."""

from __future__ import annotations

from fractions import Fraction
from pathlib import Path

import av
import numpy as np
from av.video.reformatter import ColorRange, Colorspace

from stylecam.arrays import Array, Size, resized, size_of
from stylecam.media.depth import in_words
from stylecam.media.images import fit
from stylecam.media.mp4 import FrameClock, centred, tag_as_srgb

_OPTIONS = {"profile": "4444", "alpha_bits": "16", "qscale": "2"}


class ProResWriter:
    """A QuickTime file of `size`, whose zero is `start` on the source's timeline."""

    def __init__(self, path: Path, size: Size, rate: float, start: float, *, has_alpha: bool) -> None:
        self._size, self._clock = size, FrameClock(rate, start)
        self._container = av.open(f"file:{path.resolve()}", "w", format="mov")
        stream = self._container.add_stream("prores_ks", Fraction(rate).limit_denominator(1001), dict(_OPTIONS))
        assert isinstance(stream, av.VideoStream)
        self._video, encoder = stream, stream.codec_context
        (encoder.width, encoder.height), encoder.pix_fmt = size, "yuva444p10le" if has_alpha else "yuv444p10le"
        stream.time_base = encoder.time_base = self._clock.time_base
        tag_as_srgb(encoder, Colorspace.ITU709)

    def write_frame(self, picture: Array, time: float) -> None:
        """RGB or RGBA, in 8 or 16 bits. Its colours are not multiplied by its opacity."""
        picture = centred(resized(in_words(picture), fit(size_of(picture), self._size)), self._size)
        frame = av.VideoFrame.from_ndarray(np.ascontiguousarray(picture), ("rgb48le", "rgba64le")[picture.shape[2] - 3])
        frame = frame.reformat(
            format=self._video.pix_fmt, dst_colorspace=Colorspace.ITU709, dst_color_range=ColorRange.MPEG
        )
        tag_as_srgb(frame, Colorspace.ITU709)  # each frame's header repeats them
        frame.pts, frame.time_base = self._clock.tick_at(time), self._clock.time_base
        self._mux(frame)

    def close(self) -> None:
        with self._container:
            self._mux(None)

    def _mux(self, frame: av.VideoFrame | None) -> None:
        for packet in self._video.encode(frame):
            packet.duration = self._clock.period
            self._container.mux(packet)
