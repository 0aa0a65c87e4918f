"""Make the bundled sample clip by animating a public-domain portrait: it sways, nods and blinks, and loops.

    python tools/make_sample.py

The portrait is the US Navy's photograph of Grace Hopper, from matplotlib's sample data.
"""

from __future__ import annotations

import av
import numpy as np
from matplotlib.cbook import get_sample_data

from stylecam.arrays import Array, Image, pixel_grid, ramp, resized, sampled, size_of
from stylecam.media.images import read_image
from stylecam.models import face as mesh
from stylecam.models.face import Face
from stylecam.style.builtin import SAMPLE
from stylecam.style.sitter import find_sitter

SIZE = (544, 640)
RATE, FRAMES = 30, 150
BLINKS = (0.3, 0.8)  # when, as shares of the clip


def bump(grid: Array, centre: Array, width: float, height: float) -> Array:
    offset = (grid - centre) / (width, height)
    return np.exp(-np.sum(offset**2, axis=2, keepdims=True))


def posed(portrait: Image, face: Face, phase: float) -> Image:
    """The portrait at `phase`, from 0 to 1, of its movement."""
    turn = 2 * np.pi * phase
    grid = pixel_grid(SIZE)
    middle = np.divide(SIZE, 2)
    places = middle + (grid - middle) * (0.94 - 0.015 * np.cos(turn)) + (6 * np.sin(turn), 0)

    neck = face.points[mesh.CHIN] + (0, 0.2 * face.size)
    distance = np.linalg.norm((places - face.centre + (0, 0.2 * face.size)) / face.size, axis=2, keepdims=True)
    roll = 0.06 * np.sin(turn + 1) * (places - neck)[..., ::-1] * (-1, 1)
    places = places + ramp(distance, 1.4, 0.7) * roll
    nod = np.array([0.035 * np.sin(2 * turn), 0.02 * np.sin(3 * turn)]) * face.size
    places = places + bump(places, face.points[mesh.NOSE_TIP], 0.4 * face.size, 0.5 * face.size) * nod

    shut = sum(np.exp(-(((phase - moment) * FRAMES / 2.5) ** 2)) for moment in BLINKS)
    for eye in mesh.EYES:
        outline = face.points[eye]
        width, height = np.ptp(outline, axis=0)
        places = places - bump(places, outline.mean(axis=0), 0.55 * width, 0.8 * height) * (0, 0.9 * height * shut)
    return sampled(portrait, places.astype(np.float32))


def main() -> None:
    portrait = resized(read_image(get_sample_data("grace_hopper.jpg", asfileobj=False)), SIZE)
    face = find_sitter(portrait).face
    with av.open(str(SAMPLE), "w") as container:
        stream = container.add_stream("libx264", RATE, options={"crf": "21", "preset": "slow"})
        stream.width, stream.height = size_of(portrait)
        for index in range(FRAMES):
            container.mux(stream.encode(av.VideoFrame.from_ndarray(posed(portrait, face, index / FRAMES))))
        container.mux(stream.encode())


if __name__ == "__main__":
    main()
