import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from stylecam.arrays import X, Y, pixel_grid, sampled
from stylecam.engine.warp import Warp
from stylecam.kernels import NODE
from stylecam.perception.nodes import at_nodes, node_counts
from stylecam.perception.stream import Perception
from tests.perception.streams import known_motion
from tests.pictures import terrain

FRAME, STRIDE = (200, 156), 16
EVERYTHING = np.ones((39, 50), np.float32)


def warpd(back, frames, share=EVERYTHING):
    warp, motion = Warp(FRAME, STRIDE, 0.1), known_motion(FRAME, back)
    return warp, np.array([warp.follow(motion, share) for _ in range(frames)])


def places_on(warp):
    return warp.hanging.places_of(pixel_grid(node_counts(warp.frame)) * NODE)


def displacement(warp):
    return places_on(warp) - places_on(Warp(FRAME, STRIDE, 0.1))


def test_nodes_reach_past_the_far_edges_and_read_a_picture_of_any_resolution():
    assert node_counts(FRAME) == (26, 21)
    own_places = pixel_grid((50, 39)) * 4 + 1.5
    assert_allclose(at_nodes(own_places, FRAME)[1:-1, 1:-1], pixel_grid((26, 21))[1:-1, 1:-1] * NODE, atol=0.01)


def test_a_new_canvas_hangs_flat_with_a_margin_all_round():
    warp = Warp(FRAME, STRIDE, 0.1)
    assert warp.canvas == (208 + 64, 160 + 64)
    assert_array_equal(places_on(warp), pixel_grid((26, 21)) * NODE + 32)


@pytest.mark.parametrize("back", [(-3, 1.5), (0.05, 0)])
def test_the_canvas_follows_a_shift_however_slow(back):
    warp, rolls = warpd(lambda x, y: back, 3)
    assert np.abs(displacement(warp) - 3 * np.array(back)).max() < 0.01
    assert not rolls.any()


def test_a_long_pan_rolls_the_canvas_by_whole_strides_and_loses_no_distance():
    warp, rolls = warpd(lambda x, y: (-5, 2), 100)
    assert not (rolls % STRIDE).any()
    assert np.abs(displacement(warp) - rolls.sum(axis=0) - (-500, 200)).max() < 0.5
    assert np.abs(displacement(warp)).max() < STRIDE


def test_only_the_marked_thing_is_followed():
    left = EVERYTHING * (np.arange(50) < 20)
    warp, _ = warpd(lambda x, y: (np.where(x < 100, 2, -7), 0), 3, left.astype(np.float32))
    assert np.abs(displacement(warp) - (6, 0)).max() < 0.05


def test_a_stretched_canvas_is_still_once_the_motion_stops():
    warp, _ = warpd(lambda x, y: ((100 - x) * 0.01, 0), 6)
    stretched = places_on(warp)
    for _ in range(6):
        warp.follow(known_motion(FRAME, lambda x, y: (0, 0)), EVERYTHING)
    assert np.ptp(displacement(warp)[..., X]) == pytest.approx(200 * (1 - 0.99**6), abs=0.7)
    assert_array_equal(places_on(warp), stretched)


@pytest.mark.parametrize(
    "back",
    [
        pytest.param(lambda x, y: (np.where(x < 100, 4, -4), 0), id="torn"),
        pytest.param(lambda x, y: (np.where(x < 100, -4, 4), 0), id="crushed"),
        pytest.param(lambda x, y: ((y - 78) * 0.05, (100 - x) * 0.05), id="spun"),
    ],
)
def test_the_canvas_never_folds_and_never_leaves_the_frame_bare(back):
    warp, _ = warpd(back, 100)
    places = places_on(warp)
    across, down = np.diff(places, axis=1)[:-1], np.diff(places, axis=0)[:, :-1]
    assert (across[..., X] * down[..., Y] - across[..., Y] * down[..., X]).min() > 0
    assert ((places >= 1) & (places < np.subtract(warp.canvas, 2))).all()


def test_origins_are_the_inverse_of_places():
    warp, _ = warpd(lambda x, y: ((y - 78) * 0.02, (100 - x) * 0.02), 5)
    inner = np.s_[7:-7, 7:-7]
    middles = pixel_grid((34, 28)) * NODE + (NODE - 1) / 2
    assert_allclose(sampled(places_on(warp), warp.hanging.origins / NODE)[inner], middles[inner], atol=0.2)


@pytest.mark.parametrize("frame", [FRAME, (1280, 720), (1920, 1080)])
def test_the_kernels_are_given_the_same_places_however_far_apart_the_knots_are(frame):
    warp = Warp(frame, 64, 0.1)
    for _ in range(4):
        warp.follow(known_motion(frame, lambda x, y: (y * 0.004, 2 - x * 0.003)), EVERYTHING)
    assert np.ptp(warp.hanging.shift) > 2
    assert_allclose(warp.hanging.fixed_places() / 32, places_on(warp), atol=0.03)


@pytest.mark.parametrize("way", [(8, 0), (-8, 0), (0, 6), (-2, -2)])
def test_ground_that_a_real_pan_brings_in_hangs_flat(way):
    ground, perception, warp = terrain(600, 500), Perception(), Warp((256, 192), 32, 0.08)
    for step in range(20):
        left, top = 160 + step * np.array(way)
        warp.follow(perception.see(ground[top : top + 192, left : left + 256].copy()).motion, EVERYTHING)
    strains = [np.abs(np.diff(warp.hanging.shift, axis=axis)) / warp.hanging.spacing for axis in (0, 1)]
    assert max(each.mean() for each in strains) < 0.03
