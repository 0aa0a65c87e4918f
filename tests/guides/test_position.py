import cv2
import numpy as np
import pytest
from numpy.testing import assert_allclose

from stylecam.arrays import pixel_grid
from stylecam.guides.position import HANDLES, places_on
from stylecam.models import face as mesh
from stylecam.models.face import Face

POINTS = pixel_grid((17, 20)) * 16


@pytest.mark.parametrize(("degrees", "scale"), [(0, 1), (25, 2.5), (-90, 0.4)])
def test_a_turned_and_scaled_face_takes_its_surroundings_with_it(sitter, degrees, scale):
    matrix = cv2.getRotationMatrix2D((50, 80), degrees, scale)
    painted = Face(cv2.transform(sitter.face.points[None], matrix)[0])
    assert_allclose(places_on(painted, sitter.face, POINTS), cv2.transform(POINTS, matrix), atol=0.05)


def test_a_moved_mouth_is_followed_and_the_eyes_stay(sitter):
    points = sitter.face.points.copy()
    points[mesh.LIPS + mesh.INNER_MOUTH] += (0, 8)
    places = places_on(Face(points), sitter.face, sitter.face.points[None])[0]
    assert_allclose(places[HANDLES], points[HANDLES], atol=0.3)
    for outline in (mesh.LIPS, *mesh.EYES):
        assert np.abs(places[outline] - points[outline]).max() < 1
