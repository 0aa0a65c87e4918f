"""The releases' corrections, guides, kept paintings and WCT networks are read as they were."""

import shutil

import numpy as np
import PIL.Image
import pytest

from stylecam import Style, stylize
from tests.pictures import difference, likeness
from tests.released.files import FIRST, PAIR, PORTRAIT, RELEASES, SECOND, SITTER, contents, read_json, read_picture

PAINTINGS = FIRST / "studio/paintings"
COLOURS = (0, 0, 0), (255, 255, 255), (255, 128, 0), (0, 255, 0), (255, 0, 255), (0, 128, 255), (255, 0, 0)


def assert_guides_follow(run, painting, folder, colours=COLOURS[:4]):
    """`guides` writes out the face and parts that a painting is used with."""
    run("guides", SITTER, "--style", painting, "--size", "48x48", "-o", folder)
    stored = read_json(painting.with_name(f"{painting.name}.stylecam.json"))
    used = read_json(folder / "corrections.json")["landmarks"]
    for name, point in stored["landmarks"].items():
        assert used[name] == pytest.approx(point, abs=1), name
    parts = read_picture(folder / "source_parts.png")
    with PIL.Image.open(painting.parent / stored["mask"]) as mask:
        marks = np.array(mask.convert("RGBA").resize(parts.shape[1::-1], PIL.Image.Resampling.NEAREST))
    for colour in colours:
        brushed = (marks == (*colour, 255)).all(axis=2)
        assert (parts[brushed] == colour).all(axis=1).mean() > 0.8, colour


@pytest.mark.parametrize(("name", "is_portrait"), [("field.jpg", True), ("scenery.jpg", False)])
def test_the_editors_corrections_decide_whether_a_painting_is_a_portrait(name, is_portrait):
    assert Style(PAINTINGS / name).is_portrait is is_portrait
    assert Style(read_picture(PAINTINGS / name)).is_portrait is not is_portrait


def test_every_landmark_and_part_that_the_editor_saved_is_used(run, tmp_path):
    assert_guides_follow(run, PAINTINGS / "field.jpg", tmp_path / "out")


def test_so_are_the_beard_the_headwear_and_what_lends_no_paint(run, tmp_path):
    assert_guides_follow(run, SECOND / "studio/paintings/tanguy.jpg", tmp_path / "out", COLOURS)


def test_a_kept_painting_goes_by_its_name_number_and_title(monkeypatch):
    monkeypatch.setenv("STYLECAM_PAINTINGS", str(SECOND / "collection"))
    (picture,) = (SECOND / "collection").glob("*.jpg")
    for name in (picture.stem, "125249", "road near tarascon, ete"):
        np.testing.assert_array_equal(Style(name).image, read_picture(picture))


def test_a_painted_over_frame_gives_back_its_painting():
    style = Style(PAIR / "mine.png", painted_from=PAIR / "photograph.png")
    painting, photograph = read_picture(PAIR / "mine.png"), read_picture(PAIR / "photograph.png")
    assert difference(stylize(photograph, style), painting) < 0.2 * difference(photograph, painting)


@pytest.mark.parametrize("release", RELEASES, ids=lambda release: release.name)
def test_exported_findings_serve_as_corrections_and_guides_keeps_its_files_names(run, stored, tmp_path, release):
    folder = stored("guides", release)
    shutil.copy(PORTRAIT, folder)
    (folder / "corrections.json").rename(folder / "tanguy.jpg.stylecam.json")
    exported = {tuple(colour) for colour in read_picture(folder / "source_parts.png").reshape(-1, 3)}
    assert_guides_follow(run, folder / "tanguy.jpg", tmp_path / "out", exported)
    assert contents(release / "guides").keys() <= contents(tmp_path / "out").keys()


def test_exported_guides_are_painted_by_the_manuals_command(run, tmp_path):
    folder, guides = FIRST / "guides", []
    for name, weight in (("Gseg", 5), ("Gpos", 5), ("Gapp", 1), ("Gfeat", 4)):
        guides += ["-guide", folder / f"source_{name}.png", folder / f"target_{name}.png", "-weight", weight]
    run("synth", "-style", folder / "source_painting.png", *guides)
    assert likeness(read_picture(tmp_path / "output.png"), read_picture(FIRST / "synthesized.png")) > 0.9


def test_a_set_of_networks_loads_and_is_what_paints(run, tmp_path):
    command = ["image", SITTER, "--style", PORTRAIT, "--method", "wct", "--size", "64x64"]
    run(*command, "--model", FIRST / "networks", "-o", "own.png")
    run(*command, "-o", "bundled.png")
    then, own, bundled = map(read_picture, (FIRST / "by-networks.png", tmp_path / "own.png", tmp_path / "bundled.png"))
    # Beside the release's picture, a user would pick this one at a glance, by its colours and by its forms.
    assert difference(own, then) < 0.6 * difference(bundled, then)
    assert likeness(own, then) > max(0.85, likeness(bundled, then))
