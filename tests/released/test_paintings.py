"""Corrections, guides and WCT networks from commit 4c42e1e are read as they were."""

import shutil

import numpy as np
import PIL.Image
import pytest

from stylecam import Style
from tests.pictures import difference, likeness
from tests.released.files import FIRST, PORTRAIT, SITTER, contents, read_json, read_picture

PAINTINGS = FIRST / "studio/paintings"


def assert_guides_follow(run, painting, folder):
    """`guides` writes out the face and parts that a painting is used with."""
    run("guides", SITTER, "--style", painting, "--size", "48x48", "-o", folder)
    stored = read_json(painting.with_name(f"{painting.name}.stylecam.json"))
    used = read_json(folder / "corrections.json")["landmarks"]
    for name, point in stored["landmarks"].items():
        assert used[name] == pytest.approx(point, abs=1), name
    parts = read_picture(folder / "source_parts.png")
    with PIL.Image.open(painting.parent / stored["mask"]) as mask:
        marks = np.array(mask.convert("RGBA").resize(parts.shape[1::-1], PIL.Image.Resampling.NEAREST))
    for colour in ((0, 0, 0), (255, 255, 255), (255, 128, 0), (0, 255, 0)):
        brushed = (marks == (*colour, 255)).all(axis=2)
        assert (parts[brushed] == colour).all(axis=1).mean() > 0.8, colour


@pytest.mark.parametrize(("name", "is_portrait"), [("field.jpg", True), ("scenery.jpg", False)])
def test_the_editors_corrections_decide_whether_a_painting_is_a_portrait(name, is_portrait):
    assert Style(PAINTINGS / name).is_portrait is is_portrait
    assert Style(read_picture(PAINTINGS / name)).is_portrait is not is_portrait


def test_every_landmark_and_part_that_the_editor_saved_is_used(run, tmp_path):
    assert_guides_follow(run, PAINTINGS / "field.jpg", tmp_path / "out")


def test_exported_findings_serve_as_corrections_and_guides_keeps_its_files_names(run, stored, tmp_path):
    folder = stored("guides")
    shutil.copy(PORTRAIT, folder)
    (folder / "corrections.json").rename(folder / "tanguy.jpg.stylecam.json")
    assert_guides_follow(run, folder / "tanguy.jpg", tmp_path / "out")
    assert contents(FIRST / "guides").keys() <= contents(tmp_path / "out").keys()


def test_exported_guides_are_painted_by_the_manuals_command(run, tmp_path):
    folder, guides = FIRST / "guides", []
    for name, weight in (("Gseg", 5), ("Gpos", 5), ("Gapp", 1), ("Gfeat", 4)):
        guides += ["-guide", folder / f"source_{name}.png", folder / f"target_{name}.png", "-weight", weight]
    run("synth", "-style", folder / "source_painting.png", *guides)
    assert likeness(read_picture(tmp_path / "output.png"), read_picture(FIRST / "synthesized.png")) > 0.9


def test_a_set_of_networks_loads_and_paints_as_it_did(run, tmp_path):
    command = ["image", SITTER, "--style", PORTRAIT, "--method", "wct", "--size", "64x64"]
    run(*command, "--model", FIRST / "networks", "-o", "own.png")
    run(*command, "-o", "bundled.png")
    then, own, bundled = map(read_picture, (FIRST / "by-networks.png", tmp_path / "own.png", tmp_path / "bundled.png"))
    assert likeness(own, then) > 0.85  # a face is shaded more deeply than it was
    assert difference(own, then) < difference(bundled, then)
