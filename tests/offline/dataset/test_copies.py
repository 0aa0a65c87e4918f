"""Near-identical pictures share a split."""

import shutil

import cv2
import numpy as np
import pytest

from stylecam import stylize_dataset
from stylecam.media.images import read_image
from stylecam.offline.dataset.fingerprints import ALIKE, as_vectors, correlations, fingerprint
from stylecam.offline.dataset.items import split_of
from tests.offline.dataset.folders import film, manifest, save
from tests.pictures import grey, noisy, terrain, turned

COPIES = {
    "same.jpg": lambda picture: picture,
    "small.webp": lambda picture: cv2.resize(picture, (80, 60), interpolation=cv2.INTER_AREA),
    "grey.tif": grey,
    "bright.png": lambda picture: cv2.convertScaleAbs(picture, alpha=1.15),
    "mirrored.png": lambda picture: picture[:, ::-1],
    "turned.jpg": lambda picture: turned(picture, 90),
    "trimmed.png": lambda picture: picture[1:, 1:],
}


@pytest.fixture
def splits(given, starry, tmp_path):
    """Makes or updates the dataset of `tmp_path / "in"`, and gives each source's split."""

    def run(folder=tmp_path / "in", **options):
        usual = {"method": "texture", "size": (48, 48), "split": (1, 1, 1), "min_likeness": -1}
        stylize_dataset(folder, tmp_path / "out", starry, **usual | options)
        return {item["source"]: item["split"] for item in manifest(tmp_path / "out")}

    return run


def save_copies(folder, seed):
    for name, change in COPIES.items():
        save(folder / f"{seed}/{name}", change(terrain(160, 120, seed)))


def test_copies_share_a_split_and_other_pictures_are_spread(splits, tmp_path, monkeypatch):
    monkeypatch.setattr("stylecam.offline.dataset.splits._BLOCK", 5)
    for seed in range(4):
        save_copies(tmp_path / "in", seed)
    found = splits()
    assert [len({found[f"{seed}/{name}"] for name in COPIES}) for seed in range(4)] == [1] * 4
    assert len(set(found.values())) > 1


@pytest.mark.parametrize("has_fingerprints", [True, False])  # the first release stored none
@pytest.mark.parametrize("has_original", [True, False])
def test_later_copies_join_the_stored_split(splits, tmp_path, has_fingerprints, has_original):
    save(tmp_path / "in/first.png", terrain(160, 120))
    save(tmp_path / "in/other.png", terrain(160, 120, 1))
    before = splits()
    if not has_fingerprints:
        (tmp_path / "out/.stylecam-fingerprints.jsonl").unlink()
    if not has_original:
        (tmp_path / "in/first.png").unlink()
    save_copies(tmp_path / "in", 0)
    assert splits() == before | {f"0/{name}": before["first.png"] for name in COPIES}


def test_a_source_that_is_saved_again_stays_in_its_split(splits, tmp_path):
    found = set()
    for seed in range(5):
        save(tmp_path / "in/a.png", noisy(terrain(160, 120), 2, seed))
        found.add(splits()["a.png"])
    assert len(found) == 1


def test_copies_that_were_stored_in_different_splits_stay_there(splits, tmp_path, monkeypatch):
    save_copies(tmp_path / "in", 0)
    with monkeypatch.context() as patch:
        patch.setattr("stylecam.offline.dataset.splits.ALIKE", 2)
        before = splits()
    shutil.rmtree(tmp_path / "out" / before["0/same.jpg"])
    assert len(set(before.values())) > 1
    assert splits() == before


def test_a_video_s_copies_and_stills_go_with_it_but_not_others_with_the_same_titles(splits, tmp_path):
    (tmp_path / "in").mkdir()
    for seed in range(1, 5):
        frames = [terrain(160, 120), terrain(160, 120, seed), terrain(160, 120, seed + 10)]
        film(tmp_path / f"in/{seed}.mp4", frames, 1)
        film(tmp_path / f"in/{seed}.mkv", frames[1:], 1)
        save(tmp_path / f"in/{seed}.png", frames[2])
    found = splits()
    assert [len({found[f"{seed}.{kind}"] for kind in ("mp4", "mkv", "png")}) for seed in range(1, 5)] == [1] * 4
    assert len(set(found.values())) > 1


def test_a_picture_with_no_copy_has_the_split_of_its_hash(splits, tmp_path):
    for seed in range(3):
        save(tmp_path / f"in/{seed}.png", terrain(64, 64, seed))
        save(tmp_path / f"in/blank-{seed}.png", np.full((64, 64, 3), 80 * seed, np.uint8))
    assert splits() == {item["source"]: split_of(item["sha256"], [1, 1, 1]) for item in manifest(tmp_path / "out")}


def test_exported_portraits_go_with_their_originals(splits, media):
    found = splits(media / "failing/copies", split=(90, 5, 5))
    assert all(found[f"{number:03}.jpg"] == found[f"{number:03}_export.png"] for number in (1, 3, 5, 7))


def test_different_sitters_in_one_studio_are_not_copies(media):
    vectors = as_vectors(b"".join(fingerprint(read_image(path)) for path in media.glob("faces/london/*")))
    assert np.array_equal(correlations(vectors, vectors) > ALIKE, np.eye(len(vectors)))
