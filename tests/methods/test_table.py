"""A toy method that is entered in the table, and nowhere else, works everywhere."""

import json
import os
import subprocess
import sys
import time
from dataclasses import fields
from pathlib import Path

import httpx
import numpy as np
import pytest
from websockets.sync.client import connect

from stylecam.engine.settings import LookKeywords, Settings
from stylecam.media.images import read_image, write_image
from stylecam.media.opening import open_file
from stylecam.methods.painter import EveryFramePainter
from stylecam.methods.table import AUTO, METHODS, QUILT, pick
from stylecam.style.builtin import SAMPLE
from tests.methods.toy.negative import NegativePainter
from tests.pictures import terrain

HERE = Path(__file__).parent
ENVIRONMENT = {"PYTHONPATH": os.pathsep.join(map(str, (HERE / "toy", HERE.parents[1])))}
TOY = "--style harvest --method negative"
PHOTOGRAPH = terrain(96, 64) // 2 + np.uint8(64)
PATIENCE = 180  # seconds, in which the kernels may have to be compiled


@pytest.fixture
def stylecam(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "in").mkdir()
    write_image("in/0.png", PHOTOGRAPH)

    def run(line, *more, status=0):
        command = [sys.executable, "-m", "stylecam", *line.split(), *more]
        done = subprocess.run(command, env=os.environ | ENVIRONMENT, capture_output=True, text=True)
        assert done.returncode == status, done.stderr
        return " ".join((done.stdout + done.stderr).split())

    return run


def assert_is_negative(picture, blue):
    assert np.abs(picture[..., :2].astype(int) + PHOTOGRAPH[..., :2] - 255).mean() < 3
    assert np.median(picture[..., 2]) == pytest.approx(blue, abs=3)


def test_it_has_nothing_but_its_keyframe():
    assert [name for name in vars(NegativePainter) if not name.startswith("_")] == ["keyframe"]


def test_it_paints_a_still(stylecam):
    stylecam(f"image in/0.png {TOY} --blue 20 -o out.png")
    assert_is_negative(read_image("out.png"), 20)


def test_it_paints_a_video(stylecam):
    for number in (1, 2):
        write_image(f"in/{number}.png", PHOTOGRAPH)
    stylecam(f"video in {TOY} -o out")
    assert_is_negative(read_image("out/000001.png"), 250)


def test_it_paints_live(stylecam):
    stylecam(f"live {TOY} --blue 10 --every-frame --no-window --frames 2 --record out.mp4 --source", SAMPLE)
    *_, last = open_file(Path("out.mp4")).frames(pytest.fail)
    red, _, blue = np.median(last.image, axis=(0, 1))
    assert blue < 40 < 120 < red


def test_it_makes_a_dataset_that_records_its_settings(stylecam):
    line = f"dataset in {TOY} --min-likeness -1 --workers 1 -o out"
    stylecam(line, "--blue", "30")
    (item,) = map(json.loads, Path("out/manifest.jsonl").read_text().splitlines())
    assert item["method"] == "negative"
    assert_is_negative(read_image(Path("out", item["files"]["painted"]["path"])), 30)
    assert "blue 30, not 250" in stylecam(line, status=1)


def test_its_setting_is_a_checked_flag_with_help(stylecam):
    assert "With --method negative: --blue N The level of blue. [250]" in stylecam("image --help-all")
    assert "--blue is for --method negative, not auto" in stylecam("live --blue 1", status=2)
    assert "blue must be" in stylecam(f"image in/0.png {TOY} --blue 256 -o out.png", status=1)


def test_the_studio_offers_it_and_paints_a_file_with_it(stylecam, tmp_path):
    command = [sys.executable, "-m", "stylecam", "studio", "--no-browser", "--port", "0", "--folder", "studio"]
    command += ["--source", SAMPLE, "--size", "64x64"]
    with subprocess.Popen(command, env=os.environ | ENVIRONMENT, stdout=subprocess.PIPE, text=True) as process:
        try:
            page = httpx.URL(process.stdout.readline().strip())
            with connect(str(page.join("state").copy_with(scheme="ws")), proxy=None) as socket:
                menu = json.loads(socket.recv(PATIENCE))["offer"]["menu"]
            with httpx.Client(base_url=page, timeout=PATIENCE, trust_env=False) as client:
                client.patch("look", json={"method": "negative"}).raise_for_status()
                client.post("jobs?name=hills.png", content=Path("in/0.png").read_bytes()).raise_for_status()
            deadline = time.monotonic() + PATIENCE
            while not (painted := list(tmp_path.glob("studio/album/hills*"))) and time.monotonic() < deadline:
                time.sleep(0.1)
        finally:
            process.terminate()
    assert menu["negative"] == {"title": "Negative", "hint": "Light for dark.", "needs_portrait": False}
    assert_is_negative(read_image(painted[0]), 250)


@pytest.mark.parametrize("method", [each for each in METHODS.values() if each.painter], ids=lambda each: each.name)
def test_an_entry_says_truly_whether_its_painter_paints_every_frame(method):
    assert issubclass(method.painter_class(), EveryFramePainter) == method.every_frame


def test_methods_that_share_a_flag_agree_about_it():
    seen = {}
    for setting in (each for method in METHODS.values() for each in fields(method.settings)):
        form = setting.type, setting.metadata["option"]
        assert seen.setdefault(setting.name, form) == form


def test_auto_picks_by_the_paintings_alone(starry, tanguy):
    def picked(*styles):
        return pick(AUTO, styles).method.name

    assert [picked(starry), picked(tanguy), picked(starry, tanguy)] == ["strokes", "strokes", "quilt"]
    assert pick(QUILT, [tanguy]) == (QUILT, "")


def test_the_keywords_of_the_look_are_its_settings():
    assert list(LookKeywords.__annotations__) == [each.name for each in fields(Settings)]
