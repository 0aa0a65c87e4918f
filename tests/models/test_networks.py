import math
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import cv2
import numpy as np
import pytest
from numpy.testing import assert_array_equal

from stylecam.arrays import resized
from stylecam.models import face as mesh
from stylecam.models.face import FaceBox
from stylecam.models.networks import NETWORKS
from tests.pictures import frames_of, portrait, terrain

BOX = FaceBox(136, 120, 175, 0)


def test_a_read_only_view_is_taken_like_a_copy():
    view = portrait()[:, ::-1]
    view.flags.writeable = False
    assert_array_equal(NETWORKS.segment_person(view), NETWORKS.segment_person(view.copy()))


@pytest.mark.parametrize("far", [False, True])
def test_each_detector_finds_the_one_face_and_none_in_an_empty_scene(far):
    [(score, box)] = NETWORKS.detect_faces(portrait(), far=far)
    assert score > 0.7
    assert (box.x, box.y) == pytest.approx((136, 120), abs=10)
    assert NETWORKS.detect_faces(np.zeros((240, 320, 3), np.uint8), far=far) == []


def test_the_far_detector_finds_a_small_face():
    room = terrain(640, 480)
    room[100:260, 400:536] = resized(portrait(), (136, 160))
    _, box = max(NETWORKS.detect_faces(room, far=True), key=lambda found: found[0])
    assert (box.x, box.y) == pytest.approx((468, 160), abs=8)


def test_landmarks_lie_on_the_features_that_they_are_named_for():
    face = NETWORKS.find_landmarks(portrait(), BOX)
    assert (face.points.shape, face.points.dtype) == ((478, 2), np.float32)
    middles = [face.points[outline].mean(axis=0) for outline in (*mesh.EYES, mesh.LIPS, [mesh.NOSE_TIP], [mesh.CHIN])]
    assert np.abs(np.subtract(middles, [(111, 99), (159, 95), (138, 148), (138, 128), (142, 180)])).max() < 4
    assert face.eye_opening > 0.2
    assert face.mouth_opening < 0.05


def test_a_tilted_face_gives_a_tilted_box_and_the_same_landmarks_tilted():
    turn = cv2.getRotationMatrix2D((136, 120), -30, 1)
    upright = NETWORKS.find_landmarks(portrait(), BOX)
    tilted = NETWORKS.find_landmarks(cv2.warpAffine(portrait(), turn, (272, 320)), FaceBox(136, 120, 175, math.pi / 6))
    assert np.linalg.norm(tilted.points - cv2.transform(upright.points[None], turn)[0], axis=1).mean() < 1
    assert math.degrees(tilted.box.angle - upright.box.angle) == pytest.approx(30, abs=1.5)


def test_a_box_without_a_face_has_no_landmarks():
    assert NETWORKS.find_landmarks(terrain(272, 320), BOX) is None
    assert NETWORKS.find_landmarks(portrait(), FaceBox(-500, 900, 100, 0)) is None


@pytest.mark.parametrize("coarse", [False, True])
def test_each_segmenter_tells_the_person_from_the_backdrop(coarse):
    mask = NETWORKS.segment_person(portrait(), coarse=coarse)
    assert (mask.shape, mask.dtype) == ((320, 272), np.uint8)
    assert mask[[120, 250], [136, 136]].min() > 230
    assert mask[[60, 60], [20, 245]].max() < 25


def test_hands_are_found_only_where_there_are_some(media):
    frames = frames_of(media / "clips/hands_over_face.mp4", 320, 121)
    assert NETWORKS.find_hands(frames[0]) == []
    [hand] = NETWORKS.find_hands(frames[120])
    assert hand.shape == (21, 2)
    assert hand.mean(axis=0) == pytest.approx((200, 145), abs=25)


def test_answers_depend_neither_on_earlier_pictures_nor_on_other_threads():
    def ask(image):
        return NETWORKS.find_landmarks(image, BOX).points, NETWORKS.segment_person(image)

    pictures = [portrait(), cv2.flip(portrait(), 1)]
    alone = [ask(each) for each in pictures]
    with ThreadPoolExecutor(3) as threads:
        np.testing.assert_equal(list(threads.map(ask, pictures * 4)), alone * 4)


def test_scaling_a_face_keeps_it_on_the_same_pixels():
    face = mesh.Face(np.float32([[-0.5, -0.5], [99.5, 49.5]]), 0.5).scaled(np.array([2, 4]))
    assert_array_equal(face.points, [[-0.5, -0.5], [199.5, 199.5]])
    assert face.presence == 0.5


def test_starting_the_networks_prints_nothing_and_loads_no_plotting_library():
    code = (
        "import sys, numpy; from stylecam.models.networks import NETWORKS;"
        "NETWORKS.segment_person(numpy.zeros((8, 8, 3), 'u1')); print('matplotlib' in sys.modules, file=sys.stderr)"
    )
    done = subprocess.run([sys.executable, "-c", code], cwd=Path(__file__).parents[2], capture_output=True, text=True)
    assert (done.returncode, done.stdout, done.stderr) == (0, "", "False\n")
