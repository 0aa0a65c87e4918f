"""The real window and real key presses, over the fake engine in a process of its own."""

import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from stylecam.media.images import read_image
from tests.media.footage import make_video, read_video
from tests.realtime.desktop import virtual_desktop
from tests.realtime.fakes import wait_until

PROGRAM = """
import sys
from pathlib import Path
from stylecam.media.opening import open_file
from stylecam.realtime.controls import Controls
from stylecam.realtime.notices import Notices
from stylecam.realtime.session import Session
from stylecam.media.pixels import Box
from stylecam.realtime.window.screen import connect_to_screen
from stylecam.realtime.window.view import MirrorWindow
from tests.realtime.fakes import Rig

assert connect_to_screen()
source = open_file(Path("in.mp4"))
rig, notices = Rig(source, repeat=True), Notices(lambda text: None)
rig.write = lambda painted: Path("shown").touch() if window.is_shown else Path("shown").unlink(missing_ok=True)
session = Session(Box((640, 640)), notices.tell)
session.capture = rig.capture
window = MirrorWindow(Controls(rig.switcher, session, notices))
window.show(lambda: rig.run(session, window), session.stop)
session.disconnect()
print(rig.renderer.settings.region, rig.renderer.settings.keep_colors, rig.renderer.settings.background)
"""
# The footage is green on the left and black on the right; the first style sets red to 200, the second to 90.
GREEN_PAINTED, BLACK_PAINTED = (200, 255, 0), (200, 0, 0)
PLACE_OF_C, PLACE_OF_Q = "54", "24"  # X's key codes


@pytest.fixture
def desktop():
    with virtual_desktop() as desktop:
        yield desktop


@pytest.fixture
def program(desktop, tmp_path):
    footage = np.zeros((360, 480, 3), np.uint8)
    footage[:, :240, 1] = 255
    make_video(tmp_path / "in.mp4", [footage] * 5, rate=15)
    environment = {**desktop.environment, "PYTHONPATH": str(Path(__file__).parents[2])}
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
    with subprocess.Popen([sys.executable, "-c", PROGRAM], cwd=tmp_path, env=environment, **pipes) as process:
        try:
            desktop.find_window()
            wait_until(lambda: sides_are(desktop.screenshot(), BLACK_PAINTED, GREEN_PAINTED))
            yield process
        finally:
            process.kill()


def sides_are(image, left, right):
    return np.allclose(image[image.shape[0] // 2, [10, -10]], [left, right], atol=6)


def test_keys_change_the_painting_and_its_settings(desktop, program):
    desktop.press("Up", "Down", "Down", "Down", "Down", "Down", "g", "g", "k", "b")
    wait_until(lambda: sides_are(desktop.screenshot(), (100, 0, 0), (100, 255, 0)))
    desktop.press("Right")
    wait_until(lambda: sides_are(desktop.screenshot(), (45, 0, 0), (45, 255, 0)))
    desktop.press("c")
    wait_until(lambda: sides_are(desktop.screenshot(), (0, 0, 0), (45, 255, 0)))
    desktop.press("q")
    assert program.communicate(timeout=30)[0] == "face True transparent\n"
    assert program.returncode == 0


def test_snapshots_and_recordings_are_neither_mirrored_nor_labelled(desktop, program, tmp_path):
    def marked():
        return (desktop.screenshot()[:60, :60] == (240, 68, 56)).all(-1).any()

    assert not marked()
    desktop.press("s", "s", "r")
    wait_until(marked)
    wait_until(lambda: any(path.is_file() and path.stat().st_size for path in tmp_path.glob("stylecam-*.mp4")))
    desktop.press("r")
    wait_until(lambda: not marked())
    snapshots = [read_image(path) for path in tmp_path.glob("stylecam-*.png")]
    assert len(snapshots) == 2
    for image in [*snapshots, read_video(next(tmp_path.glob("stylecam-*.mp4")))[-1][1]]:
        assert sides_are(image, GREEN_PAINTED, BLACK_PAINTED)
        assert np.ptp(image[:, :200], axis=(0, 1)).max() < 6


def test_escape_closes_the_help_first_and_then_the_window(desktop, program):
    def covered():
        return desktop.screenshot()[100:260, 200:280, 0].mean() < 120

    desktop.press("h")
    wait_until(covered)
    desktop.press("Escape")
    wait_until(lambda: not covered())
    assert program.poll() is None
    desktop.press("Escape")
    assert program.wait(30) == 0


def test_it_knows_whether_it_is_in_view(desktop, program, tmp_path):
    desktop.hide()
    wait_until(lambda: not (tmp_path / "shown").exists())
    desktop.show()
    assert wait_until((tmp_path / "shown").exists)


def test_a_resized_window_keeps_the_shape_of_the_picture(desktop, program):
    def picture_spans_the_middle_800():
        columns = np.flatnonzero(desktop.screenshot()[300, :, 0] > 150)
        return columns.size and (columns[0], columns[-1]) == (200, 999)

    desktop.resize(1200, 600)
    assert wait_until(picture_spans_the_middle_800)


@pytest.mark.parametrize("layout", ["ru", "gr", "il"])
def test_keys_work_by_their_places_on_a_layout_of_another_alphabet(desktop, request, layout):
    if not shutil.which("setxkbmap"):
        pytest.skip("setxkbmap is not installed")
    subprocess.run(["setxkbmap", layout], env=desktop.environment, check=True)
    program = request.getfixturevalue("program")
    desktop.press(PLACE_OF_C)
    wait_until(lambda: sides_are(desktop.screenshot(), (0, 0, 0), GREEN_PAINTED))
    desktop.press(PLACE_OF_Q)
    assert program.wait(30) == 0
