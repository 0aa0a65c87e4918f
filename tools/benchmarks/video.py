"""Measure `stylecam video`. Run it on an otherwise idle machine.

    python tools/benchmarks/video.py pairs       time beside the live engine's, and the scores of both
    python tools/benchmarks/video.py claims      flicker with and without propagation and the confidence term
    python tools/benchmarks/video.py recovery    a known filter, recovered from two keyframes, beside plain warping
    python tools/benchmarks/video.py flow        flow and occlusions against Sintel's truth
    python tools/benchmarks/video.py memory      peak memory at ten times the length

It needs the `bench` dependency group, and the footage that `--shared` points at.
"""

from __future__ import annotations

import itertools
import json
import shutil
import subprocess
import sys
import tempfile
import time
import warnings
from contextlib import closing
from pathlib import Path

import av
import cv2
import numpy as np
from measuring import PAIRS, SCORED_FRAMES, STYLECAM, command_line, frames_of, live_stats, peak_bytes, timed_pair
from steadiness import scores_of_files

from stylecam import Style, stylize, stylize_video
from stylecam.media.images import read_image, write_image
from stylecam.media.mp4 import Mp4Writer
from stylecam.perception.dense_flow import DenseFlow, flow_view

CLIPS = {**PAIRS, "street_cuts.mp4": "paintings/starry_night.jpg", "moving_camera_720p.mp4": "paintings/scream.jpg"}


def saved(frames: list[np.ndarray] | dict[int, np.ndarray], folder: Path) -> Path:
    folder.mkdir()
    for number, frame in frames.items() if isinstance(frames, dict) else enumerate(frames):
        write_image(folder / f"{number:06d}.png", frame)
    return folder


def encoded(frames: list[np.ndarray], path: Path, rate: float) -> Path:
    with closing(Mp4Writer(path, frames[0].shape[1::-1], rate, 0, sound=False)) as writer:
        for number, frame in enumerate(frames):
            writer.write_frame(frame, number / rate)
    return path


def opening_of(clip: Path, path: Path) -> Path:
    """A little more of the clip than is scored, not encoded again."""
    with av.open(str(clip)) as whole, av.open(str(path), "w") as part:
        stream = part.add_stream_from_template(whole.streams.video[0])
        for packet in itertools.islice(whole.demux(video=0), SCORED_FRAMES + 8):
            packet.stream = stream
            part.mux(packet)
    return path


def video_command(source: Path, style: Path, output: Path, *options: object) -> list[str]:
    return [*STYLECAM, "video", *map(str, [source, "--style", style, "-o", output, *options])]


def seconds_to_paint(source: Path, style: Style, output: Path) -> float:
    """From the first report of progress."""
    reports: list[float] = []
    stylize_video(source, output, style, size=(640, 640), progress=lambda *_: reports.append(time.perf_counter()))
    return time.perf_counter() - reports[0]


def pairs(shared: Path, scratch: Path, only: list[str]) -> dict:
    """Times leave out each program's start, and take in decoding and encoding."""
    figures = {}
    for name in only or CLIPS:
        source = opening_of(shared / "media/clips" / name, scratch / f"in-{name}")
        style = shared / "media" / CLIPS[name]
        live = live_stats(source, style, scratch, "--every-frame", "--record", scratch / f"live-{name}")
        milliseconds = 1000 * seconds_to_paint(source, Style(style), scratch / name) / live["frames"]
        figures[name] = {"video_ms": round(milliseconds), "times_live": round(milliseconds * live["fps"] / 1000, 2)}
        print(name, figures[name], file=sys.stderr, flush=True)
    for name, own in figures.items():
        source = scratch / f"in-{name}"
        own |= {"live": scores_of_files(source, scratch / f"live-{name}"), **scores_of_files(source, scratch / name)}
        if own["flicker"] > own["input_flicker"]:  # how much of it is the paint's, and how much the file's?
            stylize_video(source, scratch / "frames", Style(shared / "media" / CLIPS[name]), size=(640, 640))
            own["as_png"] = scores_of_files(source, scratch / "frames")
            shutil.rmtree(scratch / "frames")
        print(name, own, file=sys.stderr, flush=True)
    return figures


def claims(shared: Path, scratch: Path, only: list[str]) -> dict:
    style, figures = shared / "media/paintings/starry_night.jpg", {}
    painting = Style(style)
    for name in only or ("speech_audio.mp4", "moving_camera_720p.mp4"):
        frames = frames_of(shared / "media/clips" / name, 20, 512)
        source, output = saved(frames, scratch / name), scratch / "out.mp4"
        encoded([stylize(frame, painting, method="split-match") for frame in frames], output, 24)
        figures[name] = {"split-match, frame by frame": scores_of_files(source, output)["flicker"]}
        for label, options in {
            "split-match, propagated": ["split-match"],
            "texture, no confidence term": ["texture", "--temporal-weight", 0],
            "texture": ["texture"],
        }.items():
            subprocess.run(video_command(source, style, output, "--method", *options), check=True)
            figures[name][label] = scores_of_files(source, output)["flicker"]
    return figures


