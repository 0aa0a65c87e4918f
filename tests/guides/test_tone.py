import numpy as np
import pytest

from stylecam.guides.tone import key_curve, quantiles
from stylecam.perception.tone import relief_of, tone_of
from tests.pictures import noisy


def test_tone_loses_the_grain_and_keeps_the_edge():
    step = np.where(np.arange(61) < 30, 60, 190) * np.ones((41, 1))
    tone = tone_of(noisy(step, 8, 0), 22)
    assert tone.shape == (41, 61)
    assert np.abs(tone - step)[:, np.r_[:27, 34:61]].mean() < 1.5


def test_quantiles_count_each_tone_by_its_weight():
    tones = np.arange(256, dtype=np.uint8)
    assert quantiles(tones, tones < 100) == pytest.approx([4, 20, 50, 80, 96], abs=0.51)
    assert np.isfinite(quantiles(tones, 0 * tones)).all()


def test_the_key_spans_the_paintings_range():
    curve = key_curve(np.array([20, 60, 120, 180, 220]), np.array([45, 80, 110, 150, 200]))
    assert (curve[0], curve[255]) == (30, 200)
    assert np.diff(curve).min() >= 0


def test_relief_brings_out_shapes_within_a_part_but_not_the_step_between_parts():
    tone, shares = np.full((120, 160), 60, np.uint8), np.zeros((120, 160, 4), np.uint8)
    tone[:, 80:], shares[:, :80, 0], shares[:, 80:, 1] = 200, 255, 255
    assert (relief_of(tone, shares) == 128).all()
    tone[56:64, 36:44] = 75
    assert relief_of(tone, shares)[60, 40] - 128 == pytest.approx(15, abs=5)
