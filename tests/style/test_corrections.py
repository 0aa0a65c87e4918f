import json

import cv2
import numpy as np
import PIL.Image
import pytest
from numpy.testing import assert_allclose

from stylecam import Painter, Style, StylecamError, stylize
from stylecam.engine.settings import Settings
from stylecam.methods.table import FACESTYLE
from stylecam.perception.parts import COLOURS, Part
from stylecam.perception.stream import Perception
from stylecam.style.corrections import read_corrections
from stylecam.style.marks import Mark
from stylecam.style.named_points import named_points
from stylecam.style.painted_parts import label_portrait
from tests.pictures import noisy, portrait, terrain

POINTS = {
    "left_eye": [80, 90],
    "right_eye": [124, 92],
    "nose": [100, 118],
    "mouth_left": [84, 138],
    "mouth_right": [118, 139],
}
VERSION_1 = {"version": 1, "mask": "parts.png", "landmarks": POINTS}
PAINTS = {
    Part.BACKGROUND: (200, 190, 40),
    Part.CLOTHES: (170, 40, 170),
    Part.HAIR: (150, 30, 30),
    Part.SKIN: (90, 130, 230),
}


def filled(colours):
    """A figure with no features at all."""
    picture = np.full((240, 200, 3), colours[Part.BACKGROUND], np.uint8)
    cv2.rectangle(picture, (30, 160), (170, 240), colours[Part.CLOTHES], cv2.FILLED)
    cv2.rectangle(picture, (40, 15), (160, 90), colours[Part.HAIR], cv2.FILLED)
    return cv2.rectangle(picture, (52, 55), (150, 170), colours[Part.SKIN], cv2.FILLED)


@pytest.fixture
def drawing(tmp_path):
    PIL.Image.fromarray(noisy(filled(PAINTS), 5, 0)).save(tmp_path / "drawing.png")
    PIL.Image.fromarray(filled(COLOURS)).save(tmp_path / "parts.png")
    return tmp_path / "drawing.png"


def corrected(path, entries, encoding="utf-8"):
    text = entries if isinstance(entries, str) else json.dumps(entries, indent=2)
    path.with_name(path.name + ".stylecam.json").write_text(text, encoding, newline="\r\n")
    return Style(path)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_five_points_make_a_portrait_of_what_no_detector_understands(drawing, encoding):
    assert not Style(drawing).is_portrait
    found = named_points(corrected(drawing, {"version": 1, "landmarks": POINTS}, encoding)._sitter.face)
    for name, point in POINTS.items():
        assert_allclose(found[name], point, atol=0.5)
    assert found["forehead"][1] < found["left_brow"][1] < 90 < 139 < found["chin"][1]


def test_more_points_shape_the_face_and_are_in_the_files_own_pixels(tmp_path):
    PIL.Image.fromarray(filled(PAINTS)).resize((2000, 2400)).save(tmp_path / "large.jpg")
    points = {name: [10 * x, 10 * y] for name, (x, y) in {**POINTS, "chin": [100, 190]}.items()}
    style = corrected(tmp_path / "large.jpg", {"version": 1, "landmarks": points})
    for name, point in points.items():
        assert_allclose(named_points(style._sitter.face)[name] * 2400 / len(style.image), point, atol=8)


@pytest.mark.parametrize("paint", [lambda s: stylize(portrait(), s), lambda s: Painter(s).paint(portrait())])
def test_the_default_look_takes_its_flesh_from_what_the_mask_calls_skin(drawing, paint):
    """Skin and hair change colours, so the palette stays the same."""

    def redness(paints):
        PIL.Image.fromarray(noisy(filled(paints), 5, 0)).save(drawing)
        red, _, blue = by_the_thesis(corrected(drawing, VERSION_1))[110:140, 105:170].mean(axis=(0, 1))
        return red - blue

    assert redness(PAINTS | {Part.SKIN: PAINTS[Part.HAIR], Part.HAIR: PAINTS[Part.SKIN]}) > redness(PAINTS) + 30


def by_the_thesis(style):
    painter = FACESTYLE.with_settings(retouch=0).painter_for([style], Settings())
    return painter.still(Perception().see(portrait()), "her")


def test_the_thesis_takes_each_part_from_where_the_mask_says(drawing):
    swapped = {**COLOURS, Part.BACKGROUND: COLOURS[Part.CLOTHES], Part.CLOTHES: COLOURS[Part.BACKGROUND]}
    PIL.Image.fromarray(filled(swapped)).resize((100, 120)).save(drawing.with_name("parts.png"))
    result = by_the_thesis(corrected(drawing, VERSION_1)).astype(float)
    spots = {
        Part.CLOTHES: np.s_[20:150, 220:265],
        Part.BACKGROUND: np.s_[215:255, 40:90],
        Part.SKIN: np.s_[110:140, 105:170],
    }
    for part, spot in spots.items():
        colour = result[spot].mean(axis=(0, 1))
        assert max(PAINTS, key=lambda each: colour @ PAINTS[each] / np.linalg.norm(PAINTS[each])) == part


def test_a_transparent_mask_changes_only_what_is_brushed(tmp_path):
    PIL.Image.fromarray(portrait()).save(tmp_path / "her.png")
    before = Style(tmp_path / "her.png")
    mask = np.zeros((320, 272, 4), np.uint8)
    mask[:40, :40] = (250, 120, 10, 255)
    PIL.Image.fromarray(mask).save(tmp_path / "parts.png")
    after = corrected(tmp_path / "her.png", {"version": 1, "mask": "parts.png"})
    old, new = (label_portrait(each.image, each._sitter) for each in (before, after))
    assert (new[:40, :40] == Part.HAIR).all()
    assert np.mean(old[40:] == new[40:]) > 0.97


