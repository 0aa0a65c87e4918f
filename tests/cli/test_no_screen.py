"""A camera and a microphone are opened only for an output that the user has named."""

import pytest

from stylecam.media.opening import open_file
from stylecam.media.source import Kind
from tests.media.footage import make_counting_video, read_video
from tests.media.stand_ins import MICROPHONE


@pytest.fixture(autouse=True)
def devices(hardware):
    hardware.add_linux_camera(0)
    hardware.add("default", MICROPHONE)


def test_the_bare_command_records_the_sample_and_says_what_to_type(stylecam, hardware, tmp_path):
    result = stylecam("--size 64x64 --frames 3")
    (recording,) = tmp_path.iterdir()
    assert (result.status, hardware.opened, len(read_video(recording))) == (0, [], 3)
    assert "the camera stays closed: add --record" in result.said[0]


@pytest.mark.parametrize("options", ["--source 0", "--source webcam", "--no-window", "--microphone default"])
def test_a_camera_with_nowhere_to_go_is_refused_unopened(options, stylecam, hardware, tmp_path):
    result = stylecam(f"{options} --frames 3")
    assert (result.status, hardware.opened, list(tmp_path.iterdir())) == (1, [], [])
    (line,) = result.said
    assert "--record" in line


def test_figures_of_a_camera_come_without_a_recording_of_it(stylecam, hardware, tmp_path):
    assert stylecam("--frames 3 --stats s.json").status == 0
    assert {driver for driver, *_ in hardware.opened} == {"v4l2"}
    assert [path.name for path in tmp_path.iterdir()] == ["s.json"]


def test_a_file_is_recorded_unasked_but_not_a_live_stream(stylecam, tmp_path, monkeypatch):
    def as_stream(name, box):
        source = open_file(tmp_path / name, box)
        source.kind = Kind.STREAM
        return source

    make_counting_video("in.mp4", 3)
    assert stylecam("--source in.mp4").status == 0
    monkeypatch.setattr("stylecam.realtime.live_run.open_source", as_stream)
    assert "no screen found to show it on: add --record" in stylecam("--source in.mp4").said[0]
    assert len(list(tmp_path.glob("stylecam-*.mp4"))) == 1
