"""Datasets that commit 5a27400 began go on in today's look, and say so."""

import shutil

import PIL.Image
import pytest

from stylecam import StylecamError, stylize_dataset
from tests.released.files import FIRST, PAIR, PORTRAIT, SECOND, contents, read_lines
from tests.released.test_datasets import add_photograph, pictures_in

OPTIONS = {"format": "jpg", "min_likeness": -1, "max_face_offset": 1, "workers": 1}
# Each dataset's painting and method, and the method that paints its new pairs.
BEGUN = {
    "landscape": ("harvest", "auto", "strokes"),
    "portrait": (PORTRAIT, "auto", "strokes"),
    "facestyle": (PORTRAIT, "facestyle", "facestyle"),
}

pytestmark = pytest.mark.filterwarnings("error:new pairs")


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(SECOND / "datasets", tmp_path / "datasets")


def go_on(folder, name, output=None, **options):
    style, method, _ = BEGUN[name]
    return stylize_dataset(folder / "photos", folder / (output or name), style, method=method, **OPTIONS | options)


@pytest.mark.parametrize("name", BEGUN)
def test_a_finished_one_is_left_as_it_is_and_nothing_is_said(folder, name):
    before, pictures = contents(folder / name), pictures_in(folder / name)
    assert go_on(folder, name) == {"kept": 1}
    assert before.items() <= contents(folder / name).items()
    assert pictures_in(folder / name) == pictures


@pytest.mark.parametrize("name", BEGUN)
def test_it_grows_with_its_pairs_untouched_and_one_notice(folder, name):
    (before,), pictures = read_lines(folder / name / "manifest.jsonl"), pictures_in(folder / name)
    add_photograph(folder / "photos")
    with pytest.warns(UserWarning, match=f"will look different .*method {before['method']} in") as said:
        assert go_on(folder, name) == {"kept": 2}
    assert sum("look different" in str(each.message) for each in said) == 1
    old, new = read_lines(folder / name / "manifest.jsonl")
    assert old == before
    assert (new["version"], new["method"], new["edition"], new["settings"]) == (1, BEGUN[name][2], 2, old["settings"])
    assert pictures.items() < pictures_in(folder / name).items()


def test_a_portraits_keeps_its_least_face_and_says_nothing_of_a_picture_that_is_set_aside(folder):
    PIL.Image.open(FIRST / "dataset/photos/hills.jpg").save(folder / "photos/hills.png")
    assert go_on(folder, "portrait") == {"kept": 1, "no-face": 1}
    with pytest.raises(StylecamError, match="min-face 64, not 32"):
        go_on(folder, "portrait", min_face=32)


def test_one_that_is_begun_today_needs_no_face_and_grows_without_a_notice(folder):
    go_on(folder, "portrait", "new")
    PIL.Image.open(FIRST / "dataset/photos/hills.jpg").save(folder / "photos/hills.png")
    assert go_on(folder, "portrait", "new") == {"kept": 2}


def test_a_finished_one_from_a_painted_over_frame_is_left_as_it_is(run, folder):
    before, pictures = contents(folder / "painted-over"), pictures_in(folder / "painted-over")
    options = ["--style", PAIR / "mine.png", "--painted-from", PAIR / "photograph.png", "--min-face", 0]
    run("dataset", folder / "photos", *options, "--size", "48x48", "--format", "jpg", "-o", folder / "painted-over")
    assert before.items() <= contents(folder / "painted-over").items()
    assert pictures_in(folder / "painted-over") == pictures


def test_an_interrupted_one_goes_on_from_its_journal(stored):
    dataset = stored("stopped-dataset/dataset", SECOND)
    journal, pictures = read_lines(dataset / ".stylecam-journal.jsonl"), pictures_in(dataset)
    options = {"align": True, "size": (32, 32), "max_padding": 0.9, "min_face": 16}
    with pytest.warns(UserWarning, match="will look different"):
        counts = stylize_dataset(FIRST / "stopped-dataset/photos", dataset, PORTRAIT, **OPTIONS | options)
    assert counts == {"kept": 3, "damaged": 1, "no-face": 1}
    assert [item for item in journal if item not in read_lines(dataset / "manifest.jsonl")] == []
    assert pictures.items() <= pictures_in(dataset).items()
