"""Make the manual's pictures from the built-in sample and paintings, all of them public domain.

    python tools/gallery.py [NAME ...]    all of them, or only those named, such as gallery or backgrounds

The studio's screenshot is made by `python tools/benchmarks/studio.py picture`.
"""

from __future__ import annotations

import argparse
import itertools
import subprocess
import sys
import tempfile
from pathlib import Path

import av
import numpy as np
from PIL import Image, ImageDraw, ImageFont, ImageOps

from stylecam import Painter, Style, stylize, stylize_dataset, stylize_video
from stylecam.style.builtin import SAMPLE

DOCS = Path(__file__).resolve().parents[1] / "docs"
ANIMATED = ("starry-night", "jewel-river")
IN_STROKES = ("starry-night", "jewel-river", "marie-antoinette", "seated-peasant", "by-the-seashore")
STILLS = {
    "facestyle": "pere-tanguy",
    "split-match": "starry-night",
    "quilt": "harvest",
    "texture": "auvers-church",
    "wct": "cafe-terrace",
}
SETTLING = 20  # frames
BLINK, LEANING = 45, 85  # frames of the sample
INSET, GAP, PANEL = 130, 6, 260  # pixels
MARKS = ((200, 290), (350, 290))  # on the cheeks, in the sample's first frame


def captioned(pixels: np.ndarray, style: Style | None, text: str = "") -> Image.Image:
    """With the painting in one corner, and `text` in another."""
    picture = Image.fromarray(pixels)
    if style:
        inset = ImageOps.expand(ImageOps.contain(Image.fromarray(style.image), (INSET, INSET)), 3, "white")
        picture.paste(inset, (GAP, picture.height - inset.height - GAP))
    font, corner = ImageFont.load_default(34), (picture.width - 2 * GAP, picture.height - 2 * GAP)
    ImageDraw.Draw(picture).text(corner, text, "white", font, "rd", stroke_width=3, stroke_fill="black")
    return picture


def tiled(rows: list[list[Image.Image]], width: int) -> Image.Image:
    across, down = (side + GAP for side in rows[0][0].size)
    sheet = Image.new("RGB", (len(rows[0]) * across - GAP, len(rows) * down - GAP), "white")
    for y, row in enumerate(rows):
        for x, picture in enumerate(row):
            sheet.paste(picture, (x * across, y * down))
    return ImageOps.contain(sheet, (width, width), Image.Resampling.LANCZOS)


def streamed(frames: list, name: str) -> list[Image.Image]:
    painter = Painter(style := Style(name))
    return [captioned(painter.paint(frame), style) for frame in frames]


def write_animation(frames: list) -> None:
    """The sample loops, so the paint has settled on its end by the time it starts."""
    columns = [streamed(frames[-SETTLING:] + frames, name)[SETTLING:] for name in ANIMATED]
    rows = itertools.islice(zip(map(Image.fromarray, frames), *columns, strict=True), 0, None, 3)
    first, *rest = (tiled([list(row)], 1020) for row in rows)
    first.save(DOCS / "live.webp", save_all=True, append_images=rest, duration=100, loop=0, quality=62)


def write_gallery(frames: list) -> None:
    photograph = frames[SETTLING - 1]
    stills = [captioned(stylize(photograph, name, method=each), Style(name), each) for each, name in STILLS.items()]
    strokes = [captioned(stylize(photograph, name), Style(name), "strokes") for name in IN_STROKES]
    tiled([strokes, stills], 2000).save(DOCS / "gallery.jpg", quality=85)


def before(frames: list, number: int = 0) -> Image.Image:
    return captioned(frames[number], None, "before")


def after(frames: list, name: str, text: str, **options: object) -> Image.Image:
    return captioned(stylize(frames[0], style := Style(name), **options), style, text)


def opened(path: Path, frames: list, text: str) -> Image.Image:
    """A file, cropped to the shape of the frames."""
    with Image.open(path) as picture:
        return captioned(np.array(ImageOps.fit(picture.convert("RGB"), frames[0].shape[1::-1])), None, text)


def saved(frame: np.ndarray, path: Path) -> Path:
    path.parent.mkdir(exist_ok=True)
    Image.fromarray(frame).save(path)
    return path


def by_hand(frame: np.ndarray) -> np.ndarray:
    """Stands in for a user's painting over `frame`, with marks that no method would make."""
    picture = Image.fromarray(stylize(frame, "by-the-seashore"))
    for centre in MARKS:
        ImageDraw.Draw(picture).regular_polygon((*centre, 18), 4, 45, "gold", "navy", 4)
    return np.array(picture)


def live(frames: list, scratch: Path) -> list[Image.Image]:
    return [before(frames, SETTLING), *(streamed(frames[: SETTLING + 1], name)[-1] for name in ANIMATED)]


def styles(frames: list, scratch: Path) -> list[Image.Image]:
    return [before(frames), *(after(frames, name, "") for name in ("night-cafe", "ink-landscape", "redon-flowers"))]


def backgrounds(frames: list, scratch: Path) -> list[Image.Image]:
    shown = ("room", "painting", "teal")
    return [before(frames), *(after(frames, "harvest", each, background=each) for each in shown)]


