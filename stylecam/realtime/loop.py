"""The live loop: capture, perceive, paint, hand to the sinks."""

from __future__ import annotations

import time
from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import replace
from itertools import count

from stylecam.realtime.cadence import Cadence
from stylecam.realtime.capture import Capture, Captured
from stylecam.realtime.governor import Governor
from stylecam.realtime.roles import PaintedFrame, Perceiver, Sink, Timed
from stylecam.realtime.switcher import StyleSwitcher

# Frames of a file, and their bytes. Their costs are uneven, and with one in hand each thread often waits for the other.
_AHEAD, _AHEAD_BYTES = 8, 25e6
_UNWATCHED = 0.5  # seconds between frames


def run_loop(
    capture: Capture,
    perception: Perceiver,
    switcher: StyleSwitcher,
    sinks: Sequence[Sink],
    limit: int | None = None,
    tell: Callable[[str], None] = lambda message: None,
    is_watched: Callable[[], bool] = lambda: True,
) -> None:
    """Paint until the source ends, `capture` is stopped or `limit` frames are done.

    The next frame is perceived while this one is painted, and never further ahead unless the source waits for every
    frame. So frames are dropped only in `capture`, every scene is painted, and latency has no queue to build in.
    With the same exception, a frame that holds nothing new is a `Glide`, for which the last picture is moved along.
    While nobody is watching, only a few frames are painted, so that whoever looks next finds a recent picture.
    """
    governor, cadence = Governor(tell), Cadence()

    def perceive(rest: float = _UNWATCHED) -> tuple[Captured, Timed] | None:
        captured, rest_until = capture.take(), time.perf_counter() + rest
        while captured and not is_watched() and time.perf_counter() < rest_until:
            captured = (later := capture.take()) and replace(later, dropped=0)
        if captured and cadence.halved:  # one frame is passed over on purpose, unless it has been missed already
            captured = replace(captured, dropped=captured.dropped - 1) if captured.dropped else capture.take()
        look = perception.glance if switcher.may_glide and not capture.every_frame else perception.see
        return None if captured is None else (captured, look(captured.frame.image))

    def paint(captured: Captured, scene: Timed) -> None:
        frame = captured.frame
        image = switcher.paint(scene, frame.time)
        timings = {"decode": frame.decode_seconds, **scene.timings, **switcher.timings}
        painted = PaintedFrame(
            frame, image, captured.at, time.perf_counter(), captured.dropped, timings, governor.step, switcher.alpha
        )
        for sink in sinks:
            sink.write(painted)
        busy = max(sum(stages.timings.values()) for stages in (scene, switcher))
        cadence.note(painted.finished_at, captured.dropped, busy)
        governor.note(painted.finished_at, captured.dropped, busy, min(image.shape[:2]))
        perception.effort = governor.effort

    with ThreadPoolExecutor(1, "perception") as perceiver:
        ahead: deque[Future[tuple[Captured, Timed] | None]] = deque()

        def read_ahead(after: int) -> None:
            while len(ahead) < room and after + len(ahead) != limit:
                ahead.append(perceiver.submit(perceive))

        try:
            if (first := perceiver.submit(perceive, 0).result()) is None:
                return
            room = max(1, min(_AHEAD, _AHEAD_BYTES // first[0].frame.image.nbytes)) if capture.every_frame else 1
            paint(*first)  # slow, so nothing is read ahead to go stale meanwhile
            capture.play()
            read_ahead(1)
            for number in count(2):
                if not ahead or (seen := ahead.popleft().result()) is None:
                    return
                read_ahead(number)
                paint(*seen)
        finally:
            capture.stop()
