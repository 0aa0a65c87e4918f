"""A dataset that commit 4c42e1e wrote, less its report: the built-in sample's sitter and some hills, in "harvest"."""

import shutil
from pathlib import Path

import pytest

from stylecam import stylize_dataset
from tests.offline.dataset.folders import contents, manifest, save, sitter

OPTIONS = {"format": "jpg", "min_likeness": 0}


@pytest.fixture
def released(tmp_path):
    folder = shutil.copytree(Path(__file__).parent / "released", tmp_path / "released")
    return folder / "photos", folder / "dataset"


@pytest.mark.filterwarnings("error:new pairs")
def test_a_finished_one_is_left_as_it_is_and_nothing_is_said(given, released):
    before = contents(released[1])
    assert stylize_dataset(*released, "harvest", **OPTIONS) == {"kept": 2}
    assert given == []
    assert before.items() <= contents(released[1]).items()


def test_it_resumes_with_its_pairs_untouched_and_says_that_new_ones_will_differ(given, released):
    photos, dataset = released
    items, before = manifest(dataset), contents(dataset)
    save(photos / "with.png", sitter(1))
    with pytest.warns(UserWarning, match=r"new pairs in harvest will look different .*live and split-match"):
        assert stylize_dataset(photos, dataset, "harvest", **OPTIONS) == {"kept": 3}
    assert manifest(dataset)[:2] == items
    assert manifest(dataset)[2]["method"] == "strokes"
    pictures = {name: digest for name, digest in before.items() if name.endswith(".jpg")}
    assert len(pictures) == 4
    assert pictures.items() <= contents(dataset).items()


@pytest.mark.filterwarnings("error:new pairs")
def test_one_that_was_begun_in_strokes_gets_no_such_notice(given, released, tmp_path):
    stylize_dataset(released[0], tmp_path / "new", "harvest", **OPTIONS)
    save(released[0] / "with.png", sitter(1))
    assert stylize_dataset(released[0], tmp_path / "new", "harvest", **OPTIONS) == {"kept": 3}
