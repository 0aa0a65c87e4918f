"""Times two commits or checkouts in turns, and prints wall and processor time a frame.

    python tools/benchmarks/checkouts.py 5a27400 . --clip talk.mp4 --size 1280x720 --background auto room

It runs `stylecam live --every-frame`, or with --video, `stylecam video`. Live's figures leave out start-up and the
first frames. The second is run once for each --background, and the first with its default. It needs a Unix.
"""

from __future__ import annotations

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from measuring import checkout_of

from stylecam.engine.background import AUTO
from stylecam.style.builtin import SAMPLE

WARMING = 15  # frames
# Runs the command, and prints the clocks as each frame reaches its statistics, which every commit has.
CLOCKED = """
import time
from stylecam.cli import main
from stylecam.realtime.stats import Stats
write = Stats.write
Stats.write = lambda *given: (write(*given), print(time.perf_counter(), time.process_time()))
main()
"""


def run(checkout: Path, *arguments: object) -> str:
    command = [sys.executable, "-c", CLOCKED, *map(str, arguments)]
    if (finished := subprocess.run(command, cwd=checkout, capture_output=True, text=True)).returncode:
        raise SystemExit(finished.stderr)
    return finished.stdout


def live(checkout: Path, clip: Path, options: list[str], frames: int, scratch: Path) -> np.ndarray:
    printed = run(checkout, "live", "--source", clip, "--every-frame", "--no-window", "--frames", frames, *options)
    clocks = np.array(printed.split(), float).reshape(-1, 2)
    clocks = clocks[min(WARMING, len(clocks) // 2) :]
    return 1000 * (clocks[-1] - clocks[0]) / (len(clocks) - 1)


def video(checkout: Path, clip: Path, options: list[str], frames: int, scratch: Path) -> np.ndarray:
    """The whole clip, with start-up."""
    import av

    def clocks() -> np.ndarray:
        return np.array([time.perf_counter(), os.times().children_user + os.times().children_system])

    start = clocks()
    run(checkout, "video", clip, "-o", scratch / "painted.mp4", *options)
    seconds = clocks() - start
    with av.open(scratch / "painted.mp4") as painted:
        return 1000 * seconds / painted.streams.video[0].frames


def medians(rounds: np.ndarray) -> dict:
    return dict(zip(("wall", "processor"), np.median(rounds, axis=0).round(2).tolist(), strict=True))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("commits", nargs=2, metavar="COMMIT_OR_FOLDER")
    parser.add_argument("--clip", type=Path, default=SAMPLE)
    parser.add_argument("--style", default="pere-tanguy")
    parser.add_argument("--size", default="640x640", help="one for both, or two with a comma between")
    parser.add_argument("--background", nargs="+", default=[AUTO], help="of the second; auto gives no such flag")
    parser.add_argument("--frames", type=int, default=240)
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--video", action="store_const", dest="measure", const=video, default=live)
    given = parser.parse_args()
    style = str(Path(given.style).resolve()) if Path(given.style).is_file() else given.style
    sizes, clip = (given.size.split(",") * 2)[:2], given.clip.resolve()
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        first, second = (checkout_of(name, scratch) for name in given.commits)
        flags = [[] if each == AUTO else ["--background", each] for each in given.background]
        runs = [(first, clip, ["--style", style, "--size", sizes[0]])]
        runs += [(second, clip, ["--style", style, "--size", sizes[1], *each]) for each in flags]
        for checkout, _, options in runs:  # which compiles and caches
            run(checkout, "live", "--source", clip, "--no-window", "--every-frame", "--frames", 2, *options)
        times = np.array([[given.measure(*each, given.frames, scratch) for each in runs] for _ in range(given.rounds)])
    figures = {"first_ms": medians(times[:, 0])}
    for place, background in enumerate(given.background, 1):
        own = times[:, place]
        figures[background] = {"second_ms": medians(own), "second_over_first": medians(own / times[:, 0])}
    print(json.dumps(figures))


if __name__ == "__main__":
    main()
