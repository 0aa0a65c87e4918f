"""Running out of memory is one line, whichever library meets it."""

import errno
import io
import json
import subprocess
import sys

import av
import cv2
import numba
import numpy as np
import PIL.Image
import pytest

from stylecam import Painter, Style, StylecamError, stylize, stylize_video
from stylecam.media.clips import Clip
from stylecam.media.images import read_image
from stylecam.media.source import VideoSource
from stylecam.perception.stream import Perception
from stylecam.studio import worker
from tests.media.footage import make_video, numbered
from tests.pictures import terrain

VAST = 2**30  # its square is more than any machine can address
CAPPED = """
import resource, sys
from stylecam.cli import main
if sys.argv[1] == "loaded":
    from stylecam.kernels import warm_up
    from stylecam.methods.loading import kernels_for
    warm_up(only=kernels_for())
cap = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize() + (int(sys.argv[2]) << 20)
resource.setrlimit(resource.RLIMIT_AS, (cap, cap))
main(sys.argv[3:])
"""


def fail(error):
    raise error


SHORTAGES = {
    "numpy": lambda: np.empty((VAST, VAST), np.uint8),
    "opencv": lambda: cv2.resize(np.zeros((2, 2), np.uint8), (VAST, VAST)),
    "numba": lambda: numba.njit(lambda side: np.empty((side, side), np.uint8))(VAST),
    "pyav": lambda: av.error.err_check(-errno.ENOMEM),
    "onnx runtime": lambda: fail(RuntimeError("bfc_arena.cc:376 Failed to allocate memory for requested buffer")),
    "c++": lambda: fail(cv2.error("std::bad_alloc")),
    "system": lambda: fail(OSError(errno.ENOMEM, "Cannot allocate memory")),
}


@pytest.mark.parametrize("shortage", SHORTAGES.values(), ids=SHORTAGES)
def test_each_library_s_way_of_saying_so_is_understood(stylecam, starry, monkeypatch, shortage):
    PIL.Image.fromarray(terrain(64, 64)).save("in.png")
    monkeypatch.setattr(Perception, "see", lambda *arguments, **options: shortage())
    result = stylecam("image in.png --style starry-night -o out.png")
    assert (result.status, result.said) == (1, ["stylecam: out of memory: try a smaller --size"])
    with pytest.raises(StylecamError, match="out of memory: try a smaller picture") as raised:
        stylize(read_image("in.png"), starry)
    assert isinstance(raised.value, MemoryError)


def test_a_file_is_not_blamed_and_only_an_option_that_exists_is_suggested(stylecam, monkeypatch):
    PIL.Image.fromarray(terrain(64, 64)).save("in.png")
    monkeypatch.setattr(PIL.Image, "open", lambda *arguments, **options: SHORTAGES["c++"]())
    result = stylecam("synth -style in.png -guide in.png in.png")
    assert result.said == ["stylecam: out of memory: try smaller pictures, or close other programs"]


@pytest.mark.parametrize("sound_frames", [0, 5])
def test_a_frame_that_finds_no_memory_is_not_passed_over_as_damaged(stylecam, tmp_path, monkeypatch, sound_frames):
    make_video(tmp_path / "in.mp4", map(numbered, range(10)))
    decode, turns = VideoSource._decode, iter(range(1000))
    monkeypatch.setattr(
        VideoSource, "_decode", lambda *given: SHORTAGES["pyav"]() if next(turns) == sound_frames else decode(*given)
    )
    result = stylecam(f"video {tmp_path}/in.mp4 --style starry-night -o out.mp4")
    assert (result.status, result.said) == (1, ["stylecam: out of memory: try a smaller --size"])


def test_a_damaged_length_that_asks_for_gigabytes_is_still_damage(tmp_path):
    path, told = make_video(tmp_path / "in.mp4", map(numbered, range(10))), []
    content = bytearray(path.read_bytes())
    last_length = content.index(b"stsz") + 16 + 4 * 9
    content[last_length : last_length + 4] = (2**30 - 1).to_bytes(4)
    path.write_bytes(content)
    assert len(list(Clip(path).frames(told.append))) >= 9
    assert ["damaged or cut short" in each for each in told] == [True]


def test_a_painting_a_live_frame_and_a_studios_job_say_so_too(starry, tmp_path, monkeypatch, capsys):
    painter, clip = Painter(starry), make_video(tmp_path / "in.mp4", map(numbered, range(3)))
    monkeypatch.setattr(Perception, "see", lambda *arguments, **options: SHORTAGES["opencv"]())
    with pytest.raises(StylecamError, match="out of memory: try smaller frames"):
        painter.paint(terrain(64, 64))
    with pytest.raises(StylecamError, match="out of memory: try a smaller size"):
        stylize_video(clip, tmp_path / "out.mp4", starry)

    order = {
        "source": clip,
        "output": tmp_path / "out.mp4",
        "device": "cpu",
        "painting": starry._path,
        "method": "auto",
    }
    monkeypatch.setattr(sys, "stdin", io.StringIO(json.dumps(order, default=str)))
    monkeypatch.setattr(worker, "_NICENESS", 0)
    monkeypatch.setattr(worker, "_end_with_the_studio", lambda: None)
    worker.main()
    assert json.loads(capsys.readouterr().out.splitlines()[-1]) == {"problem": "out of memory: try a smaller video"}

    monkeypatch.setattr(cv2, "resize", lambda *arguments, **options: SHORTAGES["c++"]())
    with pytest.raises(StylecamError, match="out of memory: try a smaller painting"):
        Style(np.zeros((2000, 2000, 3), np.uint8))


def test_other_faults_are_not_taken_for_it(stylecam, starry, monkeypatch):
    assert stylecam("image bad_alloc.png --style harvest -o out.png").said == ["stylecam: bad_alloc.png: no such file"]
    monkeypatch.setattr(Perception, "see", lambda *arguments, **options: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        stylize(terrain(64, 64), starry)


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces a cap on memory")
@pytest.mark.parametrize(
    ("state", "megabytes", "side"),
    [("bare", 400, 64), ("loaded", 150, 64), ("loaded", 700, 7000)],
    ids=["for the libraries", "for the networks", "for the picture"],
)
def test_under_a_real_cap_there_is_one_line_and_no_crash(tmp_path, state, megabytes, side):
    PIL.Image.new("RGB", (side, side), "teal").save(tmp_path / "in.jpg")
    line = f"{state} {megabytes} image in.jpg --style starry-night --method strokes -o out.jpg"
    result = subprocess.run([sys.executable, "-c", CAPPED, *line.split()], cwd=tmp_path, capture_output=True, text=True)
    assert (result.returncode, result.stderr.count("\n")) == (1, 1), result.stderr
    assert result.stderr.startswith("stylecam: out of memory: ")
    assert [path.name for path in tmp_path.iterdir()] == ["in.jpg"]
