import numpy as np
import pytest

from stylecam.engine.colour.mapping import ColourMap

COLOURS = np.random.default_rng(0).integers(60, 200, (20_000, 3), np.uint8)


def test_a_colour_map_carries_its_trend_to_colours_that_it_was_not_shown():
    colours = ColourMap.fitted(COLOURS, 255 - COLOURS[:, ::-1], exact=True)
    unseen = np.uint8([[(5, 128, 250), (240, 10, 30)]])
    assert colours(unseen) == pytest.approx(255 - unseen[..., ::-1], abs=3)


def test_an_exact_map_follows_a_step_that_a_smooth_one_rounds_off():
    beside = np.uint8([[(122, 100, 100), (134, 100, 100)]])
    exact, smooth = (
        ColourMap.fitted(COLOURS, COLOURS // 128 * 255, exact=each)(beside)[0, :, 0] for each in (True, False)
    )
    assert exact == pytest.approx((0, 255), abs=20)
    assert np.ptp(smooth) < 200


def test_a_maps_shifts_are_each_colours_change():
    shifts = ColourMap.fitted(COLOURS, COLOURS + np.array([20, 0, -30]), bits=6).shifts().reshape(64, 64, 64, 4)
    assert np.abs(shifts[15:50, 15:50, 15:50, :3].astype(int) - (148, 128, 98)).max() <= 1
