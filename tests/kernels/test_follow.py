"""Refining the flow and averaging along it, against plain twins."""

import cv2
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from stylecam.arrays import X, Y
from stylecam.kernels import CELL, NODE, PATCH, follow
from stylecam.kernels.cpu.vectors.windows import FORGOTTEN, MEMORY
from tests.kernels.running import extremes, noise, rounded, run


def refine(now, slope_x, slope_y, before, rough):
    out, last = np.zeros_like(rough), np.subtract(now.shape[::-1], PATCH)
    for i, j in np.ndindex(rough.shape[:2]):
        x, y = corner = np.clip(np.array([j, i]) * CELL - CELL // 2, 0, last - 1)
        grey, *slopes = (each[y : y + PATCH, x : x + PATCH].ravel().astype(int) for each in (now, slope_x, slope_y))
        slopes = slopes - np.mean(slopes, axis=1, keepdims=True)
        guess = flow = rough[i, j].astype(float)
        least, under_way = mismatch(grey, before, 32 * corner)[0], np.abs(guess).sum() > follow.UNDER_WAY
        if least < follow.STILL and not under_way:
            continue
        least = least * 5 // 4 if under_way else least * 9 // 10
        for _ in range(follow.REFINEMENTS):
            place = np.clip(np.rint(32 * (corner + flow)).astype(int), 0, 32 * last - 1)
            (error, gap), flow = mismatch(grey, before, place), place / 32 - corner
            pull = slopes @ gap / 8 + follow.DAMPING * (flow - guess)
            flow = flow - (step := np.linalg.solve(slopes @ slopes.T + follow.DAMPING * np.eye(2), pull))
            if max(0, error) < least:
                least, out[i, j] = max(0, error), flow
            if np.abs(step).sum() < follow.SETTLED:
                break
    return out


def mismatch(grey, before, place):
    """The squared difference about its mean, and the difference in 16ths of a level, at x, y in 32nds of a pixel."""
    (x, y), (across, down) = np.divmod(place, 32)
    window = before[y : y + PATCH + 1, x : x + PATCH + 1].astype(int)
    window = rounded(window[:, :-1] * (32 - across) + window[:, 1:] * across, 3)
    gap = rounded(window[:-1] * (32 - down) + window[1:] * down, 3).ravel() - 16 * grey
    return np.sum(rounded(gap, 2) ** 2) - gap.sum() ** 2 // (16 * gap.size), gap


def steady(luma, before, flow):
    height, width = luma.shape
    y, x = np.indices(luma.shape)
    square = np.where(x >= width - NODE, (width - 1) // NODE, x // NODE)  # the last is pushed in to fit
    left = np.minimum(square * NODE, width - NODE)
    moved = rounded(flow[:-1, :-1] + flow[:-1, 1:] + flow[1:, :-1] + flow[1:, 1:], 2)[y // NODE, square]
    column, across = np.divmod(np.clip(16 * left + moved[..., X], 0, 16 * (width - NODE)) + 16 * (x - left), 16)
    row, down = np.divmod(np.clip(16 * y + moved[..., Y], 0, 16 * (height - 1)), 16)
    past = np.pad(before.astype(int), (0, 1))
    upper, lower = (past[r, column] * (16 - across) + past[r, column + 1] * across for r in (row, row + 1))
    now = 16 * luma.astype(int)
    gap = rounded(upper * (16 - down) + lower * down, 8) - now
    after = now + rounded(gap * np.clip(FORGOTTEN - np.abs(gap), 0, MEMORY), 8)
    return after, rounded(after, 4)


def smooth(random, *shape):
    soft = cv2.GaussianBlur(random.random(shape), (0, 0), 1.5)
    return cv2.normalize(soft, None, 20, 220, cv2.NORM_MINMAX, cv2.CV_8U)


def moved(grey, x, y):
    matrix = np.float32([[1, 0, x], [0, 1, y]])
    return cv2.warpAffine(grey, matrix, grey.shape[::-1], flags=cv2.INTER_CUBIC, borderMode=cv2.BORDER_REFLECT)


def pair(now, before, rough=0):
    slope_x, slope_y = (cv2.Sobel(now, cv2.CV_16S, dx, 1 - dx, ksize=1) for dx in (1, 0))
    rough = np.broadcast_to(np.float32(rough), (now.shape[0] // CELL, now.shape[1] // CELL, 2))
    return {"now": now, "slope_x": slope_x, "slope_y": slope_y, "before": before, "rough": rough}


def refined(given):
    return run(follow.refine, **given, out=np.ones(given["rough"].shape, np.float32))["out"]


@pytest.mark.parametrize("spread", [0.1, 1, 100])
@pytest.mark.parametrize("pixels", [smooth, noise, extremes])
@pytest.mark.parametrize("shape", [(PATCH + 1, PATCH + 1), (28, 40)])
def test_refine_equals_its_twin(random, shape, pixels, spread):
    before = pixels(random, *shape)
    now = moved(before, 0.6, -0.3)
    now[:, shape[1] // 2 :] = before[:, shape[1] // 2 :]
    given = pair(now, before, random.normal(0, spread, (shape[0] // CELL, shape[1] // CELL, 2)))
    assert_allclose(refined(given), refine(**given), atol=1e-5)


@pytest.mark.parametrize("light", [0, 25])
def test_refine_recovers_a_shift_of_part_of_a_pixel_whatever_the_light_does(random, light):
    """At 30 frames a second, paint slips by under a pixel a second. A cubic's own shift would be out by more."""
    before, (down, across) = smooth(random, 48, 48), np.meshgrid(*[np.fft.fftfreq(48)] * 2, indexing="ij")
    now = np.fft.ifft2(np.fft.fft2(before) * np.exp(-2j * np.pi * (0.75 * across - 0.5 * down))).real
    flow = refined(pair(np.rint(now + light).astype(np.uint8), before))[2:-2, 2:-2]
    assert np.median(flow, axis=(0, 1)) == pytest.approx((-0.75, 0.5), abs=1 / 30)
    assert np.abs(flow - (-0.75, 0.5)).max() < 0.2


def test_refine_gives_exactly_zero_where_nothing_moved_though_the_rough_flow_says_otherwise(random):
    before = smooth(random, 48, 48)
    assert not refined(pair(before + 10, before, 0.7)).any()


@pytest.mark.parametrize("speed", [0, 20, 5000])
@pytest.mark.parametrize("pixels", [smooth, extremes])
@pytest.mark.parametrize("shape", [(1, NODE), (16, 24), (29, 43)])
def test_steady_equals_its_twin(random, shape, pixels, speed):
    luma = pixels(random, *shape)
    before = np.clip(16.0 * luma + random.normal(0, 120, shape), 0, 16 * 255).astype(np.uint16)
    flow = random.integers(-speed, speed + 1, (-(-shape[0] // NODE) + 1, -(-shape[1] // NODE) + 1, 2), np.int32)
    result = run(follow.steady, luma=luma, before=before, flow=flow, after=0 * before, out=0 * luma)
    np.testing.assert_equal((result["after"], result["out"]), steady(luma, before, flow))


def test_steady_averages_noise_away_and_lets_a_real_change_through_at_once(random):
    average, flow = np.full((32, 32), 1600, np.uint16), np.zeros((5, 5, 2), np.int32)
    out = np.empty((32, 32), np.uint8)
    for _ in range(20):
        luma = np.rint(random.normal(100, 2, out.shape)).astype(np.uint8)
        follow.steady(luma, average.copy(), flow, average, out)
    assert out.std() < 0.5 * luma.std()
    follow.steady(luma + 40, average.copy(), flow, average, out)
    assert_array_equal(out, luma + 40)
