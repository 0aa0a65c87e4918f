"""Measure guided synthesis. Run it on an otherwise idle machine.

    python tools/benchmarks/synth.py peer --ebsynth PATH    whole-process time, energy and detail beside ebsynth's
    python tools/benchmarks/synth.py scaling                time and memory for ten times the pixels
    python tools/benchmarks/synth.py keyframe               time on one thread at 480x640
    python tools/benchmarks/synth.py washout                no evenness, uniformity and the error budget

All but `washout` need the examples and the scorer that `--shared` points at. `--pictures` keeps side-by-side PNGs.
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
import tracemalloc
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import cv2
import numpy as np
from measuring import ROOT, STYLECAM, command_line

from stylecam.arrays import Array, Size, blurred, resized, size_of, size_within
from stylecam.media.images import read_channels, read_image, write_image
from stylecam.methods.synthesis import Guide, SynthesisSettings, load_kernels, synthesize

ROUNDS = 5
SCALINGS = ((0.1, 1.0), (0.4, 4.0))  # times the pixels of the facestyle example
KEYFRAME_SIZE = (480, 640)


@dataclass(frozen=True)
class Example:
    painting: str
    weights: dict[str, float]
    patch_size: int = 5
    uniformity: int = 3500

    def guides(self, folder: Path) -> list[tuple[Path, Path, float]]:
        return [(folder / f"source_{name}.png", folder / f"target_{name}.png", w) for name, w in self.weights.items()]

    def flags(self, folder: Path) -> list[object]:
        guides = [word for *pair, weight in self.guides(folder) for word in ("-guide", *pair, "-weight", weight)]
        return [
            "-style",
            folder / self.painting,
            *guides,
            "-patchsize",
            self.patch_size,
            "-uniformity",
            self.uniformity,
        ]

    def pictures(self, folder: Path, size: Size) -> tuple[Array, list[Guide]]:
        def read(path: Path) -> Array:
            return resized(read_channels(path), size)

        return read(folder / self.painting), [Guide(read(s), read(t), weight) for s, t, weight in self.guides(folder)]


EXAMPLES = {
    "facestyle": Example("source_painting.png", {"Gapp": 2, "Gseg": 1.5, "Gpos": 1.5}),
    "stylit": Example("source_style.png", {"fullgi": 0.66, "dirdif": 0.66, "indirb": 0.66}),
    "texbynum": Example("source_photo.png", {"segment": 1}, patch_size=3, uniformity=1000),
}


def run(*words: object) -> bytes:
    # An installed package has its bytecode, so this one may keep its own.
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONDONTWRITEBYTECODE"}
    return subprocess.run([*map(str, words)], check=True, stdout=subprocess.PIPE, cwd=ROOT, env=environment).stdout


def timed(work: Callable[[], object], rounds: int) -> dict[str, float]:
    """Median seconds on the clock, and on all processors together."""

    def clocks() -> Array:
        return np.array([time.perf_counter(), time.process_time() + sum(os.times()[2:4])])

    spans = []
    for _ in range(rounds):
        start = clocks()
        work()
        spans.append(clocks() - start)
    wall, processor = (round(statistics.median(each), 3) for each in zip(*spans, strict=True))
    return {"seconds": wall, "cpu_seconds": processor}


def score(picture: Path, example: Example, folder: Path, shared: Path) -> dict[str, float]:
    guides = [word for guide in example.guides(folder) for word in ("--guide", *guide)]
    scorer = [sys.executable, shared / "tools/yardstick.py", "synth", picture, "--patch", example.patch_size]
    return json.loads(run(*scorer, "--style", folder / example.painting, *guides))


def peer(arguments: argparse.Namespace) -> dict:
    figures = {}
    for name in arguments.example or EXAMPLES:
        example = EXAMPLES[name]
        folder, sides, results = arguments.shared / "media/guided" / name, {}, []
        programs = {"ebsynth": [arguments.ebsynth], "stylecam": [*STYLECAM, "synth"]}
        for side, program in programs.items():
            output = arguments.pictures / f"{name}-{side}.png"
            command = partial(run, *program, *example.flags(folder), "-output", output)
            if side == "stylecam":
                command()  # fills the caches
            times = timed(command, ROUNDS if side == "stylecam" else 1)
            sides[side] = times | score(output, example, folder, arguments.shared)
            results.append(read_image(output))
        theirs, ours = sides.values()
        ratios = {f"{key}_ratio": round(ours[key] / theirs[key], 3) for key in ("energy", "detail")}
        figures[name] = {"times_faster": round(theirs["seconds"] / ours["seconds"], 1), **ratios, **sides}
        print(name, figures[name], file=sys.stderr)  # ebsynth takes minutes
        write_image(arguments.pictures / f"{name}.png", np.hstack(results))
    return figures


def scaling(arguments: argparse.Namespace) -> dict:
    """Of `synthesize` alone, with painting and target both resized: a process's start-up would flatter the ratios."""
    example, folder = EXAMPLES["facestyle"], arguments.shared / "media/guided/facestyle"
    full = size_of(read_image(folder / example.painting))

    def cost(size: Size) -> dict[str, float]:
        work = partial(synthesize, *example.pictures(folder, size))
        tracemalloc.start()
        work()
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return timed(work, ROUNDS) | {"megabytes": round(peak / 1e6, 1)}

    load_kernels(SynthesisSettings())
    figures = {}
    for shares in SCALINGS:
        sizes = [size_within(full, max(full) * share**0.5) for share in shares]
        small, large = map(cost, sizes)
        ratios = {key: round(large[key] / small[key], 1) for key in small}
        figures["{}x{} to {}x{}".format(*sizes[0], *sizes[1])] = {"ratios": ratios, "small": small, "large": large}
    return figures


