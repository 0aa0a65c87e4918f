"""Measure the stroke painter. Run it on an otherwise idle machine.

    python tools/benchmarks/strokes.py brushwork    stills and the ninetieth live frame, by six clips and every painting
    python tools/benchmarks/strokes.py steadiness   flicker, mouth and blink, by four clips and every painting
    python tools/benchmarks/strokes.py wear         the tenth frame's strokes beside the thousandth's
    python tools/benchmarks/strokes.py still        one picture's time, in frames of styletransfer-lite
    python tools/benchmarks/strokes.py live         frame rate, start and memory beside those of another --commit
    python tools/benchmarks/strokes.py sheet        twelve sitters by twelve paintings, into --output

It needs the `bench` dependency group, and the footage and scorers that `--shared` points at.
"""

from __future__ import annotations

import itertools
import json
import statistics
import subprocess
import sys
import tempfile
import time
from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from pathlib import Path

import numpy as np
from measuring import ROOT, command_line, live_command, peak_bytes, peer_fps
from PIL import Image, ImageOps

from stylecam import Painter, Style, stylize

# Where the sitter is, from left to right.
SITTERS = {"speech_audio": 0.5, "webcam_glasses": 0.5, "portrait_2": 0.5, "dark_skin": 0.5, "dim_long_hair": 0.25}
SITTERS |= {"portrait_1": 0.5}
CROP, STILL, LIVE = (520, 640), 50, 90
TIMED = ("portrait_2", "speech_audio", "webcam_glasses", "hands_over_face", "dark_skin", "street_cuts")
ROUNDS = 5


def frames_of(shared: Path, clip: str, count: int, *, cropped: bool) -> list[np.ndarray]:
    """Cropped to fill CROP, or else whole within 640x640."""
    from yardstick import read_frames

    frames = map(Image.fromarray, itertools.islice(read_frames(shared / f"media/clips/{clip}.mp4"), count))
    if cropped:
        return [np.array(ImageOps.fit(each, CROP, centering=(SITTERS[clip], 0.5))) for each in frames]
    return [np.array(ImageOps.contain(each, (640, 640)) if max(each.size) > 640 else each) for each in frames]


def paintings(shared: Path) -> list[Style]:
    return [Style(path) for path in sorted((shared / "media/paintings").iterdir())]


def painted(frames: list[np.ndarray], style: Style) -> list[np.ndarray]:
    painter = Painter(style)
    return [painter.paint(frame) for frame in frames]


def means(scores: list[dict]) -> dict:
    return {name: round(float(np.mean([each[name] for each in scores])), 3) for name in scores[0]}


def brushwork(given: Namespace) -> dict:
    from brushwork import score

    styles, found = paintings(given.shared), {}
    for framing in ("cropped", "whole"):
        stills, lives = [], []
        for clip in SITTERS:
            frames = frames_of(given.shared, clip, LIVE, cropped=framing == "cropped")
            stills += [score(frames[STILL - 1], stylize(frames[STILL - 1], style)) for style in styles]
            lives += [score(frames[-1], painted(frames, style)[-1]) for style in styles]
        found[framing] = {"stills": means(stills), "live": means(lives)}
    return found


def steadiness(given: Namespace) -> dict:
    """Each figure's least, mean and most over the paintings."""
    from yardstick import score_video

    found = {}
    for clip in list(SITTERS)[:4]:
        frames, scores = frames_of(given.shared, clip, 120, cropped=False), []
        for style in paintings(given.shared):
            with tempfile.TemporaryDirectory() as folder:
                for number, picture in enumerate(painted(frames, style)):
                    Image.fromarray(picture).save(Path(folder, f"{number:03}.png"), compress_level=0)
                files = {"input": given.shared / f"media/clips/{clip}.mp4", "output": Path(folder)}
                score = score_video(Namespace(**files, input_step=1, output_step=1, frames=120, style=None, sheet=None))
            scores.append(score | {"flicker": score["flicker"] / score["input_flicker"]})
        found[clip] = {
            name: " ".join(f"{pick([each[name] for each in scores]):.2f}" for pick in (np.min, np.mean, np.max))
            for name in ("flicker", "detail_kept", "mouth", "blink", "face_found")
        }
    return found


