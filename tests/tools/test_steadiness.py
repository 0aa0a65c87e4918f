"""The measure of flicker, on videos whose faults are planted."""

import runpy
from pathlib import Path

import cv2
import numpy as np
import pytest

from stylecam.style.builtin import SAMPLE
from tests.pictures import frames_of, noisy, terrain

FOLDER = Path(__file__).parents[2] / "tools" / "benchmarks"
STEPS = range(0, 24, 3)
GROUND, PAINT = terrain(200, 128), noisy(terrain(200, 128, 1), 12, 0)


def panned(picture):
    return [np.ascontiguousarray(picture[:, left : left + 160]) for left in STEPS]


@pytest.fixture
def tool(monkeypatch):
    monkeypatch.syspath_prepend(FOLDER)
    return runpy.run_path(str(FOLDER / "steadiness.py"))


@pytest.fixture
def scored(tool):
    return lambda painted: tool["flicker_scores"](panned(GROUND), painted)


def test_paint_that_follows_the_motion_is_steady_and_paint_that_sticks_to_the_screen_is_not(scored):
    assert scored(panned(PAINT))["flicker"] < 0.1
    assert scored(panned(PAINT)[:1] * len(STEPS))["flicker"] > 1


def test_blurring_does_not_hide_flicker(scored):
    boiling = [noisy(each, 8, seed) for seed, each in enumerate(panned(PAINT))]
    blurred = [cv2.GaussianBlur(each, (0, 0), 0.8) for each in boiling]
    assert scored(blurred)["flicker"] > 0.8 * scored(boiling)["flicker"] > 0.4


def test_one_change_of_paint_is_a_pop_and_paint_that_softens_loses_detail(scored):
    found = scored(panned(PAINT)[:4] + panned(cv2.GaussianBlur(255 - PAINT, (0, 0), 1))[4:])
    assert found["worst_pop"] > 5 * found["flicker"]
    assert found["detail_kept"] < 0.5


def test_a_cut_is_not_flicker(tool):
    footage, painted = panned(GROUND) + panned(terrain(200, 128, 2)), panned(PAINT) + panned(255 - PAINT)
    assert tool["flicker_scores"](footage, painted)["worst_pop"] < 0.1


def test_a_face_that_blinks_late_or_is_lost_scores_less(tool):
    footage = frames_of(SAMPLE, 320, 60)[36:]  # she blinks in frame 45
    same, late = (tool["face_scores"](footage, each) for each in (footage, footage[8:] + footage[:8]))
    assert same == pytest.approx({"face_found": 1, "blink": 1})  # her lips are shut throughout
    assert late["blink"] < 0.2
    assert tool["face_scores"](footage, footage[:12] + [0 * footage[0]] * 12)["face_found"] == 0.5
