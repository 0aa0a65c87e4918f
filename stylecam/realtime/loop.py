"""The live loop: capture, perceive, paint, hand to the sinks."""

from __future__ import annotations

import time
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import count

from stylecam.realtime.capture import Capture, Captured
from stylecam.realtime.roles import Painted, Perception, Sink, Timed
from stylecam.realtime.switcher import StyleSwitcher


def run_loop(
    capture: Capture, perception: Perception, switcher: StyleSwitcher, sinks: Sequence[Sink], limit: int | None = None
) -> None:
    """Paint until the source ends, `capture` is stopped or `limit` frames are done.

    The next frame is perceived while this one is painted, and never further ahead. So frames are dropped
    only in `capture`, every scene is painted, and there is no queue in which latency could build.
    """

    def perceive() -> tuple[Captured, Timed] | None:
        captured = capture.take()
        return None if captured is None else (captured, perception.see(captured.frame.image))

    def paint(captured: Captured, scene: Timed) -> None:
        frame = captured.frame
        image = switcher.paint(scene, frame.time)
        timings = {"decode": frame.decode_seconds, **scene.timings, **switcher.timings}
        painted = Painted(frame, image, captured.at, time.perf_counter(), captured.dropped, timings)
        for sink in sinks:
            sink.write(painted)

    with ThreadPoolExecutor(1, "perception") as perceiver:
        try:
            if (first := perceiver.submit(perceive).result()) is None:
                return
            paint(*first)  # slow, so nothing is read ahead to go stale meanwhile
            capture.play()
            if limit == 1:
                return
            ahead = perceiver.submit(perceive)
            for number in count(2):
                if (seen := ahead.result()) is None:
                    return
                if number != limit:
                    ahead = perceiver.submit(perceive)
                paint(*seen)
                if number == limit:
                    return
        finally:
            capture.stop()
