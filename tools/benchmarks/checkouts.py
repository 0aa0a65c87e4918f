"""Times two commits or checkouts in turns, and prints wall and processor time a frame.

    python tools/benchmarks/checkouts.py 4c42e1e . --clip talk.mp4 --style harvest --size 1280x720

It runs `stylecam live --every-frame`, or with --video, `stylecam video`. Start-up is left out of live's figures: each
is the difference between a long run and a short one. It needs a Unix.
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

ROOT = Path(__file__).resolve().parents[2]
SAMPLE = ROOT / "stylecam/style/pictures/sample.mp4"
SHORT = 15  # frames


def checkout_of(name: str, scratch: Path) -> Path:
    """A folder as it is, or a commit of this repository."""
    if (Path(name) / "stylecam").is_dir():
        return Path(name)
    folder = Path(tempfile.mkdtemp(dir=scratch))
    subprocess.run(["git", "clone", "--quiet", "--no-checkout", ROOT, folder], check=True)
    subprocess.run(["git", "checkout", "--quiet", name], cwd=folder, check=True)
    return folder


def spent(checkout: Path, *arguments: object) -> tuple[float, float]:
    """Wall and processor seconds of one command."""
    before, start = os.times(), time.perf_counter()
    command = [sys.executable, "-m", "stylecam", *map(str, arguments)]
    if (run := subprocess.run(command, cwd=checkout, capture_output=True, text=True)).returncode:
        raise SystemExit(run.stderr)
    after = os.times()
    processor = after.children_user + after.children_system - before.children_user - before.children_system
    return time.perf_counter() - start, processor


def live(checkout: Path, clip: Path, options: list[str], frames: int, scratch: Path) -> np.ndarray:
    def run(count: int) -> np.ndarray:
        flags = "--every-frame", "--no-window", "--frames", count, "--stats", scratch / "stats.json"
        _, processor = spent(checkout, "live", "--source", clip, *flags, *options)
        stats = json.loads((scratch / "stats.json").read_text())
        return np.array([stats["frames"], (stats["frames"] - 1) / stats["fps"], processor])

    count, *seconds = -run(SHORT) + run(frames)
    return 1000 * np.array(seconds) / count


def video(checkout: Path, clip: Path, options: list[str], frames: int, scratch: Path) -> np.ndarray:
    """The whole clip, with start-up."""
    import av

    seconds = spent(checkout, "video", clip, "-o", scratch / "painted.mp4", *options)
    with av.open(scratch / "painted.mp4") as painted:
        return 1000 * np.array(seconds) / painted.streams.video[0].frames


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("commits", nargs=2, metavar="COMMIT_OR_FOLDER")
    parser.add_argument("--clip", type=Path, default=SAMPLE)
    parser.add_argument("--style", default="pere-tanguy")
    parser.add_argument("--size", default="640x640", help="one for both, or two with a comma between")
    parser.add_argument("--frames", type=int, default=240)
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--video", action="store_const", dest="measure", const=video, default=live)
    given = parser.parse_args()
    style = str(Path(given.style).resolve()) if Path(given.style).is_file() else given.style
    sizes, clip = (given.size.split(",") * 2)[:2], given.clip.resolve()
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        runs = [
            (checkout_of(name, scratch), clip, ["--style", style, "--size", size])
            for name, size in zip(given.commits, sizes, strict=True)
        ]
        for checkout, _, options in runs:  # which compiles and caches
            spent(checkout, "live", "--source", clip, "--no-window", "--every-frame", "--frames", 2, *options)
        times = np.array([[given.measure(*each, given.frames, scratch) for each in runs] for _ in range(given.rounds)])
    figures = {"first_ms": times[:, 0], "second_ms": times[:, 1], "second_over_first": times[:, 1] / times[:, 0]}
    medians = {name: np.median(rounds, axis=0).round(2).tolist() for name, rounds in figures.items()}
    print(json.dumps({name: dict(zip(("wall", "processor"), pair, strict=True)) for name, pair in medians.items()}))


if __name__ == "__main__":
    main()
