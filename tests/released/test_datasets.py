"""Datasets that commit 4c42e1e wrote open, resume and grow, and lose nothing."""

import PIL.Image
import pytest

from stylecam import stylize_dataset
from tests.released.files import FIRST, PORTRAIT, contents, read_json, read_lines, read_picture, shape_of

OPTIONS = {"format": "jpg", "min_likeness": 0, "workers": 1}


def pictures_in(dataset):
    """With their times, since one that is painted again may come out the same."""
    return {path: (path.read_bytes(), path.stat().st_mtime_ns) for path in dataset.rglob("*.[jp][pn]g")}


def add_photograph(photos):
    PIL.Image.fromarray(read_picture(photos / "sitter.jpg")[:, ::-1]).save(photos / "with.png")


@pytest.fixture
def released(stored):
    folder = stored("dataset")
    return folder / "photos", folder / "dataset"


@pytest.mark.filterwarnings("error:new pairs")
def test_a_finished_one_is_left_as_it_is_and_nothing_is_said(released):
    before, pictures = contents(released[1]), pictures_in(released[1])
    assert stylize_dataset(*released, "harvest", **OPTIONS) == {"kept": 2}
    assert before.items() <= contents(released[1]).items()
    assert pictures_in(released[1]) == pictures
    assert (released[1] / "report.html").is_file()


@pytest.mark.parametrize("method", ["facestyle", "split-match", "quilt", "texture", "wct"])
def test_each_methods_stored_settings_are_those_of_the_same_command_today(run, stored, method):
    dataset = stored(f"datasets/{method}")
    before, pictures = contents(dataset), pictures_in(dataset)
    options = ["--size", "32x32", "--format", "jpg", "--min-face", 0, "--min-likeness", -1, "--max-face-offset", 1]
    options += ["--method", method, *["--model", FIRST / "networks"] * (method == "wct")]
    run("dataset", FIRST / "datasets/photos", "--style", PORTRAIT, "-o", dataset, *options)
    assert before.items() <= contents(dataset).items()
    assert pictures_in(dataset) == pictures


def test_it_grows_with_its_pairs_untouched_and_says_that_new_ones_will_differ(released):
    photos, dataset = released
    lists = [dataset / "manifest.jsonl", dataset / "train/metadata.jsonl"]
    before, pictures = [read_lines(path) for path in lists], pictures_in(dataset)
    add_photograph(photos)
    with pytest.warns(UserWarning, match=r"new pairs in harvest will look different .*live and split-match"):
        assert stylize_dataset(photos, dataset, "harvest", **OPTIONS) == {"kept": 3}
    for path, rows in zip(lists, before, strict=True):
        *old, new = read_lines(path)
        assert old == rows
        assert shape_of(rows[-1]) - shape_of(new) == set()
    assert read_lines(lists[0])[2]["method"] == "strokes"
    assert len(pictures) == 4
    assert pictures.items() <= pictures_in(dataset).items()


@pytest.mark.filterwarnings("error:new pairs")
def test_one_that_is_begun_today_has_the_same_names_and_splits_and_gets_no_such_notice(released, tmp_path):
    stylize_dataset(released[0], tmp_path / "new", "harvest", **OPTIONS)
    add_photograph(released[0])
    assert stylize_dataset(released[0], tmp_path / "new", "harvest", **OPTIONS) == {"kept": 3}

    def facts(dataset):
        items = read_lines(dataset / "manifest.jsonl")[:2]
        return [(item["id"], item["seed"], item["split"], item["files"]["painted"]["path"]) for item in items]

    assert facts(tmp_path / "new") == facts(released[1])


def test_an_interrupted_one_goes_on_from_its_journal(stored):
    """It has two styles, a video's frames, every extra, and items that were set aside. One photograph is left."""
    folder = stored("stopped-dataset")
    dataset, styles = folder / "dataset", [PORTRAIT, FIRST / "studio/paintings/field.jpg"]
    journal, before, pictures = read_lines(dataset / ".stylecam-journal.jsonl"), contents(dataset), pictures_in(dataset)
    options = {"align": True, "size": (48, 48), "layout": "pix2pix", "split": (1, 1, 1), "seed": 3}
    options |= {"save": ["masks", "landmarks", "guides"], "min_face": 16, "min_likeness": -1, "max_face_offset": 1}
    counts = stylize_dataset(folder / "photos", dataset, styles, **OPTIONS | options)
    assert counts == {"kept": 6, "damaged": 2, "no-face": 2}
    manifest = read_lines(dataset / "manifest.jsonl")
    assert [item for item in journal if item not in manifest] == []
    assert before.items() <= contents(dataset).items()
    assert pictures.items() <= pictures_in(dataset).items()
    old, new = manifest[0], manifest[-1]
    assert (new["source"], new["files"].keys()) == ("d-sitter.jpg", old["files"].keys())
    old_points, new_points = (read_json(dataset / item["files"]["landmarks"]["path"])["faces"] for item in (old, new))
    assert len(new_points[0]) == len(old_points[0])
    assert not (dataset / ".stylecam-journal.jsonl").exists()
