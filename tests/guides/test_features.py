"""Masks of the eyes and mouth."""

import numpy as np
import pytest

from stylecam.guides.features import EYES, FACE, LIPS, Feature, mark, without
from stylecam.perception.stream import Perception
from tests.pictures import portrait

EYE, LIP, CHEEK, WALL = (98, 110), (151, 138), (128, 108), (60, 30)  # rows and columns


@pytest.fixture(scope="module")
def scene():
    return Perception().see(portrait())


@pytest.mark.parametrize("zoom", [1, 2])
def test_each_feature_is_marked_at_its_level_over_the_last_at_any_size(scene, zoom):
    mask = np.zeros((320 * zoom, 272 * zoom), np.uint8)
    mark(mask, scene.faces, [Feature(FACE, level=0.2), Feature(EYES, 0.01), Feature(LIPS, 0.01, 0.6)], scene.size)
    assert [mask[zoom * y, zoom * x] for y, x in (EYE, LIP, CHEEK, WALL)] == [255, 153, 51, 0]


def test_a_cover_is_thinned_at_the_features_alone(scene):
    cover = without(np.full((320, 272), 200, np.uint8), [Feature(EYES, 0.03), Feature(LIPS, 0.03, 0.5)], scene)
    assert [cover[spot] for spot in (EYE, LIP, CHEEK, WALL)] == pytest.approx([0, 100, 200, 200], abs=1)
