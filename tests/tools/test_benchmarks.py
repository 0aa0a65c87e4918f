"""The benchmarks start, and that of speed needs nothing but the clone and its peer."""

import json
import os
import runpy
import subprocess
import sys
from importlib.machinery import PathFinder
from pathlib import Path

import pytest

from stylecam.style.builtin import DEFAULT, PAINTINGS, SAMPLE
from tests.media.footage import make_video
from tests.pictures import shifted, terrain

ROOT = Path(__file__).parents[2]
FOLDER = ROOT / "tools" / "benchmarks"
MODULES = sorted(path.stem for path in FOLDER.glob("*.py"))
SLOW_PEER = """
import pathlib, time

class StyleTransfer:
    def stylize_with(self, frame, painting):
        pathlib.Path(__file__).with_name("size.txt").write_text(f"{frame.width}x{frame.height}")
        time.sleep(0.01)
"""


@pytest.fixture
def benchmark(monkeypatch, capsys):
    """Runs one in this process, and gives what it exits with and what it prints."""
    monkeypatch.syspath_prepend(FOLDER)

    def run(name, *arguments):
        monkeypatch.setattr(sys, "argv", [name, *map(str, arguments)])
        with pytest.raises(SystemExit) as stop:
            runpy.run_path(str(FOLDER / f"{name}.py"), run_name="__main__")
        return stop.value.code, "".join(capsys.readouterr())

    return run


@pytest.fixture
def speed(tmp_path):
    """Runs speed.py from an empty folder, beside a stand-in for the peer."""
    (tmp_path / "styletransfer_lite.py").write_text(SLOW_PEER)
    environment = {**os.environ, "PYTHONPATH": os.pathsep.join([str(tmp_path), str(ROOT)])}

    def run(*arguments):
        command = [sys.executable, FOLDER / "speed.py", "--frames", "3", "--rounds", "1", *arguments]
        return subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)

    return run


def test_none_hides_a_module_of_its_name():
    assert [name for name in MODULES if PathFinder.find_spec(name) or name in sys.stdlib_module_names] == []


@pytest.mark.parametrize("name", sorted(set(MODULES) - {"chromium", "measuring", "workloads"}))
def test_each_starts(benchmark, name):
    status, said = benchmark(name, "--help")
    assert status == 0
    assert f"tools/benchmarks/{name}.py" in said


def test_speed_is_of_the_sample_and_is_a_ratio_to_the_peer(speed):
    figures = json.loads(speed().stdout)
    assert (figures["clip"], figures["style"]) == (SAMPLE.name, DEFAULT)
    assert figures["every_frame"]["frames"] == figures["paced_and_recording"]["frames"] == 3
    assert 0 < figures["peer_fps"] <= 100
    assert figures["times_the_peer"] == pytest.approx(figures["every_frame"]["fps"] / figures["peer_fps"], abs=0.02)


def test_checkouts_are_compared_and_one_that_lacks_the_work_is_told_of(benchmark, tmp_path):
    for name, program in {"plain": "", "hungry": "b'x' * 200_000_000", "old": "raise SystemExit('no such')"}.items():
        (tmp_path / name / "stylecam").mkdir(parents=True)
        (tmp_path / name / "stylecam/__init__.py").touch()
        (tmp_path / name / "stylecam/__main__.py").write_text(program)
    checkouts = [tmp_path / name for name in ("plain", "old", "hungry")]
    status, _ = benchmark("checkouts", *checkouts, "--rows", "he*:small", "--rounds", 1, "--json", tmp_path / "f.json")
    plain, old, hungry = json.loads((tmp_path / "f.json").read_text())["help:small"].values()
    assert (status, old) == (0, "no such")
    assert hungry["peak_mb"] - plain["peak_mb"] == pytest.approx(200, abs=10)
    assert hungry["peak_mb_ratio"] == pytest.approx(hungry["peak_mb"] / plain["peak_mb"], rel=0.01)


def test_a_row_that_does_not_exist_is_named(benchmark):
    status, said = benchmark("checkouts", "--rows", "image", "imgae")
    assert (status, "no row is named imgae" in said) == (2, True)


def test_the_peer_paints_any_clip_at_the_size_that_live_does(monkeypatch, tmp_path):
    (tmp_path / "styletransfer_lite.py").write_text(SLOW_PEER)
    monkeypatch.syspath_prepend(tmp_path)
    make_video(tmp_path / "small.mp4", [shifted(terrain(160, 120), step, 0) for step in range(3)])
    try:
        runpy.run_path(str(FOLDER / "measuring.py"))["peer_fps"](tmp_path / "small.mp4", PAINTINGS["harvest"].path)
    finally:
        sys.modules.pop("styletransfer_lite", None)
    assert (tmp_path / "size.txt").read_text() == "640x480"


@pytest.mark.parametrize("flag", ["--clip", "--style"])
def test_a_missing_file_is_one_line(speed, flag):
    run = speed(flag, "absent.file")
    assert run.returncode
    assert ["absent.file" in line for line in run.stderr.splitlines()] == [True]


def test_without_the_peer_it_says_how_to_get_it(benchmark, monkeypatch):
    monkeypatch.setitem(sys.modules, "styletransfer_lite", None)
    assert "python start.py --bench" in benchmark("speed")[0]


@pytest.mark.parametrize("line", ["speed quality", "strokes hands", "studio rate", "synth scaling"])
def test_those_that_need_footage_ask_for_it(benchmark, line):
    status, said = benchmark(*line.split())
    assert status == 2
    assert "--shared" in said.splitlines()[-1]