def keyframe(arguments: argparse.Namespace) -> dict:
    """With 13 guide channels, one of them emphasized."""
    style, guides = EXAMPLES["facestyle"].pictures(arguments.shared / "media/guided/facestyle", KEYFRAME_SIZE)
    tone, *others = guides
    guides = [Guide(tone.source, tone.target, tone.weight, 1 + others[0].target[..., 2] / 64), *others, *others]
    load_kernels(SynthesisSettings())
    return {
        f"{count} iterations": timed(
            partial(synthesize, style, guides, SynthesisSettings(iterations=count), parallel=False), ROUNDS
        )
        for count in (SynthesisSettings().iterations, 2)
    }


def washout(arguments: argparse.Namespace) -> dict:
    """The Starry Night under a blank guide, on a canvas of another shape: only evenness keeps the paint varied."""
    painting = read_image(ROOT / "stylecam/style/pictures/starry-night.jpg")
    painting = resized(painting, size_within(size_of(painting), 400))
    blank = Guide(np.zeros(painting.shape[:2], np.uint8), np.zeros((painting.shape[0], 320), np.uint8))
    ways = {"none": {"uniformity": 0}, "uniformity": {}, "budget": {"evenness": "budget"}}

    def looks(picture: Array) -> dict[str, float]:
        grey = cv2.cvtColor(picture, cv2.COLOR_RGB2GRAY).astype(np.float32)
        detail = np.abs(grey - blurred(grey, 2)).mean()
        return {"detail": round(float(detail), 1), "contrast": round(float(grey.std()), 1)}

    figures, row = {"painting": looks(painting)}, [painting]
    for name, chosen in ways.items():
        result = synthesize(painting, [blank], SynthesisSettings(**chosen))
        used = np.zeros(painting.shape[:2], np.uint8)
        used[result.field[..., 1], result.field[..., 0]] = 1
        figures[name] = looks(result.image) | {"paint_used": round(float(used.mean()), 2)}
        row.append(result.image)
    write_image(arguments.pictures / "washout.png", np.hstack(row))
    return figures


def main() -> None:
    measures = {each.__name__: each for each in (peer, scaling, keyframe, washout)}
    parser = command_line(__doc__, needs_shared=False)
    parser.add_argument("measure", choices=measures)
    parser.add_argument("--ebsynth", type=lambda text: Path(text).resolve(), help="an ebsynth binary")
    parser.add_argument("--example", choices=EXAMPLES, action="append", help="for peer; all three by default")
    parser.add_argument("--pictures", type=Path, help="a folder to keep the pictures in")
    arguments = parser.parse_args()
    if arguments.measure == "peer" and not (arguments.ebsynth and arguments.ebsynth.is_file()):
        parser.error("peer needs --ebsynth and the path of an ebsynth binary")
    if arguments.measure != "washout" and not (arguments.shared and (arguments.shared / "media/guided").is_dir()):
        parser.error(f"{arguments.measure} needs --shared, and media/guided in it")
    with tempfile.TemporaryDirectory() as scratch:
        arguments.pictures = (arguments.pictures or Path(scratch)).resolve()
        arguments.pictures.mkdir(parents=True, exist_ok=True)
        print(json.dumps(measures[arguments.measure](arguments), indent=2))


if __name__ == "__main__":
    main()
