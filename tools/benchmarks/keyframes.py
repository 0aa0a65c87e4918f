"""Measure `stylecam video` as an animator uses it. Times need an otherwise idle machine.

    python tools/benchmarks/keyframes.py marks      a ring on a cheek, through 60 frames of talk
    python tools/benchmarks/keyframes.py speed      the whole command on media/keyframed, beside another commit's
    python tools/benchmarks/keyframes.py again      a second run after a change to the last of five keyframes
    python tools/benchmarks/keyframes.py scenery    the default look's flicker on clips without people

It needs the footage and the scorers that `--shared` points at.
"""

from __future__ import annotations

import argparse
import os
import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import cv2
import numpy as np
from measuring import ROOT, ROUNDS, SCORED_FRAMES, STYLECAM, checkout_of, command_line, frames_of, print_one
from video import encoded, inked, saved

from stylecam import Style, stylize_video
from stylecam.arrays import Floats, Image, Plane, resized, size_of, size_within
from stylecam.media.images import read_image
from stylecam.models.face import Face
from stylecam.perception.trace import SURE, Trace

TALKS = ("speech_audio.mp4", "portrait_1.mp4", "portrait_2.mp4", "dark_skin.mp4", "webcam_glasses.mp4")
CHEEKS, INK, TALK = (205, 425), (0, 0, 255), 60
RADIUS, LINE = 0.05, 3  # of the ring: face sizes, and pixels
AROUND = 16  # landmarks, which say where its spot has gone
SETTLING = 4  # frames
SCENERY = ("clips/street_cuts.mp4", "clips/moving_camera_720p.mp4", "keyframed/frames", "scenes/107045.jpg")
PAINTINGS = ("starry_night.jpg", "scream.jpg", "wave.jpg", "seurat.jpg")


@contextmanager
def scratch_folder() -> Iterator[Path]:
    with tempfile.TemporaryDirectory() as folder:
        yield Path(folder)


def faces_in(frames: list[Image]) -> list[Face]:
    """By the yardstick's tracker. Its first fits are rough, so it is given time to settle on the first frame."""
    import yardstick

    return list(map(Face, yardstick.landmarks(frames[:1] * SETTLING + frames)[SETTLING:].astype(np.float32)))


def ring_on(face: Face, cheek: int) -> Floats:
    turns = np.linspace(0, 2 * np.pi, 48, endpoint=False)
    return face.points[cheek] + RADIUS * face.size * np.column_stack([np.cos(turns), np.sin(turns)])


def drawn(frame: Image, ring: Floats) -> Image:
    return cv2.polylines(frame.copy(), [np.rint(16 * ring).astype(np.int32)], True, INK, LINE, cv2.LINE_AA, 4)


def moved(ring: Floats, first: Face, face: Face) -> Floats:
    """As the landmarks around it have, by the best affine map."""
    near = np.argsort(np.linalg.norm(first.points - ring.mean(axis=0), axis=1))[:AROUND]
    before, ring = (np.column_stack([each, np.ones(len(each))]) for each in (first.points[near], ring))
    return ring @ np.linalg.lstsq(before, face.points[near], rcond=None)[0]


def ink_in(picture: Image) -> Plane:
    red, green, blue = cv2.split(picture.astype(np.float32))
    return np.clip((blue - np.maximum(red, green) - 60) / 120, 0, 1)


def ring_scores(painted: Image, truth: Image, ring: Floats) -> tuple[float, float]:
    """The share of the true ring that has ink within two pixels, and how far the ink's middle is from its own."""
    found, wanted = ink_in(painted), ink_in(truth)
    near = cv2.circle(np.zeros_like(found), np.rint(ring.mean(axis=0)).astype(int), round(np.ptp(ring[:, 0])), 1, -1)
    found, wanted, places = found * near, wanted * near, np.indices(found.shape).reshape(2, -1)
    reach = cv2.getStructuringElement(cv2.MORPH_ELLIPSE, (5, 5))
    kept = (found * cv2.dilate(wanted, reach)).sum() / wanted.sum()
    middles = [places @ each.ravel() / max(each.sum(), 1e-6) for each in (found, wanted)]
    return float(kept), float(np.linalg.norm(np.subtract(*middles)))


def marks(arguments: argparse.Namespace) -> dict:
    """Of the worse cheek."""
    figures = {}
    for name in arguments.clips or TALKS:
        frames = frames_of(arguments.shared / "media/clips" / name, TALK)
        faces = faces_in(frames)
        rings = [ring_on(faces[0], cheek) for cheek in CHEEKS]
        with scratch_folder() as scratch:
            keys = saved([drawn(drawn(frames[0], rings[0]), rings[1])], scratch / "keys")
            stylize_video(saved(frames, scratch / "in"), scratch / "out", keyframes=keys)
            painted = frames_of(scratch / "out", TALK)
        spots = [[moved(ring, faces[0], face) for face in faces] for ring in rings]
        scores = np.array([list(map(ring_scores, painted, map(drawn, frames, each), each)) for each in spots])
        kept, astray = scores[..., 0], scores[..., 1]
        found = {"least_ink": kept.min(), "mean_px": astray.mean(axis=1).max(), "worst_px": astray.max()}
        figures[name] = {label: round(float(value), 2) for label, value in found.items()}
    return figures


def seconds_of(checkout: Path, footage: Path, keys: Path, output: Path) -> Floats:
    """Of the whole process: on the clock, and on the processor."""
    command = [*STYLECAM, "video", str(footage), "--keyframes", str(keys), "-o", str(output)]
    start, before = time.perf_counter(), os.times()
    subprocess.run(command, check=True, cwd=checkout, env=os.environ | {"PYTHONPATH": str(checkout)})
    return np.array([time.perf_counter() - start, sum(os.times()[2:4]) - sum(before[2:4])])


