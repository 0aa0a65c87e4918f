import json
import pickle

import cv2
import numpy as np
import pytest

from stylecam import Style, StylecamError, stylize
from stylecam.media.images import write_image
from stylecam.methods.paint_over.sides import sides_of
from tests.methods.paint_over.drawings import BLUE, cartoon
from tests.pictures import portrait, terrain


def test_the_sitter_is_found_in_the_photograph_however_abstract_the_painting():
    abstract = terrain(544, 640)
    assert not Style(abstract).is_portrait
    style = pickle.loads(pickle.dumps(Style(abstract, painted_from=portrait())))
    assert style.is_portrait
    assert stylize(portrait(), style, method="facestyle").shape == portrait().shape


def test_a_pair_that_is_sent_to_a_worker_is_not_prepared_again_and_paints_the_same(monkeypatch):
    style = Style(cartoon(portrait()), painted_from=portrait())
    painted = stylize(portrait(), style)
    monkeypatch.delattr("stylecam.methods.paint_over.sides._sides")
    assert np.array_equal(stylize(portrait(), pickle.loads(pickle.dumps(style))), painted)


@pytest.mark.parametrize("size", [(320, 272), (272, 300), (544, 656)])
def test_a_photograph_of_another_shape_is_refused_with_both_sizes(size, tmp_path):
    write_image(tmp_path / "me.png", portrait())
    with pytest.raises(StylecamError, match=rf"me.png is 272x320 but the painting is {size[0]}x{size[1]}: .* shape"):
        Style(terrain(*size), painted_from=tmp_path / "me.png")


@pytest.mark.parametrize("size", [(273, 320), (1000, 1176), (17, 20)])
def test_a_painting_may_have_been_resized(size):
    assert Style(terrain(*size), painted_from=portrait()).image.shape == (*size[::-1], 3)


def test_a_layer_that_was_saved_alone_lies_over_the_photograph_even_while_it_is_empty(tmp_path):
    layer, alpha = np.full_like(portrait(), BLUE), np.zeros((320, 272), np.uint8)
    write_image(tmp_path / "layer.png", layer, alpha)
    assert np.array_equal(Style(tmp_path / "layer.png", painted_from=portrait()).image, portrait())
    write_image(tmp_path / "layer.png", layer, cv2.circle(alpha, (50, 50), 9, 255, -1))
    image = Style(tmp_path / "layer.png", painted_from=portrait()).image
    assert np.array_equal(image, np.where(alpha[..., None] > 0, layer, portrait()))


def test_what_a_corrections_mask_calls_headwear_goes_with_the_figure(tmp_path):
    photograph, mask = np.pad(portrait(), ((0, 0), (100, 100), (0, 0)), "edge"), np.zeros((320, 472, 3), np.uint8)
    painting, halo = cartoon(photograph), np.s_[20:40, 60:90]  # it touches nothing
    painting[halo], mask[halo] = BLUE, (0, 128, 255)
    write_image(tmp_path / "drawing.png", painting)
    write_image(tmp_path / "mask.png", mask, mask[..., 2])

    def is_on_the_figure():
        return sides_of(Style(tmp_path / "drawing.png", painted_from=photograph)).figure.cover[30, 75] == 255

    assert not is_on_the_figure()
    (tmp_path / "drawing.png.stylecam.json").write_text(json.dumps({"version": 1, "mask": "mask.png"}))
    assert is_on_the_figure()


@pytest.mark.parametrize(
    ("photograph", "method", "words"),
    [
        (portrait, "quilt", "Quilting has no use for the photograph"),
        (lambda: terrain(272, 320), "facestyle", "the photograph: no face was found in it"),
        (lambda: portrait()[..., 0], "auto", "the photograph must be an RGB uint8 array"),
        (lambda: "missing.png", "auto", "missing.png: no such file"),
    ],
)
def test_a_photograph_that_cannot_serve_is_named(photograph, method, words):
    with pytest.raises(StylecamError, match=words):
        stylize(portrait(), Style(terrain(272, 320, 1), painted_from=photograph()), method=method)
