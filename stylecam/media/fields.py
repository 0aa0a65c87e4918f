"""Deinterlacing."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction

import av


class Deinterlacer:
    """One whole frame for each pair of fields. From the first that is marked as interlaced, frames come one late."""

    def __init__(self) -> None:
        self._graph: av.filter.Graph | None = None
        self._layout: tuple[object, ...] = ()
        self._stamps: list[float | None] = []

    @property
    def is_at_work(self) -> bool:
        """Whether a frame is held back, so that even a progressive one must be fed to it."""
        return self._graph is not None

    def feed(self, frame: av.VideoFrame, stamp: float | None) -> Iterator[tuple[av.VideoFrame, float | None]]:
        """The frames that are ready, each with the `stamp` that it came with."""
        layout = frame.width, frame.height, frame.format.name, frame.colorspace, frame.color_range
        if layout != self._layout:
            yield from self.flush()
            self._layout = layout
        if self._graph is None and frame.interlaced_frame and min(frame.width, frame.height) >= 16:
            self._graph = _graph_for(frame)
        if self._graph is None:
            yield frame, stamp
            return
        self._stamps.append(stamp)
        self._graph.vpush(frame)
        yield from self._ready(self._graph)

    def flush(self) -> Iterator[tuple[av.VideoFrame, float | None]]:
        """The frame that is held back."""
        graph, self._graph = self._graph, None
        if graph:
            graph.vpush(None)
            yield from self._ready(graph)
        self._stamps.clear()

    def _ready(self, graph: av.filter.Graph) -> Iterator[tuple[av.VideoFrame, float | None]]:
        with suppress(BlockingIOError, EOFError):
            while self._stamps:
                yield graph.vpull(), self._stamps.pop(0)


def _graph_for(frame: av.VideoFrame) -> av.filter.Graph:
    graph = av.filter.Graph()
    graph.threads = 1
    source = graph.add(
        "buffer",
        video_size=f"{frame.width}x{frame.height}",
        pix_fmt=frame.format.name,
        time_base=str(frame.time_base or Fraction(1, 90_000)),
        colorspace=str(int(frame.colorspace)),
        range=str(int(frame.color_range)),
    )
    graph.link_nodes(source, graph.add("bwdif", mode="send_frame", deint="interlaced"), graph.add("buffersink"))
    graph.configure()
    return graph