def speed(arguments: argparse.Namespace) -> dict:
    """The best of some rounds, in which the two take turns. The first of each may compile."""
    folder, figures = arguments.shared / "media/keyframed", {}
    with scratch_folder() as scratch:
        checkouts = ROOT, checkout_of(arguments.against, scratch).resolve()
        for kind, ending in (("mp4", ".mp4"), ("png", "")):
            times = [
                seconds_of(each, folder / "frames", folder / "keys", scratch / f"{side}-{number}{ending}")
                for number in range(arguments.rounds)
                for side, each in enumerate(checkouts)
            ]
            ours, theirs = np.reshape(times, (-1, 2, 2)).min(axis=0)
            for column, label in enumerate(("seconds", "processor_seconds")):
                both = {"ours": ours[column], "theirs": theirs[column], "times": theirs[column] / ours[column]}
                figures[f"{kind}, {label}"] = {name: round(value, 2) for name, value in both.items()}
    return figures


def again(arguments: argparse.Namespace) -> dict:
    """Keyframes 96 frames apart, on media/keyframed played forwards and backwards."""
    frames, keyed = frames_of(arguments.shared / "media/keyframed/frames", 100, 960), range(0, 385, 96)
    frames = ((frames + frames[::-1]) * 2)[: keyed[-1] + 1]
    with scratch_folder() as scratch:
        footage, output = encoded(frames, scratch / "in.mp4", 24), scratch / "out.mp4"
        paint = {index: inked(frames[index]) for index in keyed}
        first = seconds_of(ROOT, footage, saved(paint, scratch / "keys"), output)
        second = seconds_of(ROOT, footage, saved(paint | {keyed[-1]: 255 - frames[-1]}, scratch / "changed"), output)
    return {
        label: {"first": round(one, 2), "second": round(other, 2), "share": round(other / one, 2)}
        for label, one, other in zip(("seconds", "processor_seconds"), first, second, strict=True)
    }


def panned(picture: Path, output: Path) -> Path:
    """A slow pan and zoom, as free of noise as an animated film."""
    image = cv2.resize(read_image(picture), (1500, 1000), interpolation=cv2.INTER_LANCZOS4)
    moves = (np.array([[1 + n / 2000, 0, -1.3 * n], [0, 1 + n / 2000, -100 - 0.4 * n]]) for n in range(SCORED_FRAMES))
    return encoded([cv2.warpAffine(image, move, (1280, 720), flags=cv2.INTER_CUBIC) for move in moves], output, 24)


def floor_of(footage: list[Image], painted: list[Image]) -> float:
    """The share of the yardstick's flicker that is left if each frame is just the last, moved by its own flow."""
    import yardstick

    size, dis = size_of(painted[0]), cv2.DISOpticalFlow_create(cv2.DISOPTICAL_FLOW_PRESET_MEDIUM)
    small, errors = partial(resized, size=size_within(size, min(yardstick.LONG_SIDE, max(size)))), []
    for index in range(1, len(painted), 5):
        before, now, last, own = map(small, (*footage[index - 1 : index + 1], *painted[index - 1 : index + 1]))
        back = Trace(size_of(now), dis.calc(yardstick.grey(now), yardstick.grey(before), None), SURE)
        moved = small(back.carry(painted[index - 1], cv2.INTER_LANCZOS4))
        errors.append([yardstick.warp_errors(before, now, last, each)[1] for each in (moved, own)])
    return float(np.divide(*np.nanmean(errors, axis=0)))


def scenery(arguments: argparse.Namespace) -> dict:
    """By the yardstick. `times` the footage's flicker; and the `floor` of that, for the same paint held perfectly."""
    import yardstick

    media, figures = arguments.shared / "media", {}
    for place, name in enumerate(arguments.clips or SCENERY):
        with scratch_folder() as scratch:
            source = panned(media / name, scratch / "pan.mp4") if name.endswith(".jpg") else media / name
            footage, output = frames_of(source, SCORED_FRAMES, 8192), scratch / "out.mp4"
            style = Style(media / "paintings" / PAINTINGS[place % len(PAINTINGS)])
            stylize_video(source, output, style, frames=(0, len(footage) - 1))
            steps = {"input_step": 1, "output_step": 1, "frames": SCORED_FRAMES, "style": None, "sheet": None}
            scores = yardstick.score_video(argparse.Namespace(input=source, output=output, **steps))
            times, details = scores["flicker"] / scores["input_flicker"], [*map(yardstick.detail, footage)]
            found = {"times": times, "floor": times * floor_of(footage, frames_of(output, SCORED_FRAMES, 8192))}
        own = np.mean(details[-(len(details) // 4) :]) / np.mean(details[: max(2, len(details) // 20)])
        found |= {"detail_kept": scores["detail_kept"], "footages_detail_kept": own}
        figures[name] = {label: round(float(value), 2) for label, value in found.items()}
    return figures


def main() -> None:
    parser = command_line(__doc__)
    parser.add_argument("--clips", nargs="+", help="for marks and scenery: these instead of the usual ones")
    parser.add_argument("--against", default="5a27400", metavar="COMMIT", help="or a checkout, for speed (%(default)s)")
    parser.add_argument("--rounds", type=int, default=ROUNDS, help="of speed (%(default)s)")
    print_one(parser, marks, speed, again, scenery)


if __name__ == "__main__":
    main()
