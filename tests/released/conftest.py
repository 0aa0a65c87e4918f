import shutil

import pytest

from stylecam.cli import main
from tests.released.files import FIRST


@pytest.fixture
def stored(tmp_path):
    """Copies one of a release's folders to where it may be changed."""
    return lambda name, release=FIRST: shutil.copytree(release / name, tmp_path / name)


@pytest.fixture
def run(capfd, monkeypatch, tmp_path):
    """Runs a command in this process, in the test's folder, and gives its standard error."""
    monkeypatch.chdir(tmp_path)

    def command(*arguments, status=0):
        capfd.readouterr()
        with pytest.raises(SystemExit) as stop:
            main([str(each) for each in arguments])
        said = capfd.readouterr().err
        assert stop.value.code == status, said
        return said

    return command
