"""What the stroke painter takes from a painting."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from stylecam import Style, stylize
from stylecam.arrays import LUMA
from stylecam.methods.strokes import brushes
from stylecam.methods.strokes.brushes import brushes_of
from stylecam.methods.strokes.palette import Palette, main_colours
from tests.methods.strokes import paintings
from tests.pictures import portrait


def kind_of(painting):
    handling = brushes_of(Style(painting)).handling
    kinds = {
        "tiles": handling.tiled,
        "lines": handling.inked > 0.5,
        "dabs": handling.length < 1.6,
        "long": handling.length > 4,
    }
    return next((kind for kind, found in kinds.items() if found), "short")


@pytest.mark.parametrize(
    ("painting", "kind"), [("dots", "dabs"), ("swirls", "long"), ("mosaic", "tiles"), ("etching", "lines")]
)
def test_the_kind_of_stroke_is_the_painters(painting, kind):
    assert kind_of(getattr(paintings, painting)()) == kind


def test_real_paintings_are_told_apart_too(media):
    kinds = {"paintings/seurat": "dabs", "paintings/scream": "long", "museum/schmidt_etching": "lines"}
    kinds |= {"paintings/mosaic": "tiles", "paintings/brick": "tiles", "paintings/reservoir": "short"}
    assert {name: kind_of(media / f"{name}.jpg") for name in kinds} == kinds


def test_ribbons_run_along_the_brushwork_whichever_way_it_turns():
    marks = brushes_of(Style(paintings.swirls())).ribbons[-1][..., LUMA].astype(float)
    along, across = (np.abs(np.diff(marks, axis=axis)).mean() for axis in (2, 1))
    assert across > 4 * along


def test_a_colour_is_mixed_from_those_that_the_painting_has():
    ycc = np.float32([[(128, 128, 128), (128, 168, 128), (128, 128, 168)]]).repeat(40, axis=0)
    palette = Palette(main_colours(ycc, np.ones(ycc.shape[:2], bool)))
    mixed = palette.mixed(np.full(4, 128.0), np.array([10 + 10j, 80, -30 + 20j, 40 + 40j]))
    assert_allclose(mixed, [10 + 10j, 40, 20j, 20 + 20j], atol=6)


def test_ribbons_are_cut_once_and_the_cache_gives_the_same_picture(monkeypatch, tmp_path):
    monkeypatch.setenv("STYLECAM_CACHE", str(tmp_path))
    style = Style(paintings.swirls())
    first = stylize(portrait(), style)
    assert brushes_of(style) is brushes_of(style)
    with monkeypatch.context() as patch:
        patch.setattr(brushes, "_prepared", lambda *sources: pytest.fail("cut again"))
        assert_array_equal(stylize(portrait(), paintings.swirls()), first)
    (entry,) = tmp_path.glob("ribbons-*/*")
    entry.write_bytes(entry.read_bytes()[:5000])
    assert_array_equal(stylize(portrait(), paintings.swirls()), first)
