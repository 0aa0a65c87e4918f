import signal
import socket
import sys

import httpx
import pytest

from stylecam.cli.commands import run
from stylecam.kernels import choice
from stylecam.studio.folder import Folder
from tests.realtime.drivers import Driver


@pytest.fixture
def studio(renderers, hardware, capfd, tmp_path):
    def command(*options):
        status = run(["studio", "--folder", str(tmp_path / "studio"), "--port", "0", *map(str, options)])
        out, err = capfd.readouterr()
        return status, out, err.splitlines()

    return command


def test_it_prints_its_address_opens_the_browser_and_ends_on_ctrl_c(studio, monkeypatch):
    driver, seen = Driver(monkeypatch), []

    def browse(address):
        try:
            seen.extend([httpx.get(address, follow_redirects=True, trust_env=False, timeout=60), driver.mode])
        finally:
            signal.raise_signal(signal.SIGINT)

    monkeypatch.setattr("webbrowser.open", browse)
    status, out, _ = studio("--virtual-camera", "--size", "1280x720")
    assert (status, out) == (0, f"{seen[0].url}\n")
    assert "<title>stylecam</title>" in seen[0].text
    assert (seen[1], driver.mode) == ((1280, 720, 30), None)


def test_what_stops_it_starting_is_said_in_one_line(studio, monkeypatch, tmp_path):
    def refusal(*options):
        status, out, (line,) = studio("--no-browser", *options)
        assert (status, out) == (1, "")
        return line

    assert refusal("--source", "gone.mp4") == "stylecam: gone.mp4: no such file"
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert "another program is using it; choose another with --port" in refusal("--port", taken.getsockname()[1])
    Driver(monkeypatch).failure = "no device"
    assert "modprobe v4l2loopback" in refusal("--virtual-camera")
    monkeypatch.setitem(sys.modules, "cupy", None)
    monkeypatch.setattr(choice, "_chooser", choice._Chooser())
    assert "cannot use the GPU" in refusal("--device", "cuda")
    (tmp_path / "album").touch()
    assert refusal("--folder", tmp_path).endswith("album: is a file, not a folder; choose another folder with --folder")
    other = Folder(tmp_path / "studio")
    assert "another studio has it open" in refusal()
    other.close()
