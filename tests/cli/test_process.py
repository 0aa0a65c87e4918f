"""`stylecam` as a process of its own: signals, and the window."""

import json
import signal
import subprocess
import sys
from contextlib import contextmanager

import av
import numpy as np
import pytest

from stylecam.style.builtin import SAMPLE
from tests.cli.conftest import news_in
from tests.media.footage import heard_beeps, make_counting_video, make_video, read_video
from tests.realtime.desktop import virtual_desktop
from tests.realtime.fakes import wait_until

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="sends POSIX signals")
COMPILING = 300  # seconds that a first run may need


@contextmanager
def running(folder, *arguments, environment=None):
    command = [sys.executable, "-m", "stylecam", *arguments]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
    with subprocess.Popen(command, cwd=folder, env=environment, **pipes) as process:
        try:
            yield process
        finally:
            process.kill()


def said(process):
    return news_in(process.communicate(timeout=60)[0])


def playable_seconds(path):
    try:
        return read_video(path)[-1][0]
    except (av.FFmpegError, IndexError):
        return 0


@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGKILL"])
def test_a_recording_survives_a_signal(tmp_path, name):
    make_counting_video(tmp_path / "in.mp4", 600, rate=10, beeps=[0.5])
    out = tmp_path / "out.mp4"
    with running(tmp_path, "--source", "in.mp4", "--no-window", "--record", "out.mp4", "--stats", "s.json") as process:
        wait_until(lambda: process.poll() is not None or playable_seconds(out) > 1, COMPILING)
        process.send_signal(getattr(signal, name))
        lines = said(process)
    assert 1 < playable_seconds(out) < 59
    assert heard_beeps(out) == pytest.approx([0.5], abs=0.005)
    if name != "SIGKILL":
        assert (process.returncode, lines) == (0, ["stylecam: saved out.mp4"])
        with av.open(out) as container:  # only a closed file lists its frames
            assert container.streams.video[0].frames == json.loads((tmp_path / "s.json").read_text())["frames"]


def test_the_window_shows_a_painting_and_changes_it(tmp_path):
    def colour():
        return desktop.screenshot().mean((0, 1))

    with av.open(SAMPLE) as container:
        portrait = next(container.decode(video=0)).to_ndarray(format="rgb24", width=160, height=120)
    make_video(tmp_path / "in.mp4", [portrait] * 600, rate=10)
    with (
        virtual_desktop() as desktop,
        running(tmp_path, "--source", "in.mp4", environment=desktop.environment) as process,
    ):
        desktop.find_window(COMPILING)
        wait_until(lambda: colour().max() > 30)
        first = colour()
        desktop.press("Left")
        wait_until(lambda: np.abs(colour() - first).max() > 15)
        desktop.press("q")
        assert (said(process), process.returncode) == ([], 0)
