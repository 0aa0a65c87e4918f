"""Make the README's picture from the built-in sample and paintings, all of them public domain.

python tools/gallery.py
"""

from __future__ import annotations

import itertools
from pathlib import Path

import av
from PIL import Image, ImageOps

from stylecam import Painter, Style
from stylecam.style.builtin import SAMPLE

OUTPUT = Path(__file__).resolve().parents[1] / "docs/gallery.jpg"
STYLES = ("starry-night", "cafe-terrace", "auvers-church", "pere-tanguy")
FRAMES = 20
INSET, GAP = 130, 6  # pixels


def painted(frames: list, style: Style) -> Image.Image:
    """The last of `frames` as the live engine paints it, with the painting in a corner."""
    painter = Painter(style)
    picture = Image.fromarray([painter.paint(frame) for frame in frames][-1])
    inset = ImageOps.expand(ImageOps.contain(Image.fromarray(style.image), (INSET, INSET)), 3, "white")
    picture.paste(inset, (GAP, picture.height - inset.height - GAP))
    return picture


def main() -> None:
    with av.open(str(SAMPLE)) as container:
        frames = [frame.to_ndarray(format="rgb24") for frame in itertools.islice(container.decode(video=0), FRAMES)]
    pictures = [Image.fromarray(frames[-1]), *(painted(frames, Style(name)) for name in STYLES)]
    width, height = pictures[0].size
    sheet = Image.new("RGB", (len(pictures) * (width + GAP) - GAP, height), "white")
    for place, picture in enumerate(pictures):
        sheet.paste(picture, (place * (width + GAP), 0))
    sheet.save(OUTPUT, quality=85)


if __name__ == "__main__":
    main()