def wear(given: Namespace) -> dict:
    """The clip runs to and fro, so that frames 10 and 1,000 show the same picture."""
    from brushwork import score
    from yardstick import detail

    early, late = [], []
    for clip, style in zip(
        list(SITTERS)[:4], ("starry-night", "harvest", "cafe-terrace", "auvers-church"), strict=True
    ):
        frames, painter = frames_of(given.shared, clip, 56, cropped=False), Painter(style)
        for number, frame in zip(range(1, 1001), itertools.cycle(frames + frames[-2:0:-1])):
            picture = painter.paint(frame)
            if number in (10, 1000):
                (early if number == 10 else late).append(score(frame, picture) | {"detail": detail(picture)})
    return {"10": means(early), "1000": means(late)}


def still(given: Namespace) -> dict:
    clip, painting = given.shared / "media/clips/portrait_2.mp4", given.shared / "media/paintings/starry_night.jpg"
    picture, style = frames_of(given.shared, "portrait_2", STILL, cropped=False)[-1], Style(painting)
    stylize(picture, style)
    rounds = []
    for _ in range(ROUNDS):
        start = time.perf_counter()
        stylize(picture, style)
        seconds = time.perf_counter() - start
        rounds.append((round(seconds * peer_fps(clip, painting), 2), round(seconds, 3)))
    return {"peer_frames_and_seconds": sorted(rounds)}


def live_run(checkout: Path, clip: Path, stats: Path) -> dict:
    options = ("--every-frame", "--frames", 195, "--stats", stats)
    peak = peak_bytes(live_command(clip, "starry-night", *options), every=0.1, cwd=checkout)
    return json.loads(stats.read_text()) | {"megabytes": peak >> 20}


def live(given: Namespace) -> dict:
    found = {}
    with tempfile.TemporaryDirectory() as folder:
        other, stats = Path(folder, "other"), Path(folder, "stats.json")
        subprocess.run(["git", "clone", "--quiet", "--no-checkout", ROOT, other], check=True)
        subprocess.run(["git", "checkout", "--quiet", given.commit], cwd=other, check=True)
        for name in TIMED:
            clip = given.shared / f"media/clips/{name}.mp4"
            rounds = [[live_run(each, clip, stats) for each in (ROOT, other)] for _ in range(ROUNDS + 1)][1:]
            found[name] = {"ratios": sorted(round(ours["fps"] / theirs["fps"], 2) for ours, theirs in rounds)} | {
                figure: statistics.median(ours[figure] for ours, _ in rounds)
                for figure in ("fps", "first_frame_seconds", "megabytes")
            }
    return found


def sheet(given: Namespace) -> dict:
    faces = given.shared / "media/faces"
    files = [*sorted((faces / "london").iterdir())[2::9], *sorted((faces / "small").iterdir())[7:30:8]]
    sitters = [np.array(ImageOps.fit(Image.open(path).convert("RGB"), CROP)) for path in files]
    sitters += [frames_of(given.shared, clip, STILL, cropped=True)[-1] for clip in list(SITTERS)[1:5]]
    styles = [*paintings(given.shared), *map(Style, ("starry-night", "harvest", "cafe-terrace"))]
    rows = [np.hstack([stylize(sitter, style) for style in styles]) for sitter in sitters[-12:]]
    Image.fromarray(np.vstack(rows)).save(given.output)
    return {"written": str(given.output)}


def print_one(parser: ArgumentParser, *offered: Callable[[Namespace], dict]) -> None:
    """Take the measure that the command line names."""
    measures = {each.__name__: each for each in offered}
    parser.add_argument("measure", choices=measures)
    parser.add_argument("--output", type=Path, default=Path("sheet.png"))
    arguments = parser.parse_args()
    sys.path.append(str(arguments.shared / "tools"))
    print(json.dumps(measures[arguments.measure](arguments), indent=2))


def main() -> None:
    parser = command_line(__doc__)
    parser.add_argument("--commit", default="4c42e1e")
    print_one(parser, brushwork, steadiness, wear, still, live, sheet)


if __name__ == "__main__":
    main()