@pytest.mark.parametrize(
    ("version", "marks"),
    [(1, [Mark.CLOTHES, Mark.BACKGROUND, Mark.HAIR]), (2, [Mark.BEARD, Mark.HEADWEAR, Mark.NO_PAINT])],
)
def test_only_version_2_knows_the_colours_of_beard_headwear_and_no_paint(tmp_path, version, marks):
    PIL.Image.fromarray(np.uint8([[(255, 40, 255), (0, 100, 230), (255, 0, 0)]])).save(tmp_path / "mask.png")
    (tmp_path / "a.png.stylecam.json").write_text(json.dumps({"version": version, "mask": "mask.png"}))
    assert read_corrections(tmp_path / "a.png", (300, 100)).parts.tolist() == [marks]


def test_a_landscapes_mask_takes_paint_away_and_gives_it_back(tmp_path):
    painting = np.pad(terrain(200, 200), ((20, 20), (20, 20), (0, 0)))
    painting[60:120, 60:120] = (200, 0, 200)
    PIL.Image.fromarray(painting).save(tmp_path / "field.png")
    mask = np.zeros((240, 240, 4), np.uint8)
    mask[50:130, 50:130], mask[:20] = (255, 0, 0, 255), (0, 0, 0, 255)
    PIL.Image.fromarray(mask).save(tmp_path / "parts.png")
    assert Style(tmp_path / "field.png")._usable((240, 240))[[12, 90], [120, 90]].tolist() == [False, True]
    style = corrected(tmp_path / "field.png", {"version": 2, "mask": "parts.png"})
    assert style._usable((240, 240))[[12, 90], [120, 90]].tolist() == [True, False]
    magenta = np.linalg.norm(stylize(painting, style, method="quilt") - np.float32((200, 0, 200)), axis=2) < 60
    assert not magenta.any()


@pytest.mark.parametrize(("stored", "typed"), [("\u00e9", "e\u0301"), ("e\u0301", "\u00e9"), ("a b", " a\xa0b")])
def test_a_mask_is_found_however_its_accents_and_spaces_are_typed(tmp_path, stored, typed):
    PIL.Image.new("RGB", (8, 8), COLOURS[Part.HAIR]).save(tmp_path / f"{stored}.png")
    (tmp_path / "a.png.stylecam.json").write_text(json.dumps({"version": 1, "mask": f"{typed}.png"}))
    assert (read_corrections(tmp_path / "a.png", (64, 64)).parts == Part.HAIR).all()


def test_numbers_in_quotes_are_read(tmp_path):
    quoted = {name: [str(x), f"{y:.1f}"] for name, (x, y) in POINTS.items()}
    (tmp_path / "a.png.stylecam.json").write_text(json.dumps({"version": "1", "landmarks": quoted}))
    nose = read_corrections(tmp_path / "a.png", (200, 240)).landmarks["nose"]
    assert nose * (200, 240) - 0.5 == pytest.approx(POINTS["nose"])


def test_a_painting_whose_name_leaves_no_room_for_corrections_has_none(tmp_path):
    assert read_corrections(tmp_path / f"{'a' * 250}.png", (64, 64)) is None


def test_a_portrait_can_be_declared_not_to_be_one(tmp_path):
    PIL.Image.fromarray(portrait()).save(tmp_path / "her.png")
    assert not corrected(tmp_path / "her.png", {"version": 1.0, "portrait": False}).is_portrait


def with_points(**changes):
    return {"version": 1, "landmarks": {**POINTS, **changes}}


@pytest.mark.parametrize(
    ("entries", "message"),
    [
        ('{"version": 1, // mine\n"portrait" false}', "not valid JSON at line 2, column 12"),
        ("[1]", 'must be a JSON object with "version": 2'),
        ({"version": 3}, "is of version 3, which needs a newer stylecam"),
        ({"version": 1, "landmark": {}}, 'unknown key "landmark"'),
        ({"version": 1, "portrait": "no"}, '"portrait" must be true or false'),
        ({**VERSION_1, "portrait": False}, "cannot go with"),
        ({"version": 1, "landmarks": [[1, 2]]}, '"landmarks" must be an object'),
        ({"version": 1, "landmarks": {"nose": [1, 2]}}, "the landmarks lack left_eye, right_eye, mouth_left"),
        (with_points(ear=[1, 2]), 'unknown landmark "ear"'),
        (with_points(nose=["n/a", 2]), r'"nose" must be \[x, y\] in pixels'),
        (with_points(nose=[300, 2]), '"nose" lies outside the painting, which is 200x240'),
        (with_points(nose=[float("nan"), 2]), '"nose" must be .* NaN is no number'),
        (with_points(chin=[2, -float("inf")]), '"chin" must be .* -Infinity is no number'),
        (with_points(mouth_left=[84, 90], mouth_right=[118, 92]), "lie on one line"),
        (with_points(left_eye=[124, 92], right_eye=[80, 90]), "left and right are swapped"),
        ({"version": 1, "mask": "parts.png"}, 'no face was found in the painting, so its mask needs "landmarks"'),
        ({**VERSION_1, "mask": "gone.png"}, r"gone\.png: no such file"),
        ({**VERSION_1, "mask": "square.png"}, r"the mask is 50x50, not of the painting's shape \(200x240\)"),
    ],
)
def test_a_bad_file_is_named_with_its_fault(drawing, entries, message):
    PIL.Image.new("RGB", (50, 50)).save(drawing.with_name("square.png"))
    with pytest.raises(StylecamError, match=rf"drawing\.png\.stylecam\.json: .*{message}"):
        corrected(drawing, entries)
