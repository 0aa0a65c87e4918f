"""Measure FaceStyle's guides beside its synthesis, at 768x1024 and at a tenth of the pixels.

    python tools/benchmarks/facestyle.py --shared DIR

Run it on an otherwise idle machine.
"""

from __future__ import annotations

import json
import statistics
import time
import tracemalloc
from collections.abc import Callable
from functools import partial

from measuring import command_line

from stylecam import Style
from stylecam.guides.facestyle import face_guides
from stylecam.media.images import read_image, resize
from stylecam.methods.facestyle.portraits import painted_portrait, photographed_portrait
from stylecam.methods.facestyle.settings import FaceStyleSettings
from stylecam.methods.facestyle.weights import weighted
from stylecam.methods.synthesis import synthesize
from stylecam.perception.stream import Perception

SIZES = ((243, 324), (768, 1024))
ROUNDS = 5


def cost(work: Callable[[], object]) -> dict[str, float]:
    work()
    tracemalloc.start()
    work()
    peak, seconds = tracemalloc.get_traced_memory()[1], []
    tracemalloc.stop()
    for _ in range(ROUNDS):
        start = time.perf_counter()
        work()
        seconds.append(time.perf_counter() - start)
    return {"seconds": round(statistics.median(seconds), 3), "megabytes": round(peak / 1e6, 1)}


def main() -> None:
    parser = command_line(__doc__)
    media = parser.parse_args().shared / "media"
    painting = painted_portrait(Style(media / "portrait_styles/het.png"))
    scene = Perception().see(resize(read_image(media / "faces/london/001_03.jpg")[60:660, 159:609], SIZES[-1]))
    figures = {}
    for size in SIZES:
        make = partial(face_guides, painting.resized(size), photographed_portrait(scene, size))
        guides = make()
        paint = partial(synthesize, guides.painting.image, weighted(guides, FaceStyleSettings()), start=guides.places)
        figures["{}x{}".format(*size)] = {"guides": cost(make), "synthesis": cost(paint)}
    print(json.dumps(figures, indent=2))


if __name__ == "__main__":
    main()
