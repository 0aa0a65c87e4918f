"""Pairs get a new edition only where the default look is in them."""

import pytest

from stylecam import Style
from stylecam.engine.settings import Settings
from stylecam.methods.table import AUTO, FACESTYLE, QUILT, STROKES
from stylecam.offline.dataset.items import EDITION, FIRST_EDITION
from stylecam.offline.dataset.recipe import Recipe
from stylecam.offline.dataset.settings import DatasetSettings
from tests.pictures import terrain


def edition_of(style, method, **look):
    return Recipe({"a": [style]}, {"a": ""}, method, Settings(**look), DatasetSettings()).edition_for("a")


@pytest.mark.parametrize("method", [AUTO, STROKES, FACESTYLE])
def test_the_default_look_and_what_lies_over_it_have_its_edition(tanguy, method):
    assert edition_of(tanguy, method) == EDITION


@pytest.mark.parametrize("method", [QUILT, FACESTYLE.with_settings(retouch=0)])
def test_a_papers_method_keeps_the_first(tanguy, method):
    assert edition_of(tanguy, method) == FIRST_EDITION


def test_painting_over_has_it_only_if_what_was_left_bare_is_painted():
    pair = Style(terrain(96, 96)[..., ::-1].copy(), painted_from=terrain(96, 96))
    assert [edition_of(pair, AUTO, unpainted=each) for each in ("photograph", "paint")] == [FIRST_EDITION, EDITION]
