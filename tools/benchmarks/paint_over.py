"""Measure painting over a photograph. Run it on an otherwise idle machine.

    python tools/benchmarks/paint_over.py known        the ninetieth live frame by a colour-mapped first one, in dB
    python tools/benchmarks/paint_over.py dot          how far a dot strays from its landmark, in face sizes
    python tools/benchmarks/paint_over.py steadiness   flicker, mouth and blink, beside those of strokes
    python tools/benchmarks/paint_over.py sheet        six moments of each clip, into --output

Where an artist's painting is needed, a still of the first frame in strokes stands in.
It needs the footage that `--shared` points at.
"""

from __future__ import annotations

import statistics
from argparse import Namespace
from pathlib import Path

import cv2
import numpy as np
from measuring import SCORED_FRAMES, command_line, frames_of, means, print_one
from steadiness import scores

from stylecam import Painter, Style, stylize
from stylecam.media.images import write_image
from stylecam.perception.stream import Perception

CLIPS = ("portrait_1", "portrait_2", "speech_audio", "webcam_glasses", "hands_over_face", "moving_camera_720p")
PAINTING = "langlois-bridge"
MAPS = {
    "negative": lambda image: 255 - image,
    "channels": lambda image: np.ascontiguousarray(image[..., [1, 2, 0]]),
    "rainbow": lambda image: cv2.applyColorMap(cv2.cvtColor(image, cv2.COLOR_RGB2GRAY), cv2.COLORMAP_JET),
    "posterized": lambda image: image // 64 * 85,
}
CHEEK, BLUE = 205, (0, 60, 255)


def clip_at(given: Namespace, name: str) -> Path:
    return given.shared / f"media/clips/{name}.mp4"


def painted(frames: list[np.ndarray], style: Style) -> list[np.ndarray]:
    return list(map(Painter(style).paint, frames))


def known(given: Namespace) -> dict:
    """The least and the mean over the clips."""
    found: dict[str, list[float]] = {name: [] for name in MAPS}
    for clip in CLIPS:
        frames = frames_of(clip_at(given, clip), 90)
        for name, mapped in MAPS.items():
            last = painted(frames, Style(mapped(frames[0]), painted_from=frames[0]))[-1]
            found[name].append(cv2.PSNR(last, mapped(frames[-1])))
    return {name: f"{min(each):.1f} {statistics.mean(each):.1f}" for name, each in found.items()}


def dot(given: Namespace) -> dict:
    """The landmark is found afresh in every tenth frame, so that it does not share the tracker's errors."""
    found = {}
    for clip in CLIPS[:4]:
        frames = frames_of(clip_at(given, clip), 195)
        face, painting = Perception().see(frames[0]).faces[0], frames[0].copy()
        cv2.circle(painting, np.rint(face.points[CHEEK]).astype(int).tolist(), round(0.03 * face.size), BLUE, -1)
        strays, ways = [], []
        for frame, picture in list(zip(frames, painted(frames, Style(painting, painted_from=frames[0])), strict=True))[
            ::10
        ]:
            spot = Perception().see(frame).faces[0].points[CHEEK]
            blue = np.argwhere(np.abs(picture - np.array(BLUE)).max(axis=2) < 60).mean(axis=0)[::-1]
            strays.append(np.hypot(*(blue - spot)) / face.size)
            ways.append(np.hypot(*(spot - face.points[CHEEK])) / face.size)
        found[clip] = {"mean": f"{np.mean(strays):.3f}", "most": f"{max(strays):.3f}", "moved": f"{max(ways):.2f}"}
    return found


def over_first(frames: list[np.ndarray]) -> Style:
    return Style(stylize(frames[0], PAINTING), painted_from=frames[0])


def steadiness(given: Namespace) -> dict:
    found = {}
    for way in ("paint-over", "strokes"):
        clips = (frames_of(clip_at(given, clip), SCORED_FRAMES) for clip in CLIPS[:4])
        scored = [
            scores(each, painted(each, Style(PAINTING) if way == "strokes" else over_first(each))) for each in clips
        ]
        found[way] = {}
        for name in ("input_flicker", "flicker", "worst_pop", "detail_kept", "mouth", "blink"):
            found[way] |= means([{name: each[name]} for each in scored if name in each])
    return found


def sheet(given: Namespace) -> dict:
    rows = []
    for clip in CLIPS:
        frames = frames_of(clip_at(given, clip), SCORED_FRAMES)
        row = np.hstack(painted(frames, over_first(frames))[:: SCORED_FRAMES // 6])
        rows.append(cv2.resize(row, (2400, 2400 * len(row) // row.shape[1]), interpolation=cv2.INTER_AREA))
    write_image(given.output, np.vstack(rows))
    return {"written": str(given.output)}


if __name__ == "__main__":
    print_one(command_line(__doc__), known, dot, steadiness, sheet)
