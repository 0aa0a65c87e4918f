"""Measure the default look.

    python tools/benchmarks/strokes.py hand         three sitters by ten paintings: stills, and the 45th live frame
    python tools/benchmarks/strokes.py steadiness   flicker, mouth and blink of five pairs, beside those of --against
    python tools/benchmarks/strokes.py hands        how well each live frame shows fast hands
    python tools/benchmarks/strokes.py sheet        eight sitters by sixteen paintings, into --output

It needs the footage that `--shared` points at, and `hand` and `hands` the scorers there. For `hand`, --python names an
interpreter that has PyTorch.
"""

from __future__ import annotations

import json
import random
import subprocess
import sys
import tempfile
from argparse import Namespace
from pathlib import Path

import cv2
import numpy as np
from measuring import PAIRS, ROOT, SCORED_FRAMES, checkout_of, command_line, frames_of, print_one
from PIL import Image, ImageOps
from steadiness import scores_of_files

from stylecam import Painter, Style, stylize
from stylecam.perception.stream import Perception

SCORED_SITTERS = {"speech_audio": 50, "webcam_glasses": 50, "dark_skin": 30}  # each clip's frame, from 0
SCORED_PAINTINGS = ("wave", "scream", "seurat", "starry_night", "mosaic", "cezanne", "matisse", "pencil")
SCORED_PAINTINGS += ("goyo_woodblock", "watercolorgirl")
OILS = ("scream", "seurat", "starry_night", "cezanne", "matisse")
SQUARE, LIVE_FRAME, WHOLE = (512, 512), 45, 4096

# For any checkout: paints the frames in a file into a folder.
PAINT_FRAMES = """
import json, sys, numpy, PIL.Image, stylecam
frames, style, folder, look = sys.argv[1:]
painter = stylecam.Painter(style, **json.loads(look))
for number, frame in enumerate(numpy.load(frames)):
    PIL.Image.fromarray(painter.paint(frame)).save(f"{folder}/{number:03}.png", compress_level=0)
"""

SIGNED_PAINTINGS = ("starry_night", "wave", "van_gogh")
MID_SIZED = (2, 12)  # pixels: the band in which the scorer of `hand` looks for the room's things
AROUND_HANDS = 10  # pixels

SHEET_PAINTINGS = (*SCORED_PAINTINGS, "van_gogh", "gauguin_charcoal", "pere-tanguy", "jewel-river", "ink-landscape")
SHEET_PAINTINGS += ("by-the-seashore",)
CELL, FIGURE = (260, 320), 2.4  # the second is a cell's height in faces


def painting_named(shared: Path, name: str) -> Path | str:
    """A file of the footage, or else a built-in one."""
    folders = (shared / "media" / each for each in ("paintings", "portrait_styles", "museum"))
    return next((path for folder in folders for path in folder.glob(f"{name}.*")), name)


def squares_of(shared: Path, clip: str, count: int) -> list[np.ndarray]:
    frames = frames_of(shared / f"media/clips/{clip}.mp4", count, WHOLE)
    return [np.array(ImageOps.fit(Image.fromarray(each), SQUARE)) for each in frames]


def saved(picture: np.ndarray, path: Path) -> Path:
    Image.fromarray(picture).save(path, compress_level=0)
    return path


def scored_by(given: Namespace, scorer: str, rows: list[tuple[Path, ...]]) -> dict:
    command = [given.python, given.shared / "tools" / scorer, *(path for row in rows for path in row)]
    if (finished := subprocess.run(command, capture_output=True, text=True)).returncode:
        sys.exit(f"{scorer} failed under {given.python}: {finished.stderr.strip().splitlines()[-1]}")
    return json.loads(finished.stdout)


def hand_scores(given: Namespace, rows: list[tuple[Path, ...]]) -> dict:
    """Each row is a photograph, a painting and a result. The oils are also given apart: a wash should be smooth."""
    scores = {"hand": scored_by(given, "hand.py", rows)}
    for name, chosen in (("brushwork", rows), ("brushwork_of_oils", [row for row in rows if row[1].stem in OILS])):
        if chosen:
            scores[name] = scored_by(given, "brushwork.py", [row[::2] for row in chosen])
    return scores


def hand(given: Namespace) -> dict:
    """With the room."""
    paintings = [painting_named(given.shared, name) for name in SCORED_PAINTINGS[: given.first]]
    styles, rows = list(map(Style, paintings)), {"stills": [], "live": []}
    with tempfile.TemporaryDirectory() as folder:
        for clip, number in list(SCORED_SITTERS.items())[: given.first]:
            frames = squares_of(given.shared, clip, max(number + 1, LIVE_FRAME))
            still = saved(frames[number], Path(folder, f"{clip}.png"))
            last = saved(frames[LIVE_FRAME - 1], Path(folder, f"{clip}-live.png"))
            for painting, style in zip(paintings, styles, strict=True):
                *_, live = map(Painter(style, background="room").paint, frames[:LIVE_FRAME])
                for way, source, picture in (("stills", still, stylize(still, style)), ("live", last, live)):
                    rows[way].append((source, painting, saved(picture, source.with_suffix(f".{painting.stem}.png"))))
        return {way: hand_scores(given, own) for way, own in rows.items()}


def steadiness_of(checkout: Path, clip: Path, frames: Path, painting: Path, look: dict) -> dict:
    with tempfile.TemporaryDirectory() as folder:
        painting_them = [sys.executable, "-c", PAINT_FRAMES, frames, painting, folder, json.dumps(look)]
        subprocess.run(painting_them, cwd=checkout, check=True)
        score = scores_of_files(clip, Path(folder))
    names = ("flicker_ratio", "worst_pop", "detail_kept", "face_found", "mouth", "blink")
    return {name: score[name] for name in names if name in score}


