"""Full disks, read-only folders, signals and vast pictures: one line is said, and nothing is lost."""

import io
import os
import shutil
import signal
import struct
import subprocess
import sys
import tempfile
import zlib
from contextlib import contextmanager
from pathlib import Path

import av
import numpy as np
import PIL.Image
import pytest

from stylecam.media.images import read_image_with_alpha, write_image
from stylecam.media.joined_mp4 import JoinedMp4
from stylecam.media.mp4 import Mp4Writer
from stylecam.offline.video import job, spread
from tests.media.footage import make_counting_video, make_video, read_video
from tests.media.stand_ins import CAMERA
from tests.pictures import shifted, terrain

resource = pytest.importorskip("resource", reason="needs POSIX limits and signals")
IMAGE = "image in.png --style harvest --method quilt -o"
VIDEO = "video in.mp4 --keyframes keys -o"


@pytest.fixture
def files(stylecam):
    picture = terrain(256, 128)
    write_image("in.png", picture)
    make_video("in.mp4", [shifted(picture, n, 0) for n in range(6)], beeps=[0.1])
    Path("keys").mkdir()
    for number in (0, 2, 5):
        write_image(f"keys/{number}.png", 255 - shifted(picture, number, 0))
    for name in ("old.png", "old.mp4"):
        Path(name).write_text("precious")


def everything():
    return {path: path.is_file() and path.read_bytes() for path in Path().rglob("*")}


@contextmanager
def room_for(size):
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)


@pytest.mark.parametrize(
    ("line", "spooled"),
    [(f"{IMAGE} old.png", False), (f"{VIDEO} old.mp4", False), (f"{VIDEO} old.mp4", True), (f"{VIDEO} frames", False)],
)
def test_a_disk_that_fills_is_one_line_and_spares_the_older_file(stylecam, files, monkeypatch, line, spooled):
    monkeypatch.setattr(spread, "_KEPT_PIXELS", 0 if spooled else 20e6)
    assert stylecam(line.replace("-o ", "-o new-")).status == 0  # so that every cache is written
    before = everything()
    with room_for(3000):
        result = stylecam(line)
    assert result.status == 1
    assert ["cannot be written: file too large" in said for said in result.said] == [True]
    assert everything() == before


@contextmanager
def unprivileged():
    """Permissions do not bind root."""
    user = os.geteuid()
    os.seteuid(user or 65534)
    try:
        yield
    finally:
        os.seteuid(user)


@pytest.mark.parametrize(
    "line", [f"{IMAGE} out.png", f"{VIDEO} out.mp4", f"{VIDEO} frames", "--source in.mp4 --record out.mp4"]
)
def test_a_read_only_folder_is_found_before_the_work_starts(stylecam, files, monkeypatch, line):
    monkeypatch.setattr("stylecam.kernels.warm_up", lambda *_: pytest.fail("the work was begun"))
    stylecam(line.replace(" out", " gone/out").replace(" frames", " gone/frames"))  # so that all is imported
    with tempfile.TemporaryDirectory() as folder:
        shutil.copytree(".", folder, dirs_exist_ok=True)
        Path(folder).chmod(0o555)
        monkeypatch.chdir(folder)
        with unprivileged():
            result = stylecam(line)
        monkeypatch.undo()
    assert (result.status, result.said) == (1, [f"stylecam: {line.split()[-1]}: cannot be written: permission denied"])


def test_sigterm_while_a_picture_is_written_leaves_the_older_one(stylecam, files, monkeypatch):
    def write(path, content):
        path.write_text("half")
        if len(content) > 1:  # or it is only a trial of the folder
            signal.raise_signal(signal.SIGTERM)

    before, handler = everything(), signal.getsignal(signal.SIGTERM)
    monkeypatch.setattr(Path, "write_bytes", write)
    result = stylecam(f"{IMAGE} old.png")
    assert (result.status, result.said, everything()) == (143, [], before)
    assert signal.getsignal(signal.SIGTERM) == handler


@pytest.mark.parametrize(("kind", "step", "resumed"), [(Mp4Writer, "write_frame", 3), (JoinedMp4, "copy_frame", 6)])
def test_after_sigterm_a_video_goes_on_where_it_stopped(stylecam, files, monkeypatch, kind, step, resumed):
    def ended_at_the_fifth(writer, frame, time):
        if time > 3.5 / 30:
            signal.raise_signal(signal.SIGTERM)
        usual(writer, frame, time)

    usual = getattr(kind, step)
    monkeypatch.setattr(job, "_CHECKPOINT", 2)
    with monkeypatch.context() as patch:
        patch.setattr(kind, step, ended_at_the_fifth)
        assert stylecam(f"{VIDEO} old.mp4").status == 143
    assert Path("old.mp4").read_text() == "precious"
    assert stylecam(f"{VIDEO} old.mp4").said[0] == f"stylecam: going on from frame {resumed}"
    assert len(read_video("old.mp4")) == 6
    assert not list(Path().glob(".*"))


def test_frames_never_replace_inputs_that_are_reached_by_links(stylecam, files):
    for folder in ("frames", "links"):
        Path(folder).mkdir()
    for number in range(6):
        shutil.copy("in.png", f"frames/{number:06d}.png")
        Path(f"links/{number}.png").symlink_to(f"../frames/{number:06d}.png")
    assert "frames: holds an input" in stylecam("video links --keyframes keys -o frames").said[0]


