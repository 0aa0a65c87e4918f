"""Paints some of the gathered portraits with stylecam, to teach the network paintings. They keep their labels.

python tools/training/parts/paint.py WORK
"""

from __future__ import annotations

import sys
from itertools import cycle
from pathlib import Path

from stylecam import Style, stylize
from stylecam.media.images import write_image
from stylecam.style.builtin import PAINTINGS

EVERY = 6


def main(work: Path) -> None:
    (work / "painted").mkdir(exist_ok=True)
    portraits = sorted(path for path in (work / "pictures").iterdir() if path.name.startswith(("congress", "london")))
    for path, style in zip(portraits[::EVERY], cycle([Style(name) for name in PAINTINGS]), strict=False):
        if not (painted := work / "painted" / path.name).exists():
            write_image(painted, stylize(path, style, method="strokes"))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
