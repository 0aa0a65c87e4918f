"""Further pairs of each picture, and quality control that sees the whole figure."""

import json
from dataclasses import replace
from itertools import combinations

import cv2
import numpy as np
import pytest

from stylecam import StylecamError, stylize_dataset
from stylecam.offline.dataset.align import faces_in
from stylecam.offline.dataset.scores import fault_in, scores_of
from stylecam.offline.dataset.settings import DatasetSettings
from stylecam.offline.dataset.variations import varied
from stylecam.perception.stream import Perception
from tests.offline.dataset.folders import contents, manifest, picture, save
from tests.pictures import difference, likeness, portrait, terrain


def test_each_is_painted_anew_in_its_pictures_split_and_more_can_be_added(tmp_path, starry, given):
    def make(output, variations):
        options = {"size": (96, 96), "split": (1, 1, 1), "min_likeness": -1, "variations": variations}
        return stylize_dataset(tmp_path / "in", tmp_path / output, starry, **options)

    def version():
        return json.loads((tmp_path / "grown/dataset.json").read_text())["version"]

    save(tmp_path / "in/hills.png", terrain(96, 64))
    assert (make("grown", 0), version()) == ({"kept": 1}, 1)
    assert (make("grown", 2), version()) == ({"kept": 3}, 2)
    assert [item.variation for item in given] == [0, 1, 2]
    items = manifest(tmp_path / "grown")
    assert [item["id"].removeprefix(items[0]["id"]) for item in items] == ["", "-v1", "-v2"]
    assert (len({item["split"] for item in items}), len({item["seed"] for item in items})) == (1, 3)
    photos, painted = ([picture(tmp_path / "grown", item, role) for item in items] for role in ("photo", "painted"))
    assert min(difference(*pair) for pair in combinations(photos, 2)) > 15
    assert np.argmax([[likeness(each, photo) for photo in photos] for each in painted], axis=1).tolist() == [0, 1, 2]
    make("at-once", 2)
    assert contents(tmp_path / "at-once") == contents(tmp_path / "grown")
    with pytest.raises(StylecamError, match="variations 2, not 1"):
        make("grown", 1)


def test_a_crop_keeps_the_face_whole_and_shows_nothing_beyond_the_picture():
    photo = cv2.copyMakeBorder(portrait(), 0, 100, 300, 0, cv2.BORDER_CONSTANT, value=(90, 90, 90))
    (face,) = faces_in(photo)
    marked = np.full_like(photo, 90)
    for x, y in face.points[[10, 152, 234, 454]].astype(int):
        cv2.circle(marked, (x, y), 3, (0, 0, 0), -1)
    rim = cv2.rectangle(np.full_like(photo, 90), (0, 0), np.subtract(photo.shape[1::-1], 1), (0, 0, 0))
    for seed in range(20):
        spots, edge = (varied(each, face, seed, flip=False)[..., 1] < 8 for each in (marked, rim))
        assert cv2.connectedComponents(spots.view(np.uint8))[0] == 1 + 4
        assert not edge[3:-3, 3:-3].any()


@pytest.fixture(scope="module")
def before_a_wall():
    scene = Perception().see(portrait())
    wall = cv2.resize(scene.shares[..., 0], (272, 320))[..., None] > 128
    return replace(scene, image=np.where(wall, np.uint8(150), portrait()))


def cut_out(scene):
    """Painted as a method would that has one treatment for the room and another for the figure."""
    return np.where(cv2.resize(scene.shares[..., 0], (272, 320))[..., None] > 128, np.uint8(240), scene.image)


def fault_of(scene, painted, **limits):
    scores = scores_of(scene, painted, None)
    assert scores["likeness"] > 0.9
    return fault_in(scores, DatasetSettings(**limits))


def test_a_lump_of_wall_that_is_painted_as_figure_is_a_poor_match(before_a_wall):
    lumpy = replace(before_a_wall, shares=cv2.circle(before_a_wall.shares.copy(), (55, 150), 35, (0, 255, 0, 0), -1))
    assert fault_of(before_a_wall, cut_out(before_a_wall)) is None
    assert "is wall that was taken for it" in fault_of(lumpy, cut_out(lumpy))
    assert fault_of(lumpy, lumpy.image) is None  # this painter made nothing of it
    assert fault_of(lumpy, cut_out(lumpy), max_stray=1) is None
    assert fault_of(lumpy, cut_out(lumpy), min_likeness=-1) is None


def test_a_good_face_does_not_save_a_ruined_figure(before_a_wall):
    left, top, width, height = cv2.boundingRect(before_a_wall.faces[0].points)
    painted, face = cv2.convertScaleAbs(terrain(272, 320), alpha=2, beta=-128), np.s_[top:, left:]
    painted[face][:height, :width] = before_a_wall.image[face][:height, :width]
    assert "the whole figure's likeness" in fault_of(before_a_wall, painted)
    assert fault_of(before_a_wall, painted, min_figure=-1) is None
