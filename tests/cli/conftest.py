from types import SimpleNamespace

import pytest

from stylecam.cli import main
from tests.media.stand_ins import Hardware


def news_in(text):
    """Its lines, but for those that depend on the machine's caches and its load."""
    return [line for line in text.splitlines() if "compiling" not in line and "painting at " not in line]


@pytest.fixture
def hardware(monkeypatch, tmp_path_factory):
    """A machine with no screen, and no camera or microphone until one is added."""
    monkeypatch.setattr("stylecam.realtime.live_run._has_screen", lambda: False)
    return Hardware(monkeypatch, tmp_path_factory.mktemp("machine") / "dev")


@pytest.fixture
def stylecam(capfd, hardware, monkeypatch, tmp_path):
    """Runs a command line in this process, in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def run(line):
        capfd.readouterr()
        with pytest.raises(SystemExit) as stop:
            main(line.split())
        out, err = capfd.readouterr()
        return SimpleNamespace(status=stop.value.code, out=out, said=news_in(err))

    return run
