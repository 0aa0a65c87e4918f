"""Finding pairs in each layout."""

import json

import numpy as np
import pytest

from stylecam import StylecamError
from stylecam.offline.learning.examples import Pool
from stylecam.offline.learning.pairs import pairs_in
from tests.offline.dataset.folders import save
from tests.pictures import terrain
from tests.released.files import FIRST

PHOTO = terrain(32, 32)
PAINTED = 255 - PHOTO
BOTH = np.hstack([PHOTO, PAINTED])
LAYOUTS = {
    "side by side": {"train/1.png": BOTH, "train/._1.png": PHOTO},
    "with no splits": {"1.png": BOTH},
    "of one of our styles": {"styles/ink/train/1.png": BOTH},
    "trainA": {"trainA/1_A.png": PHOTO, "trainB/1_B.png": PAINTED, "trainA/unpaired.png": PHOTO},
    "train_A": {"train_A/1.png": PHOTO, "train_B/1.bmp": PAINTED},
    "A/train": {"A/train/1.png": PHOTO, "B/train/1.png": PAINTED},
    "A": {"A/1.png": PHOTO, "B/1.png": PAINTED},
}


def folder_of(files, folder):
    for name, picture in files.items():
        save(folder / name, picture)
    return folder


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_layout_of_pix2pix_is_read_either_way_round(layout, tmp_path):
    folder_of(LAYOUTS[layout], tmp_path)
    (pair,), (reverse,) = (pairs_in(tmp_path, reverse=each).training for each in (False, True))
    np.testing.assert_array_equal([pair.read(), reverse.read()], [(PHOTO, PAINTED), (PAINTED, PHOTO)])


def test_a_released_dataset_is_read():
    pairs = pairs_in(FIRST / "dataset/dataset").training
    assert [(each.photograph.parent.name, each.painted.parent.name) for each in pairs] == [("photo", "painted")] * 2


def test_one_of_several_styles_must_be_chosen(tmp_path):
    folder_of({"train/photo/1.png": PHOTO, "train/painted/ink.png": PAINTED, "train/painted/oil.png": PHOTO}, tmp_path)
    (tmp_path / "dataset.json").write_text("{}")
    with pytest.raises(StylecamError, match="no pairs to train on; finish it"):
        pairs_in(tmp_path)
    rows = (
        {"style": each, "photo_file_name": "photo/1.png", "painted_file_name": f"painted/{each}.png"}
        for each in ("ink", "oil")
    )
    (tmp_path / "train/metadata.jsonl").write_text("\n".join(map(json.dumps, rows)))
    assert [each.painted.name for each in pairs_in(tmp_path, "ink").training] == ["ink.png"]
    for style in (None, "chalk"):
        with pytest.raises(StylecamError, match="give --style and one of ink, oil"):
            pairs_in(tmp_path, style)


def test_without_a_validation_split_one_photograph_is_held_back_with_its_variations(tmp_path):
    names = [f"me-{number:016x}{variation}" for number in range(10) for variation in ("", "-v1")]
    training, validation = pairs_in(folder_of({f"train/{name}.png": BOTH for name in names}, tmp_path))
    assert (len(training), {each.painted.stem for each in validation}) == (18, set(names[-2:]))
    training, validation = pairs_in(folder_of({"val/other.png": BOTH}, tmp_path))
    assert (len(training), len(validation)) == (20, 1)


def test_a_folder_of_photographs_is_not_cut_into_pairs(tmp_path):
    with pytest.raises(StylecamError, match="`stylecam dataset` makes them"):
        pairs_in(folder_of({"1.png": terrain(64, 48)}, tmp_path))


def test_bad_pairs_are_passed_over_and_a_large_set_takes_turns_in_memory(tmp_path, monkeypatch):
    monkeypatch.setattr("stylecam.offline.learning.examples._MOST_PIXELS", 2 * 32 * 32)
    files = {f"{side}/{number}.png": np.full_like(PHOTO, number) for side in "AB" for number in range(5)}
    folder_of(files | {"B/3.png": terrain(64, 32)}, tmp_path).joinpath("A/4.png").write_text("no picture")
    said, seen = [], set()
    pool = Pool(pairs_in(tmp_path).training, 0, said.append)
    for _ in range(5):
        pool.read_one()
        seen |= {each.painted[0, 0, 0] for each in pool.examples}
    assert (seen, len(pool.examples)) == ({0, 1, 2}, 2)
    assert [line.endswith("that pair is passed over") for line in said] == [True, True]
    assert any("not the shape of its pair" in line for line in said)
