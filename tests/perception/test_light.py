import cv2
import numpy as np
import pytest

from stylecam import Painter
from stylecam.perception.light import Light
from tests.pictures import noisy, portrait, shifted, terrain


def corrected(frames, peopled=True):
    light = Light()
    return [light.corrected(frame, peopled) for frame in frames]


def times(frame, gain):
    return np.clip(frame * gain, 0, 255).astype(np.uint8)


def gap(first, second):
    return np.abs(first.astype(int) - second).mean()


def test_good_footage_passes_untouched_through_motion_and_a_cut():
    frames = [shifted(cv2.medianBlur(portrait(), 5), step, 0) for step in range(8)] + [
        np.full_like(portrait(), 200)
    ] * 2
    assert all(after is before for before, after in zip(frames, corrected(frames), strict=True))


@pytest.mark.parametrize("gain", [0.6, 1.25])
def test_a_jump_of_exposure_is_cancelled_and_then_let_in_slowly(gain):
    scene = terrain(160, 120) // 4 + 160
    frames = corrected([scene] * 2 + [times(scene, gain)] * 80)
    assert gap(frames[2], scene) < 3
    assert max(map(gap, frames, frames[1:])) < 3
    assert gap(frames[-1], times(scene, gain)) < 0.5


def test_a_dim_picture_is_lifted_only_while_somebody_is_in_it():
    frames = [times(portrait(), 0.25)] * 40
    assert corrected(frames)[-1].mean() > 1.7 * frames[0].mean()
    assert corrected(frames, peopled=False)[-1] is frames[0]


def test_noise_is_averaged_away_and_a_moving_thing_leaves_no_trail():
    clean = [np.full((300, 400, 3), 140, np.uint8) for _ in range(24)]
    for step, frame in enumerate(clean):
        frame[40:80, 6 * step : 6 * step + 30] = 60
    frames = [noisy(frame, 6, seed) for seed, frame in enumerate(clean)]
    last = corrected(frames)[-1]
    assert gap(last, clean[-1]) < 0.55 * gap(frames[-1], clean[-1])
    assert last[45:75, 130:137].mean() == pytest.approx(140, abs=3)


def test_paint_stands_still_on_a_dim_noisy_sitter(starry):
    painter = Painter(starry)
    pictures = [painter.paint(noisy(times(portrait(), 0.35), 5, seed)) for seed in range(36)]
    assert gap(pictures[-2], pictures[-1]) < 0.4 * gap(pictures[0], pictures[1])


@pytest.mark.parametrize("shape", [(1, 1), (2, 9), (3, 3), (700, 2)])
def test_any_size_and_a_change_of_size(shape):
    frames = [noisy(np.full((*size, 3), 40), 9, seed) for seed, size in enumerate([(40, 40)] * 8 + [shape] * 4)]
    assert [each.shape for each in corrected(frames)] == [each.shape for each in frames]