def paint_over(frames: list, scratch: Path) -> list[Image.Image]:
    painter = Painter(Style(painting := by_hand(frames[0]), painted_from=frames[0]))
    painted = [painter.paint(frame) for frame in frames[: LEANING + 1]]
    later = (captioned(painted[number], None, f"frame {number}") for number in (BLINK, LEANING))
    return [before(frames), captioned(painting, None, "painted over"), *later]


def facestyle(frames: list, scratch: Path) -> list[Image.Image]:
    names = ("pere-tanguy", "by-the-seashore")
    return [before(frames), *(after(frames, name, "facestyle", method="facestyle") for name in names)]


def patch_methods(frames: list, scratch: Path) -> list[Image.Image]:
    methods = ("split-match", "quilt", "texture")
    return [before(frames), *(after(frames, "starry-night", each, method=each) for each in methods)]


def wct(frames: list, scratch: Path) -> list[Image.Image]:
    strengths = (after(frames, "cafe-terrace", f"strength {each}", method="wct", strength=each) for each in (0.6, 1))
    return [before(frames), *strengths]


def nearest(frames: list, scratch: Path) -> list[Image.Image]:
    names = ("starry-night", "jewel-river", "sainte-victoire")
    return [before(frames), *(after(frames, name, "", method="nearest") for name in names)]


def video(frames: list, scratch: Path) -> list[Image.Image]:
    number = 2 * BLINK // 3
    for index, frame in enumerate(frames[: number + 1]):
        saved(frame, scratch / f"frames/{index}.png")
    key = saved(stylize(frames[0], "langlois-bridge"), scratch / "keys/0.png")
    stylize_video(scratch / "frames", scratch / "painted", keyframes=key.parent)
    painted = opened(scratch / f"painted/{number:06}.png", frames, f"frame {number}, after")
    return [opened(key, frames, "keyframe 0"), captioned(frames[number], None, f"frame {number}, before"), painted]


def datasets(frames: list, scratch: Path) -> list[Image.Image]:
    photograph = saved(frames[0], scratch / "faces/one.png")
    stylize_dataset(photograph.parent, scratch / "pairs", "pere-tanguy", align=True, save="masks", workers=1)
    files = {name: next(scratch.glob(f"pairs/*/{name}/*.png")) for name in ("photo", "painted", "mask")}
    return [before(frames), *(opened(path, frames, name) for name, path in files.items())]


def learn(frames: list, scratch: Path) -> list[Image.Image]:
    """It learns from two frames and their variations, and is shown on a third. This takes minutes, and PyTorch."""
    for number in (0, BLINK // 2):
        saved(frames[number], scratch / f"faces/{number}.png")
    making = "dataset faces --style jewel-river --method nearest --size 512x512 --variations 3 --split 1,0,0 -o pairs"
    for line in (making, "learn pairs -o look.onnx --steps 500"):
        subprocess.run([sys.executable, "-m", "stylecam", *line.split()], cwd=scratch, check=True)
    pair = opened(min(scratch.glob("pairs/train/painted/*-v1.png")), frames, "a pair's painting")
    painter = Painter(method="network", model=scratch / "look.onnx")
    *_, painted = map(painter.paint, frames[LEANING - SETTLING : LEANING + 1])
    return [pair, before(frames, LEANING), captioned(painted, Style("jewel-river"), "network")]


def synth(frames: list, scratch: Path) -> list[Image.Image]:
    weights = {"Gseg": 5, "Gpos": 5, "Gapp": 1, "Gfeat": 4}
    guides = " ".join(f"-guide source_{name}.png target_{name}.png -weight {each}" for name, each in weights.items())
    saved(frames[0], scratch / "me.png")
    for line in ("guides me.png --style pere-tanguy -o .", f"synth -style source_painting.png {guides}"):
        subprocess.run([sys.executable, "-m", "stylecam", *line.split()], cwd=scratch, check=True)
    shown = {
        "source_painting": "style",
        "source_Gseg": "source guide",
        "target_Gseg": "target guide",
        "output": "result",
    }
    return [opened(scratch / f"{name}.png", frames, text) for name, text in shown.items()]


def main() -> None:
    pages = (
        live,
        styles,
        backgrounds,
        paint_over,
        facestyle,
        patch_methods,
        wct,
        nearest,
        video,
        datasets,
        learn,
        synth,
    )
    rows = {each.__name__.replace("_", "-"): each for each in pages}
    sheets = {"gallery": write_gallery, "animation": write_animation}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join([*sheets, *rows]))
    names = parser.parse_args().names or [*sheets, *rows]
    if unknown := set(names) - {*sheets, *rows}:
        parser.error(f"there is no picture {min(unknown)}")
    with av.open(str(SAMPLE)) as container:
        frames = [frame.to_ndarray(format="rgb24") for frame in container.decode(video=0)]
    for name in names:
        if name in sheets:
            sheets[name](frames)
            continue
        with tempfile.TemporaryDirectory() as scratch:
            row = rows[name](frames, Path(scratch))
        tiled([row], PANEL * len(row)).save(DOCS / f"pictures/{name}.jpg", quality=75, optimize=True)


if __name__ == "__main__":
    main()
