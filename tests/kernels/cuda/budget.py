"""What a live 1080p frame asks of a GPU and of the host, counted on the shim.

    python -m tests.kernels.cuda.budget [--device cpu] [--keyframes] [--clip FILE] [--size WxH]

The host's times are processor time. Each worker's jobs are run at once, on a clock of their own, and every clock stops
while the shim plays the card.
"""

import argparse
import os
import sys
import time
from collections import Counter
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path

from stylecam import Style
from stylecam.doctor import benchmark
from stylecam.engine.keyframe_layer import KeyframeLayers
from stylecam.engine.renderer import Renderer
from stylecam.engine.scheduler import Scheduler
from stylecam.engine.settings import Settings
from stylecam.kernels import warm_up
from stylecam.methods.strokes.layers import StrokeLayers
from stylecam.methods.strokes.sizes import LIVE, UNDER_KEYFRAMES
from stylecam.perception.stream import Perception
from stylecam.style.builtin import DEFAULT
from stylecam.system import stopwatch
from stylecam.system.cores import spare_the_live_loop
from stylecam.system.devices import Request, asking_for
from tests.kernels.cuda.shim.card import ShimCard

WARMING, FRAMES = 4, 30


class Meter(ShimCard):
    touched = stopped = 0

    def clock(self):
        return time.process_time() - self.stopped

    def _off_the_clock(self, work, *arguments):
        before = self.clock()
        result = work(*arguments)
        spent, self.stopped = self.clock() - before, time.process_time() - before
        return result, spent

    def time_workers(self, seconds):
        def submit(pool, work, *arguments):
            result, spent = self._off_the_clock(work, *arguments)
            seconds[f"the worker {pool._thread_name_prefix}"] += spent
            (done := Future()).set_result(result)
            return done

        ThreadPoolExecutor.submit = submit

    def _drain(self):
        self._off_the_clock(super()._drain)

    def _launch(self, name, function, sizes, grid, block, arguments):
        self._off_the_clock(super()._launch, name, function, sizes, grid, block, arguments)

    def watch(self, gpu):
        """A kernel is taken to read or write all of each array, and to do both with one that it changes."""
        launch = gpu.launch

        def counted(entry, *arguments):
            for parameter, argument in zip(entry.parameters, arguments, strict=True):
                if parameter.way:
                    self.touched += argument.nbytes * (2 if parameter.way == "InOut" else 1)
            launch(entry, *arguments)

        gpu.launch = counted


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--device", default="cuda", choices=["cuda", "cpu"])
    parser.add_argument("--keyframes", action="store_true", help="carry some over the default look")
    parser.add_argument("--clip", type=Path, default=benchmark.SAMPLE)
    parser.add_argument("--size", type=lambda text: tuple(map(int, text.split("x"))), default=benchmark.SIZE)
    given = parser.parse_args()
    card, seconds, os.environ["STYLECAM_THREADS"] = Meter(), Counter(), "1"
    spare_the_live_loop()
    sys.modules["cupy"], stopwatch.perf_counter = card.cupy, card.clock
    benchmark.WARMING, benchmark.FRAMES, benchmark.SAMPLE, benchmark.SIZE = WARMING, FRAMES, given.clip, given.size
    warm_up()
    with asking_for(Request(given.device)):
        style = Style(DEFAULT)
        layers = StrokeLayers(style, UNDER_KEYFRAMES if given.keyframes else LIVE)
        if given.keyframes:
            layers = KeyframeLayers(lambda scene, first: scene.working, layers, Scheduler())
        perception, renderer = Perception(), Renderer(style, Settings(), layers, usual_background="painting")
    if given.device == "cuda":
        card.watch(perception._device)
    card.time_workers(seconds)
    for number, frame in enumerate(benchmark._sample()):
        if number in (0, WARMING):
            card.reset_counts()
            card.touched = 0
            seconds.clear()
        scene = perception.see(frame)
        renderer.paint(scene)
        seconds.update(perceiving=sum(scene.timings.values()), painting=sum(renderer.timings.values()))
    totals = {
        "uploads": len(card.uploads),
        "MB up": sum(card.uploads) / 1e6,
        "downloads": len(card.downloads),
        "MB down": sum(card.downloads) / 1e6,
        "launches": card.launches.total(),
        "waits": card.waits,
        "MB touched by kernels": card.touched / 1e6,
    }
    for name, total in (totals | {f"ms of {stage}": 1000 * each for stage, each in seconds.items()}).items():
        print(f"{total / FRAMES:8.1f} {name}")
    print(f"{card.in_use / 1e6:8.1f} MB held on the card")


if __name__ == "__main__":
    main()
