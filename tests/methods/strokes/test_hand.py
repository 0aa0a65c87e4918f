"""What the default look takes from a painting."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from stylecam import Style, stylize
from stylecam.methods.strokes import hand
from stylecam.methods.strokes.hand import hand_of
from tests.methods.strokes import paintings
from tests.pictures import portrait


def kind_of(painting):
    handling = hand_of(Style(painting)).handling
    amounts = {"leaded": handling.leaded, "drawn": handling.drawn, "printed": handling.printed}
    return next((kind for kind, amount in amounts.items() if amount > 0.6), "brushed")


@pytest.mark.parametrize(
    ("painting", "kind"),
    [("dots", "brushed"), ("swirls", "brushed"), ("mosaic", "leaded"), ("pencil", "drawn"), ("woodblock", "printed")],
)
def test_the_medium_is_measured_on_the_painting(painting, kind):
    assert kind_of(getattr(paintings, painting)()) == kind


def test_the_built_in_paintings_are_of_several_media():
    kinds = {"jewel-river": "printed", "marie-antoinette": "drawn", "ink-landscape": "drawn", "harvest": "brushed"}
    assert {name: kind_of(name) for name in kinds} == kinds


def test_real_paintings_are_told_apart_too(media):
    kinds = {"paintings/scream": "brushed", "museum/dolci": "brushed", "museum/gauguin_charcoal": "drawn"}
    kinds |= {"paintings/mosaic": "leaded", "paintings/wave": "printed", "museum/goyo_woodblock": "printed"}
    assert {name: kind_of(media / f"{name}.jpg") for name in kinds} == kinds


def test_long_soft_strokes_dots_and_washes_are_each_measured(media):
    names = {
        "blended": "paintings/scream.jpg",
        "stippled": "paintings/seurat.jpg",
        "fine": "paintings/starry_night.jpg",
    }
    names["washed"] = "portrait_styles/watercolorgirl.png"
    handlings = {amount: hand_of(Style(media / name)).handling for amount, name in names.items()}
    for amount, handling in handlings.items():
        assert [each for each in names if getattr(handling, each) > 0.5] == [amount]


def test_a_painter_who_draws_contours_is_told_from_one_whose_strokes_are_only_dark(media):
    contoured, hatched = (media / name for name in ("portrait_styles/picasso.jpg", "paintings/starry_night.jpg"))
    assert hand_of(Style(contoured)).handling.line > 0.5
    assert hand_of(Style(hatched)).handling.line == 0


def test_each_passage_knows_which_way_its_brushwork_runs():
    passages = hand_of(Style(paintings.swirls())).passages
    outwards = (passages.places - len(passages.paint) / 2) @ (1, 1j)
    on_rings = np.abs(outwards) > 80
    assert np.median(np.abs(np.cos(passages.angles - np.angle(outwards)))[on_rings]) < 0.1


def test_a_painting_is_measured_once_and_the_cache_gives_the_same_picture(monkeypatch, tmp_path):
    monkeypatch.setenv("STYLECAM_CACHE", str(tmp_path))
    style = Style(paintings.swirls())
    first = stylize(portrait(), style)
    assert hand_of(style) is hand_of(style)
    with monkeypatch.context() as patch:
        patch.setattr(hand, "_prepared", lambda *sources: pytest.fail("measured again"))
        assert_array_equal(stylize(portrait(), paintings.swirls()), first)
    (entry,) = tmp_path.glob("hands-*/*")
    entry.write_bytes(entry.read_bytes()[:5000])
    assert_array_equal(stylize(portrait(), paintings.swirls()), first)
