"""Faces that are turned, distant or too close."""

import json

import numpy as np
import pytest

from stylecam import StylecamError, stylize_dataset
from stylecam.offline.dataset.align import aligned, faces_in
from stylecam.offline.dataset.settings import MOST_PADDING, DatasetSettings
from tests.offline.dataset.folders import SMALL, contents, manifest, save
from tests.pictures import afar, likeness, portrait, turned

pytestmark = pytest.mark.usefixtures("given")
ANY_MATCH = {"min_likeness": -1, "max_face_offset": 1}


def close_up():
    return np.ascontiguousarray(portrait()[55:190, 76:196])


def described(dataset):
    return json.loads((dataset / "dataset.json").read_text())


@pytest.mark.parametrize("degrees", [45, 90, 135, 180, 270])
def test_a_turned_face_is_aligned_upright(degrees):
    crops = [aligned(each, faces_in(each)[0], (128, 128))[0] for each in (portrait(), turned(portrait(), degrees))]
    assert likeness(*crops) > 0.95


@pytest.mark.parametrize("options", [SMALL, {}], ids=["aligned", "as it is"])
def test_a_distant_face_is_kept_or_called_small(tmp_path, starry, options):
    save(tmp_path / "in/far.png", afar((2000, 400), 72, (1500, 100)))
    save(tmp_path / "in/further.png", afar((2000, 400), 54, (300, 200)))
    stylize_dataset(tmp_path / "in", tmp_path / "out", starry, min_face=64, save="landmarks", **options | ANY_MATCH)
    assert [item["status"] for item in manifest(tmp_path / "out")] == ["kept", "small-face"]
    assert stylize_dataset(tmp_path / "in", tmp_path / "high", starry, min_face=300, **options)["small-face"] == 2


def test_a_close_up_is_set_aside_unless_the_limit_is_raised(tmp_path, starry):
    save(tmp_path / "in/close.png", close_up())
    save(tmp_path / "in/usual.png", portrait())
    assert stylize_dataset(tmp_path / "in", tmp_path / "a", starry, **SMALL | ANY_MATCH) == {"kept": 1, "padded": 1}
    assert manifest(tmp_path / "a")[0]["scores"]["padding"] > MOST_PADDING
    assert "Too much padding" in (tmp_path / "a/report.html").read_text("utf-8")
    assert (described(tmp_path / "a")["version"], described(tmp_path / "a")["settings"]["max_padding"]) == (1, 0.3)
    assert stylize_dataset(tmp_path / "in", tmp_path / "b", starry, max_padding=0.9, **SMALL | ANY_MATCH) == {"kept": 2}
    with pytest.raises(StylecamError, match=r"\(max-padding 0.3, not 1\)"):
        stylize_dataset(tmp_path / "in", tmp_path / "a", starry, max_padding=1, **SMALL | ANY_MATCH)


def test_a_dataset_with_no_limit_is_stored_as_a_release_stored_it_and_grows_with_none(tmp_path, starry):
    folders, options = (tmp_path / "in", tmp_path / "out"), SMALL | ANY_MATCH
    save(tmp_path / "in/usual.png", portrait())
    stylize_dataset(*folders, starry, max_padding=1, **options)
    before = described(folders[1])
    assert (before["version"], "max_padding" in before["settings"]) == (1, False)
    save(tmp_path / "in/close.png", close_up())
    assert stylize_dataset(*folders, starry, **options) == {"kept": 2}
    assert described(folders[1]) == before
    files = contents(folders[1])
    with pytest.raises(StylecamError, match=r"\(max-padding 1, not 0.3\)"):
        stylize_dataset(*folders, starry, max_padding=0.3, **options)
    assert contents(folders[1]) == files


@pytest.mark.parametrize(("align", "limit"), [(True, -0.1), (True, 30), (True, float("nan")), (False, 0.5)])
def test_a_limit_that_means_nothing_is_refused(align, limit):
    with pytest.raises(StylecamError, match="padding"):
        DatasetSettings(align=align, max_padding=limit)


def test_the_failing_samples(media, tmp_path, starry):
    stylize_dataset(media / "failing/faces", tmp_path / "out", starry, **SMALL | ANY_MATCH)
    assert [item["status"] for item in manifest(tmp_path / "out")] == ["padded", *["kept"] * 6]