def test_live_spares_a_source_given_as_an_address_and_a_paintings_corrections(stylecam, files):
    Path("in.png.stylecam.json").write_text('{"version": 1, "portrait": false}')
    before, source = everything(), Path("in.mp4").resolve().as_uri()
    for output in ("--record in.mp4", "--stats in.png.stylecam.json"):
        assert "is also an input" in stylecam(f"--source {source} --style in.png --no-window {output}").said[0]
    assert everything() == before


def test_live_reconnects_to_a_camera_that_drops_out(stylecam, hardware):
    node = hardware.add_linux_camera(0, graph=CAMERA + ",trim=end_frame=3")
    result = stylecam("--no-window --no-audio --frames 4 --record out.mp4")
    assert result.status == 0
    assert result.said[:2] == [
        f"stylecam: camera {node}: the camera stopped sending pictures; reconnecting",
        f"stylecam: camera {node} is back",
    ]
    assert len(read_video("out.mp4")) >= 4


@pytest.mark.parametrize("options", ["--method texture", "--method quilt --keep-colors"])
def test_a_video_that_changes_size_and_is_cut_short_is_painted_as_far_as_it_goes(stylecam, options):
    Path("frames").mkdir()
    parts = [make_counting_video(f"{size[0]}.ts", 3, size) for size in [(64, 48), (96, 32)]]
    Path("in.ts").write_bytes(b"".join(Path(part).read_bytes() for part in parts)[:-100])
    result = stylecam(f"video in.ts --style harvest {options} -o out.mp4")
    assert result.status == 0
    assert [image.shape for _, image in read_video("out.mp4")][:5] == [(48, 64, 3)] * 5


@pytest.mark.parametrize("size", [(1, 1), (40_000, 30), (301, 203)])
def test_a_photograph_of_any_shape_keeps_its_size_and_its_transparency(stylecam, size):
    alpha = np.broadcast_to(np.linspace(0, 254, size[0]).astype(np.uint8), size[::-1]).copy()
    write_image("in.png", np.array(PIL.Image.fromarray(terrain(256, 128)).resize(size)), alpha)
    assert stylecam(f"{IMAGE} out.png").status == 0
    np.testing.assert_array_equal(read_image_with_alpha("out.png")[1], alpha)


def claiming(ending, side, **options):
    """A small picture whose header says that it is `side` pixels square."""
    PIL.Image.new("RGBA" if options else "RGB", (77, 77)).save(file := io.BytesIO(), ending, **options)
    data = file.getvalue()
    if ending == "png":
        header = b"IHDR" + struct.pack(">II", side, side) + data[24:29]
        return data[:12] + header + struct.pack(">I", zlib.crc32(header)) + data[33:]
    if options.get("lossless"):
        return data[:21] + struct.pack("<I", (side - 1) * (1 + (1 << 14))) + data[25:]
    if options:
        return data.replace(b"L\0\0L\0\0", (side - 1).to_bytes(3, "little") * 2, 1)
    if ending == "tiff":
        return data.replace(struct.pack("<HII", 4, 1, 77), struct.pack("<HII", 4, 1, side))
    form = {"jpeg": ">HH", "webp": "<HH", "gif": "<HH", "bmp": "<II", "avif": ">II"}[ending]
    return data.replace(struct.pack(form, 77, 77), struct.pack(form, side, side))


CAPPED = """
import resource, sys
resource.setrlimit(resource.RLIMIT_AS, (2 << 30,) * 2)
from stylecam.cli.commands import run
for line in sys.argv[1:]:
    assert run(line.split()) == 1
assert "numba" not in sys.modules
print(*(line.split()[1] for line in open("/proc/self/status") if line.startswith("VmHWM")))
"""


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces a cap on memory")
def test_what_is_past_the_limits_is_refused_before_it_is_decoded(tmp_path):
    vast = {f"a.{each}": claiming(each, 16_000) for each in ("png", "jpeg", "webp", "gif", "bmp", "tiff", "avif")}
    vast |= {"b.webp": claiming("webp", 16_000, lossless=True), "c.webp": claiming("webp", 16_000, quality=50)}
    for name, data in vast.items():
        (tmp_path / name).write_bytes(data)
    with av.open(tmp_path / "a.mov", "w") as container:
        stream = container.add_stream("png", 1, width=77, height=77, pix_fmt="rgb24")
        packet = av.Packet(vast["a.png"])
        packet.stream, packet.pts, packet.dts = stream, 0, 0
        container.mux(packet)
    (tmp_path / "b.mov").write_bytes((tmp_path / "a.mov").read_bytes().replace(b"\0M\0M", b"\x3e\x80" * 2))
    PIL.Image.new("L", (7000, 7000)).save(tmp_path / "b.jpeg")
    lines = [f"image {name} --style harvest -o out.png" for name in vast]
    lines += [f"video {name} --style harvest -o out.mp4" for name in ("b.mov", "a.gif", "a.png", "b.jpeg")]
    result = subprocess.run([sys.executable, "-c", CAPPED, *lines], cwd=tmp_path, capture_output=True, text=True)
    assert ["too large: the limit is" in said for said in result.stderr.splitlines()] == [True] * len(lines), (
        result.stderr
    )
    assert int(result.stdout) < 400_000  # kilobytes; one such picture takes a million


def test_a_missing_system_library_is_named_in_one_line(tmp_path):
    (tmp_path / "cv2.py").write_text("raise ImportError('libGL.so.1: cannot open shared object file: No such file')")
    run = subprocess.run(
        [sys.executable, "-m", "stylecam", "--no-window"], cwd=tmp_path, capture_output=True, text=True
    )
    assert run.returncode == 1
    assert run.stderr.startswith("stylecam: the system lacks libGL.so.1;")
    assert run.stderr.count("\n") == 1
