"""The page in Firefox, which lends its stand-in camera and microphone."""

import shutil

import av
import numpy as np
import pytest

from tests.realtime.fakes import wait_until
from tests.studio.firefox import firefox
from tests.studio.running import PATIENCE, decoded

NOTICES = "document.getElementById('toasts').textContent"


@pytest.fixture
def lending(renderers, start):
    return start(source="browser")


@pytest.fixture
def tab(lending, tmp_path):
    if not (program := shutil.which("firefox-esr") or shutil.which("firefox")):
        pytest.skip("Firefox is not installed")
    with firefox(program, tmp_path / "profile") as tab:
        tab.open(lending.address)
        yield tab
    assert tab.faults == []


def test_it_shows_and_records_its_camera_and_a_recording_has_sound_or_is_said_to_have_none(tab, lending):
    """Which of the two depends on whether this machine has a sound output."""
    tab.click("#record")
    wait_until(lambda: (lending.state["recording"] or 0) >= 5, PATIENCE)
    screen = decoded(tab.screenshot())
    assert screen[len(screen) // 2, screen.shape[1] // 3, 0] == pytest.approx(200, abs=3)
    tab.click("#record")
    wait_until(lambda: lending.state["album"], PATIENCE)
    with av.open(next(lending.folder.album.glob("*.mp4"))) as recording:
        is_silent = max(np.abs(each.to_ndarray()).max() for each in recording.decode(audio=0)) < 0.01
    assert ("until it has a sound output" in tab.value(NOTICES)) == is_silent
    if is_silent:
        tab.wait_for(f"{NOTICES}.includes('it is silent')")
    assert tab.value("import('/page/link.js').then(({ link }) => link.isSlow)") is False
