"""Whole commands on the real engine."""

import json
from importlib.metadata import version
from pathlib import Path

import numpy as np
import pytest

from stylecam.media.images import read_image, read_image_with_alpha, resize, write_image
from stylecam.style.builtin import DEFAULT, PAINTINGS, SAMPLE
from tests.media.footage import heard_beeps, make_counting_video, read_video
from tests.media.stand_ins import MICROPHONE


@pytest.fixture(scope="module")
def sample():
    return [image for _, image in read_video(SAMPLE)]


def pixels(path):
    return np.array([image for _, image in read_video(path)], np.int16)


def test_version(stylecam):
    assert stylecam("--version").out == f"stylecam {version('stylecam')}\n"


def test_styles_lists_each_painting_and_marks_the_default(stylecam):
    lines = stylecam("styles").out.splitlines()
    assert [line.split()[0] for line in lines] == list(PAINTINGS)
    assert [line.split()[0] for line in lines if "(default)" in line] == [DEFAULT]


def test_with_no_camera_and_no_screen_the_sample_is_recorded_once_and_both_are_said(stylecam, tmp_path):
    result = stylecam("--size 128x128")
    (recording,) = tmp_path.iterdir()
    assert result.status == 0
    assert result.said == [
        "stylecam: no camera found: playing the built-in sample",
        f"stylecam: no screen found: recording to {recording.name} (Ctrl-C stops)",
        f"stylecam: saved {recording.name}",
    ]
    assert read_video(recording)[-1][0] == pytest.approx(read_video(SAMPLE)[-1][0], abs=0.002)


def test_the_sample_repeats_when_more_frames_are_asked_for(stylecam, tmp_path, sample):
    frames = len(sample) + 5
    assert stylecam(f"live --no-window --every-frame --size 64x64 --frames {frames} --stats s.json").status == 0
    assert [path.name for path in tmp_path.iterdir()] == ["s.json"]
    stats = json.loads(Path("s.json").read_text())
    assert (stats["version"], stats["frames"], stats["dropped"]) == (1, frames, 0)
    assert stats["stages_ms"]["decode"] > 0
    assert len(stats["stages_ms"]) > 2
    assert 0 < stats["latency_ms"]["p50"] <= stats["latency_ms"]["p95"]


def test_every_frame_gives_the_same_pixels_each_run_and_each_look_option_changes_them(stylecam):
    def paint(options):
        line = f"live --no-window --every-frame --size 160x160 --frames 6 --record out.mp4 {options}"
        assert stylecam(line).status == 0
        return pixels("out.mp4")

    usual = paint("")
    assert len(usual) == 6
    np.testing.assert_array_equal(paint(""), usual)
    other = next(name for name in PAINTINGS if name != DEFAULT)
    for options in (
        "--seed 1",
        "--strength 0.5",
        "--stroke-size 2",
        "--keep-colors",
        "--region face",
        f"--style {other}",
    ):
        assert np.abs(paint(options) - usual).mean() > 1, options


@pytest.mark.parametrize(
    ("options", "shape", "beeps"), [("", (48, 64), [0.2]), ("--size 96x96 --no-audio", (72, 96), None)]
)
def test_a_file_is_enlarged_and_silenced_only_on_request(stylecam, options, shape, beeps):
    make_counting_video("in.mp4", 12, beeps=[0.2])
    assert stylecam(f"--source in.mp4 --every-frame --no-window --record out.mp4 {options}").status == 0
    assert pixels("out.mp4").shape == (12, *shape, 3)
    assert heard_beeps("out.mp4") == (beeps and pytest.approx(beeps, abs=0.005))


def test_the_default_camera_is_recorded_with_the_named_microphone(stylecam, hardware):
    hardware.add_linux_camera(0)
    hardware.add("plughw:2", MICROPHONE)
    result = stylecam("--no-window --frames 30 --record out.mp4 --microphone 2")
    assert (result.status, result.said) == (0, ["stylecam: saved out.mp4"])
    assert len(read_video("out.mp4")) == 30
    assert heard_beeps("out.mp4")


def test_image_paints_a_picture_and_keeps_its_transparency(stylecam, sample):
    photograph = resize(sample[0], (151, 121))
    alpha = np.tile(np.arange(151, dtype=np.uint8), (121, 1))
    write_image("in.png", photograph, alpha)
    result = stylecam(f"image in.png --style {DEFAULT} -o out.png")
    assert (result.status, result.out) == (0, "")
    assert result.said == ["stylecam: using strokes: it suits any painting"]
    painted, kept = read_image_with_alpha("out.png")
    np.testing.assert_array_equal(kept, alpha)
    assert np.abs(painted.astype(int) - photograph).mean() > 10


def test_image_with_no_strength_is_the_photograph_fitted_into_the_box(stylecam, sample):
    photograph = resize(sample[0], (200, 100))
    write_image("in.png", photograph)
    assert stylecam(f"image in.png --style {DEFAULT} -o out.png --size 100x100 --strength 0").status == 0
    np.testing.assert_allclose(read_image("out.png"), resize(photograph, (100, 50)), atol=1)
