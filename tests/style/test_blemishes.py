"""Lettering, borders and one-off things lend no paint."""

import cv2
import numpy as np
import pytest

from stylecam import Painter, Style, StylecamError, stylize
from stylecam.models import lettering
from tests.pictures import portrait

GOLD = (255, 215, 90)


def lends(style):
    return style._usable(style.image.shape[1::-1])


def inscribed(painting, text, corner, scale, colour):
    """The painting, and where the ink is."""
    ink = cv2.putText(np.zeros(painting.shape[:2], np.uint8), text, corner, cv2.FONT_HERSHEY_COMPLEX, scale, 255, 2)
    return np.where(ink[..., None] > 0, np.uint8(colour), painting), ink > 0


@pytest.mark.parametrize(("name", "colour"), [("langlois-bridge", (20, 20, 20)), ("starry-night", (255, 255, 255))])
def test_lettering_on_a_landscape_lends_none_and_the_rest_does(name, colour):
    painting, ink = inscribed(Style(name).image, "Stock Pictures 1888", (60, 90), 0.8, colour)
    usable = lends(Style(painting))
    assert usable[ink].mean() < 0.1 < 0.7 < usable.mean()


@pytest.mark.parametrize("paint", [stylize, lambda image, style: Painter(style).paint(image)], ids=["still", "live"])
def test_an_inscription_is_not_copied_onto_the_wall(paint):
    wall = np.random.default_rng(0).normal((20, 80, 120), 4, (640, 900, 3)).astype(np.uint8)
    wall[:, 290:610] = cv2.resize(portrait()[:, 56:216], None, fx=2, fy=2)
    for corner in ((40, 200), (640, 200), (40, 400)):
        wall, _ = inscribed(wall, "ANNO 1532", corner, 1.1, GOLD)
    painted = paint(np.pad(portrait(), ((0, 0), (0, 300), (0, 0)), "edge"), Style(wall))[:150, 280:]
    assert np.linalg.norm(painted - np.float32(GOLD), axis=2).min() > 100


@pytest.mark.parametrize("colour", [(245, 243, 235), (150, 110, 40)], ids=["mat", "frame"])
def test_a_border_lends_none(colour):
    painting = Style("harvest").image
    usable = lends(Style(cv2.copyMakeBorder(painting, 50, 80, 50, 50, cv2.BORDER_CONSTANT, value=colour)))
    inside = usable[50:-80, 50:-50]
    assert inside.sum() == usable.sum()
    assert inside.mean() > 0.75


@pytest.mark.parametrize(
    ("name", "spots"),
    [
        ("holbein", [(0.15, 0.31), (0.8, 0.31), (0.5, 0.9)]),  # the inscription, and the table
        ("goyo_woodblock", [(0.13, 0.62), (0.5, 0.04)]),  # the signature, and the margin
        ("boissieu_graphite", [(0.88, 0.92)]),  # a collector's stamp
        ("schmidt_etching", [(0.2, 0.275), (0.5, 0.96)]),  # the etcher's note, and the dedication
    ],
)
def test_what_museums_publish(media, name, spots):
    usable = lends(Style(next((media / "museum").glob(f"{name}.*"))))
    assert [usable[round(y * len(usable)), round(x * usable.shape[1])] for x, y in spots] == [False] * len(spots)
    assert usable.mean() > 0.4


def test_a_damaged_network_is_one_line_that_names_it(tmp_path, monkeypatch):
    (tmp_path / "lettering.onnx").write_bytes(lettering.PATH.read_bytes()[:1000])
    monkeypatch.setattr(lettering, "PATH", tmp_path / "lettering.onnx")
    with pytest.raises(StylecamError, match=r"lettering\.onnx: is damaged[^\n]*install stylecam again$"):
        Style(portrait()[::-1, ::-1][:300])
