"""Prints a digest of the pixels that each command and method gives, to show that a change has left them alone.

    python tools/fingerprint.py > before.txt
    python tools/fingerprint.py | diff before.txt -

It paints with the stylecam of the current folder, which may be another checkout. Compare on one machine only.
"""

from __future__ import annotations

import argparse
import hashlib
import sys
import tempfile
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import islice
from pathlib import Path

import av
import numpy as np
import PIL.Image

sys.path.insert(0, str(Path.cwd()))
import stylecam
from stylecam.cli.commands import run

PICTURES = Path(stylecam.__file__).parent / "style" / "pictures"
PORTRAIT, LANDSCAPE = "pere-tanguy", "harvest"
PAIRS = [
    ("auto", PORTRAIT),
    ("auto", LANDSCAPE),
    ("facestyle", PORTRAIT),
    ("split-match", LANDSCAPE),
    ("quilt", PORTRAIT),
    ("texture", LANDSCAPE),
    ("wct", PORTRAIT),
]
LOOK = ["--strength", "0.7", "--stroke-size", "1.4", "--keep-colors", "--region", "person", "--seed", "3"]
SIDE = 320
VIDEO_FRAMES, LIVE_FRAMES = 12, 50  # the second is enough for a keyframe to be renewed

Case = tuple[str, Callable[[], Iterable[bytes]]]


def frames_of(clip: Path, count: int) -> list[np.ndarray]:
    with av.open(clip) as video:
        pictures = [frame.to_image() for frame in islice(video.decode(video=0), count)]
    for picture in pictures:
        picture.thumbnail((SIDE, SIDE))
    return [np.array(picture) for picture in pictures]


def written(*arguments: object, ending: str = "") -> Iterator[bytes]:
    """The pictures that a command writes. Any other files hold times and paths."""
    with tempfile.TemporaryDirectory() as scratch:
        if status := run([*map(str, arguments), "-o", f"{scratch}/out{ending}"]):
            raise SystemExit(status)
        for file in sorted(Path(scratch).rglob("*.png")):
            yield np.array(PIL.Image.open(file)).tobytes()


def live(frames: list[np.ndarray], method: str, style: str, **look: str) -> Iterator[bytes]:
    painter = stylecam.Painter(style, method=method, **look)
    return (painter.paint(frame).tobytes() for frame in frames)


def cases_of(clip: Path, scratch: Path) -> Iterator[Case]:
    frames = frames_of(clip, LIVE_FRAMES)
    for name, chosen in (("frames", frames[: 3 * VIDEO_FRAMES : 3]), ("photos", frames[:1])):
        (scratch / name).mkdir(parents=True)
        for number, frame in enumerate(chosen):
            PIL.Image.fromarray(frame).save(scratch / name / f"{number}.png")
    image = partial(written, "image", scratch / "photos" / "0.png", ending=".png")
    video = partial(written, "video", scratch / "frames", "--fps", 6)
    dataset = partial(written, "dataset", scratch / "photos", "--workers", 1, "--min-face", 0, "--min-likeness", -1)
    for method, style in PAIRS:
        chosen, title = ("--method", method, "--style", style), f"{method} {style}"
        yield f"image {title}", partial(image, *chosen)
        yield f"image {title} with a look", partial(image, *chosen, *LOOK)
        yield f"video {title}", partial(video, *chosen)
        yield f"live {title}", partial(live, frames, method, style)
    yield "live with the room", partial(live, frames, "auto", LANDSCAPE, background="room")
    yield "video in keyframes", partial(video, "--style", LANDSCAPE, "--interval", 4)
    both = ("--style", PORTRAIT, "--style", LANDSCAPE)
    yield "image of two paintings", partial(image, *both)
    yield "image wct blend", partial(image, *both, "--method", "wct", "--blend", "3,1")
    yield "video wct with a look", partial(video, "--style", LANDSCAPE, "--method", "wct", *LOOK)
    yield "video from keyframes", partial(video, "--keyframes", scratch / "photos")
    PIL.Image.fromarray(stylecam.stylize(frames[0], LANDSCAPE)).save(scratch / "over.png")
    pair = ("--style", scratch / "over.png", "--painted-from", scratch / "photos" / "0.png")
    yield "video painted over", partial(video, *pair)
    yield "dataset auto", partial(dataset, *both, "--save", "masks")
    yield "dataset quilt", partial(dataset, *both, "--method", "quilt", "--max-patch", 16)
    yield "guides", partial(written, "guides", scratch / "photos" / "0.png", "--style", PORTRAIT)
    yield "texture", partial(written, "texture", "--style", LANDSCAPE, "--size", "128x128", ending=".png")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("clips", nargs="*", type=Path, default=[PICTURES / "sample.mp4"], help="each shows a face")
    parser.add_argument("--only", default="", metavar="TEXT", help="run the cases whose titles hold this")
    arguments = parser.parse_args()
    for clip in arguments.clips:
        with tempfile.TemporaryDirectory() as scratch:
            for title, paint in cases_of(clip, Path(scratch)):
                if arguments.only in title:
                    pictures = list(paint())
                    digest = hashlib.sha256(b"".join(pictures)).hexdigest()[:16]
                    print(f"{digest} {len(pictures):3} pictures  {clip.name}: {title}", flush=True)


if __name__ == "__main__":
    main()
