"""What is found out about a look before it is learned, and the crops that follow from it."""

import cv2
import numpy as np
import pytest

from stylecam.methods.network.planes import TILE, Exposure, parts_of
from stylecam.offline.learning.crops import batch_of
from stylecam.offline.learning.examples import Example
from stylecam.offline.learning.habits import Habits
from tests.pictures import difference, terrain

SIDE = 160
SHARES = cv2.circle(np.full((SIDE, SIDE, 4), (255, 0, 0, 0), np.uint8), (80, 110), 40, (0, 0, 0, 255), -1)
PARTS, FIGURE = parts_of(SHARES, [], (SIDE, SIDE)), SHARES[..., 3:] > 0
HATCHING = 20 * np.sin(np.arange(SIDE) * 0.9)[:, None, None]


def examples_of(paint):
    """Four sitters, in different rooms and light."""
    photographs = [cv2.convertScaleAbs(terrain(SIDE, SIDE, seed), alpha=0.5 + 0.15 * seed) for seed in range(4)]
    return [Example(each, np.clip(paint(each), 0, 255).astype(np.uint8), PARTS) for each in photographs]


def levelled(photograph):
    return Exposure.of(photograph, PARTS).levelled(photograph)


@pytest.mark.parametrize(
    ("paint", "follows_light", "hides_room"),
    [
        (lambda each: 255 - each, True, False),
        (levelled, False, False),
        (lambda each: np.where(FIGURE, levelled(each), terrain(SIDE, SIDE, int(each.sum()))), False, True),
    ],
    ids=["a colour map", "a painter", "another wall each time"],
)
def test_it_is_told_whether_a_look_follows_the_light_and_shows_the_room(paint, follows_light, hides_room):
    habits = Habits.of(examples_of(paint), 0)
    assert (habits.follows_light, habits.hides_room, habits.backdrop) == (follows_light, hides_room, None)


def test_a_backdrop_that_all_share_is_recovered_without_them():
    wall = terrain(SIDE, SIDE, 9) * np.uint8([0, 0, 1])
    backdrop = Habits.of(examples_of(lambda each: np.where(FIGURE, levelled(each), wall)), 0).backdrop
    assert difference(backdrop[:40], wall[:40]) == 0
    assert backdrop[..., :2].max() < 5


def test_the_tiles_have_the_painters_hatching_and_not_the_photographs_shapes():
    walls = [cv2.GaussianBlur(each.photograph, (0, 0), 4) for each in examples_of(levelled)]
    examples = [Example(each, (each * 0.8 + 25 + HATCHING).astype(np.uint8), PARTS) for each in walls]
    tile = Habits.of(examples, 0).tiles[:TILE, :, 0]
    down, across = (np.diff(tile.astype(float), axis=axis).std() for axis in (0, 1))
    assert down > 4 * across


def test_crops_of_a_colour_map_stay_true_to_it_and_a_painters_are_relit():
    def crops(paint):
        examples = examples_of(paint)
        return batch_of(examples, Habits.of(examples, 0), 40, 64, np.random.default_rng(0))

    planes, painted = crops(lambda each: 255 - each)
    assert 0.5 < difference(255 - planes[..., :3], painted) < 3  # a camera's noise and blur
    planes, painted = crops(levelled)
    assert np.ptp(planes[..., :3].mean(axis=(1, 2, 3)) / painted.mean(axis=(1, 2, 3))) > 0.6
    assert difference(planes[..., 3:6], painted) < 0.5 * difference(planes[..., :3], painted)
