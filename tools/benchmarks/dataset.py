"""Measure `stylecam dataset`. Run it on an otherwise idle machine.

    python tools/benchmarks/dataset.py --shared DIR speed --ebsynth PATH    pairs a second at 512x512, beside ebsynth
    python tools/benchmarks/dataset.py --shared DIR memory                  the peaks for 500 and for 5,000 items

Both run the whole command on every core. They need the `bench` dependency group.
"""

from __future__ import annotations

import argparse
import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from itertools import cycle, islice
from pathlib import Path

import psutil
from measuring import ROOT, STYLECAM, command_line

from stylecam.media.images import read_image, resize, write_image

PAINTING = "media/portrait_styles/het.png"
WEIGHTS = {"Gseg": 5, "Gpos": 5, "Gapp": 1}  # the thesis's three guides: ebsynth is spared the fourth, for the eyes
FFHQ = 70_000
FACE_EVERY = 20  # in the memory runs


def start(*words: object) -> subprocess.Popen[bytes]:
    # An installed package has its bytecode, so this one may keep its own.
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONDONTWRITEBYTECODE"}
    return subprocess.Popen([*map(str, words)], stdout=subprocess.DEVNULL, cwd=ROOT, env=environment)


def seconds_for(*words: object) -> float:
    began = time.perf_counter()
    if start(*words).wait():
        sys.exit(f"failed: {words}")
    return time.perf_counter() - began


def dataset_command(folder: Path, size: str, arguments: argparse.Namespace) -> list[object]:
    flags = ["--style", arguments.shared / PAINTING, "--align", "--size", size]
    workers = ["--workers", arguments.workers] if arguments.workers else []
    return [*STYLECAM, "dataset", folder, "-o", folder.with_suffix(".out"), *flags, *workers]


def kept_items(folder: Path) -> list[dict]:
    lines = (folder.with_suffix(".out") / "manifest.jsonl").read_text().splitlines()
    return [item for item in map(json.loads, lines) if item["status"] == "kept"]


def filled(folder: Path, files: list[Path], count: int) -> Path:
    """A number after the JPEG's end gives each copy a hash, and so a seed and a split, of its own."""
    folder.mkdir()
    for number, file in enumerate(islice(cycle(files), count)):
        (folder / f"{number}.jpg").write_bytes(file.read_bytes() + str(number).encode())
    return folder


def speed(arguments: argparse.Namespace, scratch: Path) -> dict:
    """Ours counts everything from launch to report. ebsynth is handed finished guides for some of the same pairs."""
    faces = sorted((arguments.shared / "media/faces/london").glob("*.jpg"))
    seconds_for(*dataset_command(filled(scratch / "first", faces, 1), arguments.size, arguments))  # fills the caches
    folder = filled(scratch / "faces", faces, arguments.pairs)
    ours, kept = seconds_for(*dataset_command(folder, arguments.size, arguments)), kept_items(folder)
    theirs, guides = [], scratch / "guides"
    for item in kept[:: max(1, len(kept) // arguments.syntheses)][: arguments.syntheses]:
        photograph = folder.with_suffix(".out") / item["files"]["photo"]["path"]
        seconds_for(*STYLECAM, "guides", photograph, "--style", arguments.shared / PAINTING, "-o", guides)
        flags: list[object] = ["-style", guides / "source_painting.png", "-output", guides / "painted.png"]
        for name, weight in WEIGHTS.items():
            flags += ["-guide", guides / f"source_{name}.png", guides / f"target_{name}.png", "-weight", weight]
        theirs.append(seconds_for(arguments.ebsynth.resolve(), *flags))
    rate, peer = len(kept) / ours, statistics.mean(theirs)
    stored = sum(file["bytes"] for item in kept for file in item["files"].values())
    return {
        "pairs_kept": len(kept),
        "pairs_a_second": round(rate, 3),
        "ebsynth_seconds": [round(each, 1) for each in theirs],
        "times_faster": round(rate * peer, 1),
        "hours_for_70000": round(FFHQ / rate / 3600, 1),
        "ebsynth_hours_for_70000": round(FFHQ * peer / 3600),
        "gigabytes_for_70000": round(FFHQ * stored / len(kept) / 1e9, 1),
    }


def memory(arguments: argparse.Namespace, scratch: Path) -> dict:
    """Painting 5,000 would take an hour, so one in twenty is a face, and is painted. The rest are small scenes, which
    are read, hashed, sent to a worker, searched for a face, previewed, written and listed like any other item."""
    media, files = arguments.shared / "media", []
    scenes = sorted((media / "scenes").glob("*.jpg"))[: FACE_EVERY - 1]
    for scene in scenes:
        write_image(scratch / scene.name, resize(read_image(scene), (96, 32)))
    for face in sorted((media / "faces/small").glob("*.jpg")):
        files += [face, *(scratch / scene.name for scene in scenes)]
    seconds_for(*dataset_command(filled(scratch / "first", files, 1), "128x128", arguments))  # fills the caches
    figures = {}
    for count in arguments.items:
        folder = filled(scratch / str(count), files, count)
        figures[count] = peaks(start(*dataset_command(folder, "128x128", arguments)))
        figures[count]["pairs_kept"] = len(kept_items(folder))
    return figures


def peaks(process: subprocess.Popen[bytes]) -> dict[str, int]:
    """Of resident memory, looked at twenty times a second."""
    parent, own, worker = psutil.Process(process.pid), 0, 0
    while process.poll() is None:
        with suppress(psutil.Error):
            own = max(own, parent.memory_info().rss)
            worker = max([worker, *(child.memory_info().rss for child in parent.children())])
        time.sleep(0.05)
    if process.returncode:
        sys.exit(f"failed: {process.args!r}")
    return {"parent_megabytes": round(own / 1e6), "worker_megabytes": round(worker / 1e6)}


def main() -> None:
    parser = command_line(__doc__)
    parser.add_argument("--workers", type=int, help="instead of one a core")
    measures = parser.add_subparsers(required=True)
    first, second = measures.add_parser("speed"), measures.add_parser("memory")
    first.add_argument("--ebsynth", type=Path, required=True)
    first.add_argument("--pairs", type=int, default=153, help="the 51 London portraits are repeated to make them")
    first.add_argument("--syntheses", type=int, default=2, help="by ebsynth")
    first.add_argument("--size", default="512x512")
    first.set_defaults(measure=speed)
    second.add_argument("--items", type=int, nargs="+", default=[500, 5000])
    second.set_defaults(measure=memory)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        print(json.dumps(arguments.measure(arguments, Path(scratch)), indent=2))


if __name__ == "__main__":
    main()
