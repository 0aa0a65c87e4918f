"""A system without what the wheels link to, and one whose loader warns of what they bundle."""

import ctypes
import os
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

from stylecam.system import libraries

ROOT = Path(__file__).parents[2]
NOT_FOUND = "DLL load failed while importing _framework_bindings: The specified module could not be found."


@pytest.mark.parametrize(
    ("absent", "remedy"), [("msvcp140.dll", "Visual C++"), ("mfplat.dll", "Media Feature Pack"), ("", "too old")]
)
def test_the_remedy_is_for_the_library_that_windows_lacks(monkeypatch, absent, remedy):
    def load(name):
        if name == absent:
            raise OSError(name)

    monkeypatch.setattr(ctypes, "CDLL", load)
    assert remedy in libraries.remedy_for(ImportError(NOT_FOUND))
    assert libraries.remedy_for(ImportError("No module named 'av'")) is None


@pytest.mark.skipif(sys.platform == "win32", reason="the runtime is really there")
@pytest.mark.parametrize("package", ["mediapipe", "numba"])
@pytest.mark.parametrize("line", ["doctor", "live --no-window --frames 1 --source stylecam/style/pictures/sample.mp4"])
def test_without_the_runtime_a_command_names_it_in_place_of_a_traceback(tmp_path, package, line):
    (tmp_path / f"{package}.py").write_text(f"raise ImportError({NOT_FOUND!r})")
    command, environment = [sys.executable, "-m", "stylecam", *line.split()], {"PYTHONPATH": str(tmp_path)}
    done = subprocess.run(command, cwd=ROOT, env=os.environ | environment, capture_output=True, text=True)
    assert done.returncode == 1
    assert "Visual C++ Redistributable" in done.stdout + done.stderr
    assert "Traceback" not in done.stderr


def test_on_a_mac_the_loaders_warnings_are_not_shown(tmp_path, monkeypatch, capfd):
    (tmp_path / "clashing.py").write_text("import os; os.write(2, b'objc: Class is implemented in both')")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(libraries, "SYSTEM", "darwin")
    libraries.import_quietly("clashing")
    assert sys.modules.pop("clashing")
    assert capfd.readouterr().err == ""


def test_the_extra_for_old_cards_keeps_to_a_cudnn_that_runs_on_them():
    extra = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["optional-dependencies"]["cuda12"]
    assert any(each.startswith("nvidia-cudnn-cu12==9.10.") for each in extra)
