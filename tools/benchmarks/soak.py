"""Run the live loop for a long time, recording, through cuts, lost faces and changes of painting.

    python tools/benchmarks/soak.py --shared DIR [--frames 100000] [--side 320]

It prints a line for each tenth of the run. All tenths see the same footage and paintings, so they should agree.
It needs the `bench` dependency group.
"""

from __future__ import annotations

import itertools
import json
import statistics
import sys
import tempfile
import time
from contextlib import closing
from functools import partial
from pathlib import Path

import av
import cv2
import numpy as np
import psutil
from measuring import command_line

from stylecam.engine.settings import Settings
from stylecam.media.opening import open_file
from stylecam.media.pixels import Box
from stylecam.methods.table import AUTO
from stylecam.realtime.capture import Capture
from stylecam.realtime.paintings import choices_from
from stylecam.realtime.roles import PaintedFrame
from stylecam.realtime.session import Session
from stylecam.realtime.switcher import StyleSwitcher

CLIPS = ("face_then_cut_hevc.mov", "street_cuts.mp4", "hands_over_face.mp4", "webcam_glasses.mp4")
FRAMES_OF_EACH = 250  # a shorter clip is played again
SAMPLE_EVERY = 50


def write_medley(clips: Path, side: int, path: Path) -> None:
    with av.open(str(path), "w") as medley:
        stream = medley.add_stream("libx264", 30, options={"preset": "ultrafast"})
        stream.width, stream.height = side // 2 * 2, side * 9 // 32 * 2
        for name in CLIPS:
            with av.open(str(clips / name)) as clip:
                decoded = itertools.islice(clip.decode(video=0), FRAMES_OF_EACH)
                frames = [each.to_ndarray(width=stream.width, height=stream.height, format="rgb24") for each in decoded]
            for frame in itertools.islice(itertools.cycle(frames), FRAMES_OF_EACH):
                medley.mux(stream.encode(av.VideoFrame.from_ndarray(frame)))
        medley.mux(stream.encode())


class Probe:
    """A sink that steps through all the `paintings` in each tenth, and watches the process."""

    def __init__(self, switcher: StyleSwitcher, paintings: int, tenth: int) -> None:
        self._switcher, self._tenth, self._stint = switcher, tenth, max(1, tenth // paintings)
        self._process, self._frames = psutil.Process(), 0
        self._samples: list[tuple[float, ...]] = []
        self._since = time.perf_counter(), time.process_time()

    def write(self, painted: PaintedFrame) -> None:
        self._frames += 1
        if self._frames % self._stint == 0:
            self._switcher.step(1)
        if self._frames % SAMPLE_EVERY == 0 or not self._samples:
            grey = cv2.cvtColor(painted.image, cv2.COLOR_RGB2GRAY).astype(np.float32)
            detail, process = float((grey - cv2.GaussianBlur(grey, (0, 0), 1)).std()), self._process
            self._samples.append((process.memory_info().rss / 1e6, process.num_threads(), process.num_fds(), detail))
        if self._frames % self._tenth == 0:
            self._report()

    def _report(self) -> None:
        (wall, cpu), self._since = self._since, (time.perf_counter(), time.process_time())
        megabytes, threads, files, detail = zip(*self._samples, strict=True)
        self._samples = []
        figures = {
            "frames": self._frames,
            "median_mb": round(statistics.median(megabytes)),
            "peak_mb": round(max(megabytes)),
            "most_threads": max(threads),
            "most_open_files": max(files),
            "fps": round(self._tenth / (self._since[0] - wall), 1),
            "cpu_ms_a_frame": round(1000 * (self._since[1] - cpu) / self._tenth, 1),
            "detail": round(statistics.mean(detail), 2),
        }
        print(json.dumps(figures), flush=True)


def soak(medley: Path, frames: int, recorded: Path) -> None:
    tell = partial(print, file=sys.stderr)
    session, choices = Session(Box((640, 640)), tell), choices_from("pere-tanguy", AUTO, deterministic=False)
    with (
        closing(Capture(open_file(medley), tell, every_frame=True, repeat=True)) as capture,
        session.prepared(choices, Settings(), tell) as switcher,
        session.connected(capture),
    ):
        session.start_recording(recorded, sound=True, essential=True)
        session.run([Probe(switcher, len(choices), frames // 10)], tell, lambda: True, frames)


def main() -> None:
    parser = command_line(__doc__)
    parser.add_argument("--frames", type=int, default=100_000)
    parser.add_argument("--side", type=int, default=320, help="the width of the frames, which are 16:9")
    arguments = parser.parse_args()
    if arguments.frames < 10:
        parser.error("--frames must be 10 or more")
    with tempfile.TemporaryDirectory() as scratch:
        write_medley(arguments.shared / "media/clips", arguments.side, medley := Path(scratch, "medley.mkv"))
        soak(medley, arguments.frames, Path(scratch, "recorded.mp4"))


if __name__ == "__main__":
    main()
