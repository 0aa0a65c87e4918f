"""Make the README's animation and gallery from the built-in sample and paintings, all of them public domain.

python tools/gallery.py
"""

from __future__ import annotations

import itertools
from pathlib import Path

import av
import numpy as np
from PIL import Image, ImageDraw, ImageFont, ImageOps

from stylecam import Painter, Style, stylize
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
INSET, GAP = 130, 6  # pixels


def captioned(pixels: np.ndarray, style: Style, text: str = "") -> Image.Image:
    """With the painting in one corner, and `text` in another."""
    picture = Image.fromarray(pixels)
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


def live(frames: list, name: str) -> list[Image.Image]:
    painter = Painter(style := Style(name))
    return [captioned(painter.paint(frame), style) for frame in frames]


def write_animation(frames: list) -> None:
    """The sample loops, so the paint has settled on its end by the time it starts."""
    columns = [live(frames[-SETTLING:] + frames, name)[SETTLING:] for name in ANIMATED]
    rows = itertools.islice(zip(map(Image.fromarray, frames), *columns, strict=True), 0, None, 3)
    first, *rest = (tiled([list(row)], 1020) for row in rows)
    first.save(DOCS / "live.webp", save_all=True, append_images=rest, duration=100, loop=0, quality=62)


def write_gallery(frames: list) -> None:
    photograph = frames[SETTLING - 1]
    stills = [captioned(stylize(photograph, name, method=each), Style(name), each) for each, name in STILLS.items()]
    strokes = [captioned(stylize(photograph, name), Style(name), "strokes") for name in IN_STROKES]
    tiled([strokes, stills], 2000).save(DOCS / "gallery.jpg", quality=85)


def main() -> None:
    with av.open(str(SAMPLE)) as container:
        frames = [frame.to_ndarray(format="rgb24") for frame in container.decode(video=0)]
    write_gallery(frames)
    write_animation(frames)


if __name__ == "__main__":
    main()
