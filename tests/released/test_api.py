"""A program that was written against a release's API still runs."""

import numpy as np
import PIL.Image
import pytest

import stylecam
from tests.released.files import PORTRAIT, RELEASES, SITTER, read_json, read_picture
from tools import record_release

NAMES = [
    pytest.param(name, entry, id=f"{release.name} {name}")
    for release in RELEASES
    for name, entry in read_json(release / "api.json").items()
]
LOOK = {"strength": 0.9, "stroke_size": 1.5, "keep_colors": True, "region": "all", "seed": 1, "device": "cpu"}


def breaks_in(released, parameters):
    then, now = ({each["name"]: each for each in signature} for signature in (released, parameters))
    for place, (name, old) in enumerate(then.items()):
        if (new := now.get(name)) is None:
            yield f"{name} is gone"
            continue
        if new["kind"] not in (old["kind"], "positional_or_keyword"):
            yield f"{name} has become {new['kind']}"
        if old["kind"].startswith("positional") and list(now).index(name) != place:
            yield f"{name} has moved"
        if "default" in old and new.get("default", ...) != old["default"]:
            yield f"{name} no longer defaults to {old['default']!r}"
    for name, new in now.items():
        if name not in then and "default" not in new and not new["kind"].startswith("var"):
            yield f"{name} is new and required"


@pytest.mark.parametrize(("name", "then"), NAMES)
def test_a_name_keeps_its_signature(name, then):
    now = record_release.api()[name]
    assert now["kind"] == then["kind"]
    assert set(then.get("bases", ())) <= set(now.get("bases", ()))
    assert list(breaks_in(then.get("parameters", ()), now.get("parameters", ()))) == []


def test_a_style_is_made_from_a_name_a_path_or_an_array():
    assert stylecam.Style("harvest").name == "harvest"
    assert stylecam.Style("harvest").is_portrait is False
    assert stylecam.Style(PORTRAIT).name == "tanguy"
    for source in (PORTRAIT, str(PORTRAIT), read_picture(PORTRAIT)):
        style = stylecam.Style(source)
        assert style.is_portrait is True
        np.testing.assert_array_equal(style.image, read_picture(PORTRAIT), strict=True)


def test_stylize_gives_the_same_array_of_the_pictures_size_for_a_path_or_an_array():
    photograph = read_picture(SITTER)
    painted = stylecam.stylize(photograph, stylecam.Style(PORTRAIT), **LOOK)
    assert (painted.shape, painted.dtype) == (photograph.shape, np.uint8)
    assert not np.array_equal(painted, photograph)
    np.testing.assert_array_equal(stylecam.stylize(str(SITTER), PORTRAIT, **LOOK), painted)


@pytest.mark.parametrize("method", ["quilt", "wct"])
def test_stylize_takes_a_list_of_styles(method):
    photograph = read_picture(SITTER)[::4, ::4]
    assert stylecam.stylize(photograph, [PORTRAIT, SITTER], method=method).shape == photograph.shape


def test_a_painter_gives_each_frame_back_at_its_size():
    painter = stylecam.Painter(PORTRAIT, **LOOK)
    for frame in (read_picture(SITTER), read_picture(SITTER)[::2, ::2]):
        painted = painter.paint(frame)
        assert (painted.shape, painted.dtype) == (frame.shape, np.uint8)


def test_stylize_video_spreads_keyframes_over_a_folder_and_reports_its_progress(tmp_path):
    frames, keys, output = tmp_path / "frames", tmp_path / "keys", tmp_path / "painted"
    photograph, reports = read_picture(SITTER)[:64, :128], []
    for path in (frames / "0.png", frames / "1.png", keys / "0.png"):
        path.parent.mkdir(exist_ok=True)
        PIL.Image.fromarray(photograph).save(path)
    stylecam.stylize_video(frames, output, keyframes=keys, size=(64, 64), progress=lambda *both: reports.append(both))
    shapes = {path.name: read_picture(path).shape for path in output.iterdir()}
    assert shapes == {"000000.png": (32, 64, 3), "000001.png": (32, 64, 3)}
    assert reports[-1] == (2, 2)


def test_bad_input_raises_one_line_that_names_the_cause():
    with pytest.raises(stylecam.StylecamError, match=r"\A.*missing\.png.*\Z"):
        stylecam.stylize("missing.png", PORTRAIT)
