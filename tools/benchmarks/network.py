"""Measure `stylecam learn`, and the networks that it makes.

    python tools/benchmarks/network.py answer               learn a colour map from 24 pairs; paint other people live
    python tools/benchmarks/network.py rate --model M       frames a second at 640x360 and 1280x720
    python tools/benchmarks/network.py steadiness --model M
    python tools/benchmarks/network.py hand --model M --style PAINTING
    python tools/benchmarks/network.py sheet --model M      six people's live frames, whole and zoomed

All need the footage that `--shared` points at, and `hand` and `steadiness` the scorers there. --python names an
interpreter that can run those. Run `answer` and `rate` on an otherwise idle machine.
"""

from __future__ import annotations

import json
import statistics
import subprocess
import sys
import tempfile
from argparse import Namespace
from pathlib import Path

import numpy as np
from measuring import ROUNDS, SCORED_FRAMES, STYLECAM, command_line, frames_of, print_one
from PIL import Image, ImageOps
from strokes import SCORED_SITTERS, saved, scored_by, squares_of

from stylecam import Painter, stylize
from stylecam.offline.learning.proofs import decibels

UNSEEN = ("webcam_glasses", "speech_audio", "dark_skin", "hands_over_face", "portrait_2", "moving_camera_720p")
PAIRS, SHOWN_FRAME = 24, 30
MIXING = np.array([[0.2, 0.9, -0.1], [0.1, 0.2, 0.7], [0.9, -0.3, 0.4]])


def colour_map(picture: np.ndarray) -> np.ndarray:
    """It turns the hues, steepens red, lifts green and inverts blue."""
    red, green, blue = np.moveaxis(np.clip(picture / 255 @ MIXING.T, 0, 1), 2, 0)
    return np.rint(255 * np.dstack([red**2 * (3 - 2 * red), green**0.7, 1 - blue])).astype(np.uint8)


def live(model: Path, frames: list[np.ndarray]) -> list[np.ndarray]:
    return list(map(Painter(method="network", model=model).paint, frames))


def answer(given: Namespace) -> dict:
    """Decibels over each clip's first 30 frames, beside those of the footage as it is."""
    faces = given.shared / "media/faces"
    photographs = [path for each in ("london", "small") for path in sorted((faces / each).iterdir())[::4][: PAIRS // 2]]
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "train").mkdir()
        for number, path in enumerate(photographs):
            photograph = np.array(ImageOps.contain(Image.open(path).convert("RGB"), (448, 448)))
            saved(np.hstack([photograph, colour_map(photograph)]), Path(folder, f"train/{number}.png"))
        model, found = Path(folder, "map.onnx"), {}
        subprocess.run([*STYLECAM, "learn", folder, "-o", model, "--minutes", str(given.minutes)], check=True)
        for clip in UNSEEN:
            frames = frames_of(given.shared / f"media/clips/{clip}.mp4", SHOWN_FRAME)
            wanted = list(map(colour_map, frames))
            ways = {"live": live(model, frames), "unpainted": frames}
            found[clip] = {way: round(decibels(each, wanted), 1) for way, each in ways.items()}
    return found


def rate(given: Namespace) -> dict:
    """Of the whole command, on every frame of a hand-held clip."""
    clip, found = given.shared / "media/clips/moving_camera_720p.mp4", {}
    with tempfile.TemporaryDirectory() as folder:
        stats = Path(folder, "stats.json")
        for size in ("640x360", "1280x720"):
            command = [*STYLECAM, "live", "--method", "network", "--model", given.model, "--source", clip]
            command += ["--size", size, "--no-window", "--every-frame", "--stats", stats]
            runs = [subprocess.run(command, check=True) and json.loads(stats.read_text()) for _ in range(ROUNDS)]
            found[size] = {"fps": statistics.median(each["fps"] for each in runs), "stages_ms": runs[-1]["stages_ms"]}
    return found


def steadiness(given: Namespace) -> dict:
    """Of live frames, with no compression."""
    found = {}
    for clip in UNSEEN[: given.first]:
        frames = frames_of(given.shared / f"media/clips/{clip}.mp4", SCORED_FRAMES)
        with tempfile.TemporaryDirectory() as footage, tempfile.TemporaryDirectory() as painted:
            for folder, pictures in ((footage, frames), (painted, live(given.model, frames))):
                for number, picture in enumerate(pictures):
                    saved(picture, Path(folder, f"{number:03}.png"))
            scores = scored_by(given, "yardstick.py", [("video", footage, painted)])
        found[clip] = {"flicker_ratio": round(scores["flicker"] / scores["input_flicker"], 2)} | scores
    return found


def hand(given: Namespace) -> dict:
    """Of the three sitters' stills, and of the same frames live."""
    rows: dict[str, list] = {"stills": [], "live": []}
    with tempfile.TemporaryDirectory() as folder:
        for clip, number in SCORED_SITTERS.items():
            frames = squares_of(given.shared, clip, number + 1)
            source = saved(frames[-1], Path(folder, f"{clip}.png"))
            still = stylize(frames[-1], method="network", model=given.model)
            for way, picture in (("stills", still), ("live", live(given.model, frames)[-1])):
                rows[way].append((source, given.style, saved(picture, source.with_suffix(f".{way}.png"))))
        return {way: scored_by(given, "hand.py", own) for way, own in rows.items()}


def sheet(given: Namespace) -> dict:
    whole = [live(given.model, squares_of(given.shared, clip, SHOWN_FRAME))[-1] for clip in UNSEEN]
    zoomed = [each[112:368, 128:384].repeat(2, axis=0).repeat(2, axis=1) for each in whole[:3]]
    Image.fromarray(np.vstack([np.hstack(row) for row in (whole[:3], whole[3:], zoomed)])).save(given.output)
    return {"sheet": str(given.output)}


def main() -> None:
    parser = command_line(__doc__)
    parser.add_argument("--model", type=Path, default=Path("look.onnx"), help="the network (%(default)s)")
    parser.add_argument("--style", type=Path, help="for hand: the painting that its pairs were made from")
    parser.add_argument("--minutes", type=float, default=4, help="for answer (%(default)s)")
    parser.add_argument("--first", type=int, metavar="N", help="for a trial of steadiness: only so many clips")
    parser.add_argument("--python", default=sys.executable, help="runs the scorers")
    print_one(parser, answer, rate, steadiness, hand, sheet)


if __name__ == "__main__":
    main()
