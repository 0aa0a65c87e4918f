"""Times `stylecam live --every-frame` in two checkouts, in turns, and prints wall and processor time a frame.

    python tools/benchmarks/checkouts.py ../older . --clip talk.mp4 --style harvest

Start-up is left out: each figure is the difference between a long run and a short one. It needs a Unix.
"""

from __future__ import annotations

import argparse
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

SAMPLE = Path(__file__).resolve().parents[2] / "stylecam/style/pictures/sample.mp4"
SHORT = 15  # frames


def run(checkout: Path, options: list[str], frames: int) -> np.ndarray:
    """Frames painted, seconds from the first to the last, and the processor's seconds in all."""
    with tempfile.TemporaryDirectory() as scratch:
        command = [sys.executable, "-m", "stylecam", "live", "--every-frame", "--no-window", "--frames", str(frames)]
        before = os.times()
        subprocess.run([*command, "--stats", f"{scratch}/stats.json", *options], cwd=checkout, check=True)
        after, stats = os.times(), json.loads(Path(scratch, "stats.json").read_text())
    spent = after.children_user + after.children_system - before.children_user - before.children_system
    return np.array([stats["frames"], (stats["frames"] - 1) / stats["fps"], spent])


def milliseconds_a_frame(checkout: Path, options: list[str], frames: int) -> np.ndarray:
    count, *seconds = run(checkout, options, frames) - run(checkout, options, SHORT)
    return 1000 * np.array(seconds) / count


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("checkouts", nargs=2, type=Path)
    parser.add_argument("--clip", type=Path, default=SAMPLE)
    parser.add_argument("--style", default="pere-tanguy")
    parser.add_argument("--size", default="640x640")
    parser.add_argument("--frames", type=int, default=240)
    parser.add_argument("--rounds", type=int, default=3)
    arguments = parser.parse_args()
    style = str(Path(arguments.style).resolve()) if Path(arguments.style).is_file() else arguments.style
    options = ["--source", str(arguments.clip.resolve()), "--style", style, "--size", arguments.size]
    for checkout in arguments.checkouts:
        run(checkout, options, SHORT)  # which compiles and caches
    times = np.array(
        [
            [milliseconds_a_frame(checkout, options, arguments.frames) for checkout in arguments.checkouts]
            for _ in range(arguments.rounds)
        ]
    )
    figures = {"first_ms": times[:, 0], "second_ms": times[:, 1], "second_over_first": times[:, 1] / times[:, 0]}
    medians = {name: np.median(rounds, axis=0).round(2).tolist() for name, rounds in figures.items()}
    print(json.dumps({name: dict(zip(("wall", "processor"), pair, strict=True)) for name, pair in medians.items()}))


if __name__ == "__main__":
    main()
