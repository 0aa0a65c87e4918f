import errno
import subprocess
import sys

import pytest

from stylecam.media.images import write_image
from tests.media.footage import make_counting_video, numbered

CASES = {
    "paint": "No such command",
    "--bogus": "--bogus",
    "live --source gone.mp4": "gone.mp4: no such file",
    "live --source 3": "no such camera",
    "live --source=": "--source is empty",
    "live --source notes.txt --record older.mp4": "notes.txt: not a video",
    "live --source in.mp4 --style gone.png": "gone.png: no such file",
    "live --source in.mp4 --style notes.txt --record older.mp4": "notes.txt: not a picture",
    "live --style no-such-painting --stats new.json": "no-such-painting",
    "live --source in.mp4 --record in.mp4": "in.mp4: is also an input",
    "live --source in.mp4 --style in.png --stats in.png": "in.png: is also an input",
    "live --record gone/out.mp4": "no folder gone",
    "live --record out.gif": "must end in",
    "live --record out.mp4 --stats out.mp4": "same file",
    "live --stats .": "is a folder",
    "live --size 640": "--size",
    "live --size 0x0": "--size",
    "live --frames 0": "--frames",
    "live --strength 2": "strength",
    "live --strength nan": "strength",
    "live --stroke-size 0": "stroke size",
    "live --seed -1": "seed",
    "live --region hair": "--region",
    "live --microphone usb --no-audio": "cannot be used together",
    "live --source in.mp4 --microphone usb": "--microphone needs a camera",
    "image": "IN",
    "image in.png -o out.png": "--style",
    "image gone.png --style in.png -o out.png": "gone.png: no such file",
    "image in.mp4 --style in.png -o out.png": "in.mp4: not a picture",
    "image in.png --style notes.txt -o out.png": "notes.txt: not a picture",
    "image in.png --style in.png -o in.png": "also an input",
    "image in.png --style in.png -o out.xyz": "must end in",
}


@pytest.mark.parametrize("line", CASES)
def test_bad_input_is_one_line_naming_the_cause_and_changes_no_file(stylecam, tmp_path, line):
    make_counting_video(tmp_path / "in.mp4", 2)
    write_image("in.png", numbered(5))
    (tmp_path / "notes.txt").write_text("hello")
    (tmp_path / "older.mp4").write_text("precious")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    result = stylecam(line)
    assert result.status in (1, 2)
    assert result.out == ""
    (said,) = result.said
    assert CASES[line] in said
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_a_busy_camera_is_an_error_not_a_reason_to_play_the_sample(stylecam, hardware):
    node = hardware.add_linux_camera(0, refuse=lambda options: errno.EBUSY)
    result = stylecam("--record out.mp4")
    assert (result.status, result.said) == (1, [f"stylecam: camera {node}: busy: another program is using it"])


@pytest.mark.parametrize(("line", "cause"), [("--every-frame", "needs a file"), ("--microphone usb", "microphone usb")])
def test_what_a_camera_cannot_do_is_refused(stylecam, hardware, line, cause):
    hardware.add_linux_camera(0)
    result = stylecam(f"{line} --record out.mp4")
    assert result.status == 1
    assert [cause in said for said in result.said] == [True]


@pytest.mark.parametrize("line", ["--help", "live --source gone.mp4", "image gone.png --style a -o out.png"])
def test_help_and_missing_files_do_not_wait_for_the_engine(tmp_path, line):
    command = [sys.executable, "-X", "importtime", "-m", "stylecam", *line.split()]
    imports = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True).stderr.split()
    assert "stylecam.cli.commands" in imports
    assert not {"mediapipe", "numba"} & set(imports)
