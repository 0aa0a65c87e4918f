"""Taking a photograph to a painting's tones and colours."""

import cv2
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from stylecam import Style
from stylecam.arrays import CHROMA, LUMA
from stylecam.engine.colour.transfer import Recolouring, sliced_transport
from stylecam.methods.patches.exemplar import Exemplar
from stylecam.perception.parts import Part
from tests.pictures import difference, grey, portrait, terrain


def test_the_optimal_transport_to_a_shifted_cloud_is_the_shift():
    random = np.random.default_rng(0)
    points = random.normal(size=(500, 3)) * (30, 10, 5)
    assert_allclose(sliced_transport(points, points[::-1] + (9, -20, 4), random), points + (9, -20, 4), atol=0.01)  # noqa: RUF005


@pytest.fixture(scope="module")
def exemplar(starry):
    return Exemplar.of([starry], (320, 320))


def test_colour_transfer_gives_the_paintings_palette_and_keeps_the_drawing(exemplar):
    recoloured = Recolouring.fit(portrait(), exemplar.colours, contrast=False)(portrait())
    assert difference(recoloured[..., LUMA], grey(portrait())) < 0.1
    assert_allclose(recoloured.mean(axis=(0, 1))[1:], exemplar.paint.mean(axis=(0, 1))[1:], atol=5)


def test_contrast_matching_brings_a_dim_picture_to_the_paintings_tones(exemplar):
    dim = terrain(200, 160) // 2
    recoloured = Recolouring.fit(dim, exemplar.colours, colours=False)(dim)
    assert recoloured[..., LUMA].std() > 1.4 * grey(dim).std()
    assert recoloured[..., LUMA].mean() > 1.3 * grey(dim).mean()
    assert_array_equal(recoloured[..., CHROMA], cv2.cvtColor(dim, cv2.COLOR_RGB2YCrCb)[..., CHROMA])


def test_a_dim_face_with_strong_lights_is_not_lifted_until_they_are_white():
    pale = Exemplar.of([Style(128 + terrain(200, 160) // 2)], (200, 160), 1)
    picture, shares = np.zeros((160, 200, 3), np.uint8), np.zeros((160, 200, 4), np.uint8)
    picture[:, 60:], shares[:, 60:, Part.BACKGROUND] = 255, 255
    picture[:, :60], shares[:, :60, Part.SKIN] = np.linspace(70, 190, 160)[:, None, None], 255
    luma = Recolouring.fit(picture, pale.colours, shares)(picture, shares)[:, :50, 0]
    assert np.quantile(luma, 0.9) == pytest.approx(200, abs=8)


def test_a_fitted_map_treats_a_later_frame_alike_whatever_has_entered_it(exemplar):
    recolouring, later = Recolouring.fit(portrait(), exemplar.colours), portrait().copy()
    later[:, 200:] = (255, 0, 0)
    assert_array_equal(recolouring(later)[:, :150], recolouring(portrait())[:, :150])
