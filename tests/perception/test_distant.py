import numpy as np
import pytest

from stylecam.media.images import read_image, resize
from stylecam.perception.distant import distant_faces, with_faces
from stylecam.perception.parts import Part
from stylecam.perception.stream import Perception
from tests.pictures import afar, terrain


@pytest.mark.parametrize(
    ("size", "face_size", "corner", "degrees"),
    [
        ((4000, 3000), 64, (3000, 700), 0),
        ((4000, 3000), 150, (0, 2580), 0),
        ((1600, 2400), 40, (1500, 1000), 0),
        ((3000, 300), 64, (1400, 50), 90),
        ((2000, 1200), 64, (900, 500), 180),
    ],
)
def test_a_small_face_is_found_anywhere_in_a_large_picture(size, face_size, corner, degrees):
    [face] = distant_faces(afar(size, face_size, corner, degrees), min(face_size, 64) - 4)
    assert face.size == pytest.approx(face_size, rel=0.1)
    assert face.centre == pytest.approx(np.add(corner, 1.3 * face_size), abs=0.6 * face_size)
    assert face.turns == degrees // 90


@pytest.mark.parametrize("size", [(1, 1), (900, 1), (2, 900), (1200, 800)])
def test_none_is_found_where_there_is_none(size):
    assert distant_faces(terrain(*size), 0) == []


def test_none_is_found_in_real_scenery(media):
    for name in ("107045", "118035", "14037", "55067"):
        assert distant_faces(resize(read_image(media / f"scenes/{name}.jpg"), (1920, 1280)), 64) == []


def test_a_scene_is_given_a_distant_face_and_its_figure():
    picture = afar((2400, 1200), 70, (1800, 300))
    scene = Perception().see(picture)
    assert scene.faces == []
    scene = with_faces(scene, distant_faces(picture, 64))
    x, y = np.multiply(scene.faces[0].centre, scene.shares.shape[1] / scene.size[0]).astype(int)
    assert scene.shares[y, x].argmax() == Part.SKIN
    assert np.mean(scene.shares.argmax(axis=2) == Part.BACKGROUND) > 0.98