def inked(frame: np.ndarray) -> np.ndarray:
    """The filter to be recovered: flat false colours, with dark lines on the edges."""
    smooth = cv2.bilateralFilter(cv2.cvtColor(frame, cv2.COLOR_RGB2GRAY), 7, 30, 5)
    # In floats: the Laplacian of rounded levels is mostly noise, which only a blur comes near.
    lines = np.clip(cv2.Laplacian(cv2.GaussianBlur(smooth.astype(np.float32), (0, 0), 1.5), cv2.CV_32F) / 3, 0, 1)
    return (cv2.applyColorMap(smooth, cv2.COLORMAP_VIRIDIS) * (1 - 0.8 * lines[..., None])).astype(np.uint8)


def warped(frames: list[np.ndarray], key: np.ndarray) -> list[np.ndarray]:
    views, flow, results = (
        [flow_view(cv2.cvtColor(each, cv2.COLOR_RGB2GRAY)) for each in frames],
        DenseFlow("dis"),
        [key],
    )
    for before, now in itertools.pairwise(views):
        results.append(flow.link(now, before).trace().carry(results[-1], cv2.INTER_CUBIC))
    return results


def recovery(shared: Path, scratch: Path, only: list[str]) -> dict:
    """Mean PSNR, in decibels, of the 48 frames between two keyframes."""
    figures = {}
    for name in only or ("portrait_2.mp4", "hands_over_face.mp4", "moving_camera_720p.mp4"):
        frames = frames_of(shared / "media/clips" / name, 90)[40:]
        truth, last = [inked(frame) for frame in frames], len(frames) - 1
        keys = saved({0: truth[0], last: truth[last]}, scratch / f"keys-{name}")
        stylize_video(saved(frames, scratch / name), scratch / "out", keyframes=keys)
        forward = warped(frames, truth[0])
        both = zip(forward, warped(frames[::-1], truth[last])[::-1], strict=True)
        results = {
            "propagated": [read_image(path) for path in sorted((scratch / "out").iterdir())],
            "warped from the first": forward,
            "warped and cross-faded": [
                cv2.addWeighted(a, 1 - n / last, b, n / last, 0) for n, (a, b) in enumerate(both)
            ],
        }
        figures[name] = {
            label: round(np.mean(list(map(cv2.PSNR, result[1:last], truth[1:last]))), 1)
            for label, result in results.items()
        }
    return figures


def flow(shared: Path, scratch: Path, only: list[str]) -> dict:
    figures = {}
    for folder, kind in itertools.product(sorted((shared / "media/flow").iterdir()), ("dis", "deepflow")):
        first, second, hidden = (cv2.imread(str(folder / f"{name}.png"), 0) for name in ("first", "second", "occluded"))
        views, size, start = (flow_view(first), flow_view(second)), first.shape[::-1], time.perf_counter()
        link = DenseFlow(kind).link(*views)
        milliseconds = round(1000 * (time.perf_counter() - start))
        errors = np.linalg.norm(link.trace().at(size) - cv2.readOpticalFlow(str(folder / "truth.flo")), axis=2)
        lost = cv2.resize((link.judged(*views).reliability == 0).view(np.uint8), size, interpolation=0)
        figures[f"{folder.name}, {kind}"] = {
            "ms": milliseconds,
            "endpoint_error": round(float(errors[hidden == 0].mean()), 2),
            "occlusions_found": round(lost[hidden > 0].mean(), 2),
            "false_alarms": round(lost[hidden == 0].mean(), 3),
        }
    return figures


def memory(shared: Path, scratch: Path, only: list[str]) -> dict:
    """Of a clip played forwards and backwards, again and again."""
    clip, style = timed_pair(shared)
    frames, figures = frames_of(clip, SCORED_FRAMES // 2, 320), {}
    for loops in (1, 10):
        source = encoded((frames + frames[::-1]) * loops, scratch / "looped.mp4", 25)
        peak = peak_bytes(video_command(source, style, scratch / "out.mp4"), every=0.05)
        figures[f"{loops * SCORED_FRAMES} frames"] = {"peak_mb": round(peak / 1e6)}
    return figures


def main() -> None:
    measures = {each.__name__: each for each in (pairs, claims, recovery, flow, memory)}
    parser = command_line(__doc__)
    parser.add_argument("measure", choices=measures)
    parser.add_argument("clips", nargs="*", help="for the first three measures: these instead of the usual ones")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch, warnings.catch_warnings(action="ignore"):
        print(json.dumps(measures[arguments.measure](arguments.shared, Path(scratch), arguments.clips), indent=2))


if __name__ == "__main__":
    main()
