"""What keeps MediaPipe quick and quiet as it loads."""

import importlib
import locale
import os
import sys

import pytest

from stylecam.errors import StylecamError
from stylecam.models.deferred import deferred
from stylecam.models.paths import utf8_paths
from stylecam.system import libraries
from stylecam.system.quiet import native_logs_hidden


@pytest.fixture
def slow_package(tmp_path, monkeypatch):
    (tmp_path / "slow").mkdir()
    (tmp_path / "slow/__init__.py").touch()
    (tmp_path / "slow/plot.py").write_text("ANSWER = 42")
    monkeypatch.syspath_prepend(tmp_path)
    yield
    for name in ("slow", "slow.plot"):
        sys.modules.pop(name, None)


def test_a_deferred_module_is_loaded_when_it_is_first_used(slow_package):
    with deferred("slow", "slow.plot"):
        import slow.plot as plot
    assert "slow" not in sys.modules
    assert plot.ANSWER == 42


def test_a_module_that_is_loaded_already_is_left_alone(slow_package):
    real = importlib.import_module("slow.plot")
    with deferred("slow", "slow.plot"):
        assert importlib.import_module("slow.plot") is real
    assert sys.modules["slow.plot"] is real


def test_native_logs_are_hidden_while_pythons_messages_get_through(capfd, monkeypatch):
    with open(2, "w", closefd=False) as stream, monkeypatch.context() as patch:
        patch.setattr(sys, "stderr", stream)
        with native_logs_hidden():
            os.write(2, b"native")
            print("python", end="", file=sys.stderr)
    assert capfd.readouterr().err == "python"


def test_standard_error_comes_back_after_a_failure(capfd):
    with pytest.raises(ZeroDivisionError), native_logs_hidden():
        _ = 1 / 0
    os.write(2, b"heard")
    assert capfd.readouterr().err == "heard"


def test_on_windows_an_accented_folder_is_read_in_a_utf8_locale_or_else_explained(monkeypatch):
    chosen = ["French_France.1252"]
    monkeypatch.setattr(libraries, "SYSTEM", "win32")
    monkeypatch.setattr(locale, "setlocale", lambda category, *name: chosen.extend(name) or chosen[-1])
    with utf8_paths("C:/Users/Jose"):
        assert len(chosen) == 1
    with pytest.raises(StylecamError, match=r"José: .*plain ASCII"), utf8_paths("C:/Users/José"):
        raise FileNotFoundError
    assert chosen == ["French_France.1252", ".UTF8", "French_France.1252"]
