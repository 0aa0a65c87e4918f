"""Times the default look, live, and a WCT keyframe on each device."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from itertools import islice
from time import perf_counter

import cv2

from stylecam.arrays import Image, size_of
from stylecam.doctor.diagnosis import Diagnosis, State
from stylecam.engine.settings import Settings
from stylecam.media.opening import open_file
from stylecam.media.pixels import Box
from stylecam.methods.table import STROKES
from stylecam.methods.wct.method import Wct
from stylecam.methods.wct.settings import WctSettings
from stylecam.perception.stream import Perception
from stylecam.style import Style
from stylecam.style.builtin import DEFAULT, PAINTINGS, SAMPLE
from stylecam.system.devices import Request, asking_for

SIZE = (1920, 1080)
WARMING, FRAMES = 15, 60


def timed(*, wct: bool) -> Iterator[Diagnosis]:
    frames, style = _sample(), Style(PAINTINGS[DEFAULT].path)
    for device in ("cuda", "cpu"):
        topic = f"speed on {device}"
        trouble: list[str] = []
        with asking_for(Request(device, trouble.append)):
            rate, stages = _paint(frames, style)
            keyframe = f"; a WCT keyframe {1000 * _keyframe(frames[0], style):.0f}" if wct else ""
        if trouble:
            yield Diagnosis(State.FAILED, topic, f"{trouble[0]}: close other programs that use the GPU")
        else:
            times = ", ".join(f"{stage} {1000 * seconds:.1f}" for stage, seconds in stages.items())
            yield Diagnosis(
                State.OK, topic, f"{rate:.1f} frames a second at {SIZE[0]}x{SIZE[1]}; in ms, {times}{keyframe}"
            )


def _sample() -> list[Image]:
    """It is upright, so its sides are drawn out to fill the frame."""
    with closing(open_file(SAMPLE, Box(SIZE, enlarge=True))) as source:
        images = [each.image for each in islice(source.frames(lambda damage: None, repeat=True), WARMING + FRAMES)]
    columns, rows = (full - side for full, side in zip(SIZE, size_of(images[0]), strict=True))
    return [cv2.copyMakeBorder(each, 0, rows, columns // 2, -(-columns // 2), cv2.BORDER_REPLICATE) for each in images]


def _keyframe(frame: Image, style: Style) -> float:
    """Seconds, once the painting has been taken in."""
    wct, scene = Wct([style], Settings(), WctSettings()), Perception().see(frame)
    wct.paint(scene, scene.size, 1)
    start = perf_counter()
    wct.paint(scene, scene.size, 1)
    return perf_counter() - start


def _paint(frames: list[Image], style: Style) -> tuple[float, dict[str, float]]:
    """Frames a second, and each stage's seconds a frame. As in `live`, the next frame is perceived meanwhile."""
    perception, renderer = Perception(), STROKES.painter_for([style], Settings()).renderer(deterministic=True)
    stages: defaultdict[str, float] = defaultdict(float)
    with ThreadPoolExecutor(1, "perception") as perceiver:
        coming = perceiver.submit(perception.see, frames[0])
        for number, following in enumerate([*frames[1:], frames[-1]]):
            if number == WARMING:
                start = perf_counter()
                stages.clear()
            scene, coming = coming.result(), perceiver.submit(perception.see, following)
            renderer.paint(scene)
            for stage, seconds in {**scene.timings, **renderer.timings}.items():
                stages[stage] += seconds / FRAMES
        return FRAMES / (perf_counter() - start), stages
