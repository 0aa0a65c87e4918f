"""Faults of real cameras, met through FFmpeg's own reader."""

import errno
import json

import pytest

from tests.media.v4l2 import COMMAND, Machine, built_driver

LIVE = ["live", "--no-window", "--stats", "stats.json", "--frames"]
READ = """
import gc, itertools
camera, frames, kept = cameras.open_default_camera(), [], None
reading = camera.frames(print)
try:
    frames += itertools.islice(reading, int(sys.argv[1]))
except Exception as error:
    kept = error
camera.close()
print(kept, [int(frame.image.mean()) for frame in frames[-3:]])
del camera, frames, kept, reading
gc.collect()
"""


@pytest.fixture(scope="module")
def driver(tmp_path_factory):
    return built_driver(tmp_path_factory.mktemp("driver"))


@pytest.fixture
def machine(driver, tmp_path):
    return Machine(driver, tmp_path)


@pytest.mark.parametrize("pixels", ["YUYV", "RGB3"])
@pytest.mark.parametrize("count", [0, 3, 99], ids=["unread", "closed", "unplugged"])
def test_nothing_of_a_camera_is_used_after_it_is_closed(machine, pixels, count):
    machine.plug(0, pixels, frames=6, frame_error=errno.ENODEV)
    done = machine.run(READ, str(count))
    assert (done.returncode, done.stderr) == (0, "")
    assert ("was lost: no such device" in done.stdout) == (count == 99)


def test_rgb_frames_keep_their_pixels_though_the_driver_reuses_its_buffers(machine):
    machine.plug(0, "RGB3")
    code = READ.replace("frames[-3:]", "frames")
    levels = json.loads(machine.run(code, "12").stdout.removeprefix("None"))
    assert levels == list(range(levels[0], levels[0] + 12 * 8, 8))


def test_painting_goes_on_through_a_camera_that_is_unplugged_again_and_again(machine):
    machine.plug(0, "RGB3", frames=8, frame_error=errno.ENODEV)
    done = machine.run(COMMAND, *LIVE, "12")
    assert done.returncode == 0, done.stderr
    assert "is back" in done.stderr
    assert json.loads((machine.folder / "stats.json").read_text())["frames"] == 12


def test_nodes_that_cannot_stream_are_passed_over(machine):
    for number, code in enumerate([errno.ENOLINK, errno.EPIPE, errno.EIO, errno.EPROTO, errno.ENOSPC] * 6):
        machine.plug(number, start_error=code)
    find = "camera = cameras.open_default_camera(tell=print); print(camera and camera.name)"
    told, found = machine.run(find).stdout.splitlines()
    assert ("link has been severed, nor can 29 more" in told, found) == (True, "None")
    machine.plug(40)
    assert machine.run(find).stdout == "camera dev/video40\n"
    machine.plug(3, start_error=errno.EBUSY)
    assert "video3: busy" in machine.run(find).stderr


@pytest.mark.parametrize(
    "line",
    [
        [*LIVE, "1"],
        [*LIVE, "1", "--source", "0"],
        ["studio", "--no-browser", "--folder", "s", "--source", "0"],
        ["doctor"],
    ],
)
def test_a_camera_that_never_sends_is_given_up_in_words(machine, line):
    machine.plug(0, frames=0)
    done = machine.run(COMMAND, *line)
    assert done.returncode == 1
    assert "camera dev/video0: sent nothing for 2 seconds" in done.stdout + done.stderr


def test_the_next_camera_stands_in_for_a_silent_one_and_doctor_sees_its_picture(machine):
    machine.plug(0, frames=0)
    machine.plug(1)
    (line,) = [each for each in machine.run(COMMAND, "doctor").stdout.splitlines() if each.split()[1] == "camera"]
    assert line.startswith("ok")
    assert "video1 gives 320x240" in line
    assert "video0: sent nothing" in line