def steadiness(given: Namespace) -> dict:
    """Live, with the default background and with the room. The other checkout has its default."""
    found = {}
    with tempfile.TemporaryDirectory() as scratch:
        runs, frames = {"default": (ROOT, {}), "room": (ROOT, {"background": "room"})}, Path(scratch, "frames.npy")
        if given.against:
            runs[given.against] = checkout_of(given.against, Path(scratch)), {}
        for name, painting in list(PAIRS.items())[: given.first]:
            clip, style = given.shared / "media/clips" / name, given.shared / "media" / painting
            np.save(frames, frames_of(clip, given.frames or SCORED_FRAMES))
            found[name] = {run: steadiness_of(where, clip, frames, style, look) for run, (where, look) in runs.items()}
    return found


def around_hands(frames: list[np.ndarray]) -> list[np.ndarray]:
    """A mask for each frame, by MediaPipe's full hand network, which the engine does not use."""
    import mediapipe as mp

    masks = [np.zeros(frame.shape[:2], np.uint8) for frame in frames]
    with mp.solutions.hands.Hands(model_complexity=1) as network:
        for frame, mask in zip(frames, masks, strict=True):
            for found in network.process(frame).multi_hand_landmarks or ():
                points = np.array([(each.x, each.y) for each in found.landmark]) * frame.shape[1::-1]
                cv2.fillConvexPoly(mask, cv2.convexHull(points.astype(np.int32)), 1)
    return [cv2.dilate(mask, np.ones((2 * AROUND_HANDS + 1,) * 2)) > 0 for mask in masks]


def hands(given: Namespace) -> dict:
    """The correlation of mid-sized shapes with the footage's, in the frames in which a hand is found."""
    from brushwork import band, correlation

    frames = frames_of(given.shared / "media/clips/signing.mkv", given.frames or sys.maxsize)
    masks, found = around_hands(frames), {}
    for name in SIGNED_PAINTINGS[: given.first]:
        style = Style(painting_named(given.shared, name))
        for background in ("room", "painting"):
            pictures = map(Painter(style, background=background).paint, frames)
            scores = {
                number: correlation(band(frame, *MID_SIZED), band(picture, *MID_SIZED), mask)
                for number, (frame, picture, mask) in enumerate(zip(frames, pictures, masks, strict=True))
                if mask.any()
            }
            worst = min(scores, key=scores.get)
            mean = round(float(np.mean(list(scores.values()))), 3)
            found[f"{name}, {background}"] = {"worst": round(scores[worst], 3), "at_frame": worst, "mean": mean}
    return {"frames": len(frames), "with_hands": sum(bool(mask.any()) for mask in masks)} | found


def sitters(shared: Path) -> list[np.ndarray]:
    """From three clips; the darkest and a fair one of the London set; white hair, a white beard, and a smile."""
    faces, small = shared / "media/faces", sorted((shared / "media/faces/small").iterdir())
    files = [faces / "london/042_03.jpg", faces / "london/122_03.jpg", small[0], small[26], small[21]]
    filmed = [squares_of(shared, clip, number + 1)[-1] for clip, number in SCORED_SITTERS.items()]
    return filmed + [np.array(ImageOps.fit(Image.open(path).convert("RGB"), (520, 640))) for path in files]


def figure_box(picture: np.ndarray) -> tuple[float, ...]:
    """Head and shoulders, in the shape of a cell."""
    face, size = Perception().see(picture).faces[0], np.array(picture.shape[1::-1])
    extent = np.array(CELL) * min(FIGURE * face.size / CELL[1], *(size / CELL))
    corner = np.clip(face.points.mean(axis=0) - extent * (0.5, 0.45), 0, size - extent)
    return tuple(np.floor([*corner, *(corner + extent)]).clip(0))


def sheet(given: Namespace) -> dict:
    """A column for each painting. Beside them are the paintings in another order, to be matched by eye."""
    names, people = SHEET_PAINTINGS[: given.first], sitters(given.shared)[: given.first]
    styles = [Style(painting_named(given.shared, name)) for name in names]
    shuffled = random.Random(0).sample(range(len(names)), len(names))
    beside = -(-len(names) // len(people))  # columns
    page = Image.new("RGB", (CELL[0] * (len(names) + beside + 2), CELL[1] * len(people)), "white")
    for row, person in enumerate(people):
        box = figure_box(person)
        for column, picture in enumerate([person, *(stylize(person, style) for style in styles)]):
            page.paste(Image.fromarray(picture).resize(CELL, box=box), (CELL[0] * column, CELL[1] * row))
    for place, chosen in enumerate(shuffled):
        row, column = divmod(place, beside)
        painting = ImageOps.fit(Image.fromarray(styles[chosen].image), CELL)
        page.paste(painting, (CELL[0] * (len(names) + 2 + column), CELL[1] * row))
    page.save(given.output)
    return {"written": str(given.output), "columns": names, "beside": [names[each] for each in shuffled]}


def main() -> None:
    parser = command_line(__doc__)
    parser.add_argument("--python", default=sys.executable, help="runs the scorers of hand")
    parser.add_argument("--against", metavar="COMMIT_OR_FOLDER", help="for steadiness")
    parser.add_argument("--first", type=int, metavar="N", help="for a trial: only so many sitters, paintings or pairs")
    parser.add_argument("--frames", type=int, metavar="N", help="for a trial of steadiness or hands")
    print_one(parser, hand, steadiness, hands, sheet)


if __name__ == "__main__":
    main()
