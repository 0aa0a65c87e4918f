"""Split & Match, quilting and texture transfer, whole."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import fields
from functools import cache

import cv2
import numpy as np
import PIL.Image
import pytest
from numpy.testing import assert_array_equal

from stylecam import Style, StylecamError, stylize
from stylecam.arrays import CHROMA, LUMA, NEUTRAL, X, Y
from stylecam.engine.settings import Settings
from stylecam.kernels.cpu.launch import on_this_thread
from stylecam.methods.patches.exemplar import BORDER, Exemplar
from stylecam.methods.patches.matching import split
from stylecam.methods.patches.quadtree import LEFT, SIDE
from stylecam.methods.patches.target import Target
from stylecam.methods.quilt.method import quilt
from stylecam.methods.quilt.settings import QuiltSettings
from stylecam.methods.split_match.method import split_and_match
from stylecam.methods.split_match.settings import SplitMatchSettings
from stylecam.methods.table import METHODS
from stylecam.methods.texture.method import Prior, transfer_texture
from stylecam.methods.texture.settings import TextureSettings
from stylecam.perception.stream import Perception
from tests.methods.patches.running import PATCH_METHODS, covered
from tests.pictures import detail, difference, likeness, noisy, portrait, terrain

each_method = pytest.mark.parametrize("method", PATCH_METHODS)
OTHER_VALUES = {
    "color_transfer": False,
    "match_contrast": False,
    "retouch": 0,
    "min_patch": 16,
    "max_patch": 8,
    "candidates": 1,
    "split_threshold": 90,
    "data_weight": 0.1,
    "smoothness_weight": 0,
    "repetition_weight": 0,
    "overlap": 0.5,
    "variance_threshold": 2,
    "distance_threshold": 2,
    "cut_width": 0,
    "neighborhood": 9,
    "random_chance": 0.5,
    "passes": 1,
}


@cache
def sitter_scene():
    return Perception().see(portrait())


def painted(style, method, size=None, look=None, **options):
    return cv2.cvtColor(covered(sitter_scene(), style, method, size, look, **options), cv2.COLOR_YCrCb2RGB)


def exemplar_of(picture):
    return Exemplar.from_pieces([(picture, np.ones(picture.shape[:2], bool))])


@pytest.fixture(scope="module")
def exemplar(starry):
    return Exemplar.of([starry], (256, 256))


@each_method
def test_a_portrait_takes_the_paintings_colours_and_strokes_and_can_still_be_read(starry, method):
    result, face, wall = stylize(portrait(), starry, method=method), np.s_[70:170, 95:180], np.s_[20:150, 220:265]
    assert (result.shape, result.dtype) == (portrait().shape, np.uint8)
    assert result[..., 2].mean() > result[..., 0].mean() + 15
    assert detail(result[wall]) > 2 * detail(portrait()[wall])
    assert min(likeness(result, portrait()), likeness(result[face], portrait()[face])) > 0.8


@pytest.mark.parametrize(("paint", "kind"), [(split_and_match, SplitMatchSettings), (quilt, QuiltSettings)])
def test_a_painting_as_its_own_target_returns_itself(paint, kind):
    picture = noisy(terrain(160, 128), 8, 0)
    assert difference(paint(Target(picture), exemplar_of(picture), kind(retouch=0)), picture) < 0.5


def test_texture_keeps_a_painting_that_already_lies_on_itself():
    picture = noisy(terrain(160, 128), 8, 0)
    own = np.dstack(np.indices((128, 160))[::-1]) + BORDER
    settings = TextureSettings(retouch=0, color_transfer=False)
    result = transfer_texture(Target(picture), exemplar_of(picture), settings, prior=Prior(own, np.zeros((128, 160))))
    assert difference(result.image, picture) < 0.5


def test_patches_are_small_on_edges_and_large_on_flat_ground(exemplar):
    picture = np.full((128, 128, 3), 128, np.uint8)
    picture[:, 83:, 0] = 20
    leaves = split(Target(picture), exemplar, QuiltSettings(), lambda deviation, _: deviation > 18, 0)
    assert set(leaves[leaves[:, LEFT] == 80, SIDE]) == {8}
    assert set(leaves[leaves[:, LEFT] < 64, SIDE]) == {32}


@pytest.mark.parametrize(("paint", "kind"), [(split_and_match, SplitMatchSettings), (quilt, QuiltSettings)])
def test_the_repetition_weight_keeps_a_bare_wall_from_being_tiled(exemplar, paint, kind):
    def kinds_of_tile(**options):
        wall = paint(
            Target(np.full((192, 192, 3), 120, np.uint8)), exemplar, kind(smoothness_weight=0, retouch=0, **options)
        )
        return len(np.unique(wall[16::32, 16::32].reshape(-1, 3), axis=0))

    assert kinds_of_tile(repetition_weight=0) == 1
    assert kinds_of_tile() > 25


@each_method
def test_every_option_changes_the_picture(starry, method):
    usual = painted(starry, method, (136, 160))
    for name in {field.name for field in fields(METHODS[method].settings)} - {"temporal_weight"}:
        assert difference(painted(starry, method, (136, 160), **{name: OTHER_VALUES[name]}), usual) > 0.2, name
    for look in (Settings(seed=2**32 - 1), Settings(stroke_size=2)):
        assert difference(painted(starry, method, (136, 160), look), usual) > 2


@each_method
def test_the_pixels_are_the_same_on_any_threads(starry, method, monkeypatch):
    def alone():
        with on_this_thread():
            return painted(starry, method)

    monkeypatch.setenv("STYLECAM_THREADS", "5")
    monkeypatch.setattr("stylecam.kernels.cpu.launch._LEAST_WORK", 1000)
    sitter_scene()
    with ThreadPoolExecutor(1) as pool:
        background = pool.submit(alone)
        assert_array_equal(painted(starry, method), background.result())


@each_method
def test_a_larger_stroke_size_gives_broader_strokes(starry, method):
    def breadth(stroke_size):
        luma = painted(starry, method, look=Settings(stroke_size=stroke_size))[20:150, 220:265, 1].astype(float)
        return np.abs(luma[:, 4:] - luma[:, :-4]).mean() / np.abs(luma[:, 1:] - luma[:, :-1]).mean()

    assert breadth(4) > 1.2 * breadth(1)


def test_strength_and_region_apply(starry):
    result = stylize(portrait(), starry, method="texture", region="face", strength=0.5, keep_colors=True)
    assert difference(result[240:], portrait()[240:]) == 0 < difference(result, portrait())


@each_method
@pytest.mark.parametrize("size", [(1, 1), (31, 37), (700, 3)])
def test_a_picture_of_any_shape_is_painted(starry, method, size):
    assert painted(starry, method, size).shape == (size[1], size[0], 3)


@pytest.mark.parametrize("size", [(1, 1), (64, 64), (3000, 120), (5, 900)])
def test_a_tiny_plain_or_very_long_painting_lends_its_colours(starry, size):
    style = Style(cv2.resize(starry.image, size, interpolation=cv2.INTER_AREA))
    for method, options in zip(PATCH_METHODS, ({"min_patch": 256, "max_patch": 256}, {}, {}), strict=True):
        result = painted(style, method, **options)
        assert result[..., 2].mean() > result[..., 0].mean() + 10
        assert likeness(result, portrait()) > 0.6


@pytest.mark.parametrize("hidden", [np.s_[40:150, 60:180], np.s_[np.arange(200) % 40 > 4]])
def test_transparent_parts_lend_no_paint(starry, tmp_path, hidden):
    painting = cv2.cvtColor(cv2.resize(starry.image, (240, 200)), cv2.COLOR_RGB2RGBA)
    painting[hidden] = (255, 0, 255, 0)
    PIL.Image.fromarray(painting).save(tmp_path / "cut-out.png")
    style = Style(tmp_path / "cut-out.png")
    for method in PATCH_METHODS:
        result = painted(style, method, (136, 160), color_transfer=False, retouch=0)
        assert (result[..., ::2].min(axis=2).astype(int) - result[..., 1]).max() < 100


def test_quilt_takes_each_colour_from_the_painting_that_has_it():
    red, blue = (
        noisy(np.full((*shape, 3), c), 9, 0) for shape, c in (((99, 400), (190, 60, 60)), ((150, 99), (60, 60, 190)))
    )
    result = stylize(np.hstack([red[:, :64], blue[:99, :64]]), [red, blue], method="quilt")
    assert difference(result[:, :56].mean(axis=(0, 1)), np.array([190, 60, 60])) < 15
    assert difference(result[:, 72:].mean(axis=(0, 1)), np.array([60, 60, 190])) < 15


def test_a_trusted_prior_moves_the_paint_with_the_picture_and_a_doubted_one_lets_it_go(exemplar):
    picture, settings = terrain(160, 120), TextureSettings(retouch=0)
    picture[..., CHROMA] = NEUTRAL
    before = transfer_texture(Target(picture), exemplar, settings)
    assert_array_equal(before.image[..., LUMA], exemplar.paint[before.field[..., Y], before.field[..., X], LUMA])
    confidence = np.repeat([[1.0, 0.0]], 120, axis=0).repeat(80, axis=1)
    target, field, image = (np.roll(each, 5, axis=0) for each in (noisy(picture, 3, 1), before.field, before.image))
    after = transfer_texture(Target(target), exemplar, settings, 1, prior=Prior(field, confidence)).image
    held, free = (difference(after[10:, part, 0], image[10:, part, 0]) for part in (np.s_[:80], np.s_[80:]))
    assert held < 0.25 * free


def test_a_prior_that_points_outside_the_painting_is_dropped(exemplar):
    prior = Prior(np.full((40, 40, 2), (-1e9, np.nan)), np.ones((40, 40)))
    field = transfer_texture(Target(terrain(40, 40)), exemplar, TextureSettings(), prior=prior).field
    assert exemplar.usable[field[..., Y], field[..., X]].all()


def test_runs_of_paint_do_not_cross_between_layers(exemplar):
    def crossing(layers):
        wall = Target(np.full((96, 96, 3), 120, np.uint8))
        field = transfer_texture(wall, exemplar, TextureSettings(), layers=layers).field
        return (field[:, 48] - field[:, 47] == (1, 0)).all(axis=1).mean()

    assert crossing(None) > 0.5
    assert crossing(np.indices((96, 96))[1] // 48) == 0


@pytest.mark.parametrize(
    ("kind", "options", "message"),
    [
        (SplitMatchSettings, {"min_patch": 12}, "smallest patch must be one of 4, 8, .*, not 12"),
        (SplitMatchSettings, {"min_patch": 64}, "smallest patch, 64, is larger than the largest, 32"),
        (SplitMatchSettings, {"overlap": float("nan")}, "overlap must be a number from 0 to 0.5, not nan"),
        (QuiltSettings, {"cut_width": 5}, "cut width must be an even number from 0 to 32, not 5"),
        (QuiltSettings, {"candidates": 2.0}, "candidates must be a whole number from 1 to 16, not 2.0"),
        (TextureSettings, {"neighborhood": 4}, "neighborhood must be an odd number from 3 to 9, not 4"),
        (TextureSettings, {"retouch": 2}, "retouch must be a number from 0 to 1, not 2"),
    ],
)
def test_a_bad_setting_is_named_with_what_is_allowed(kind, options, message):
    with pytest.raises(StylecamError, match=message):
        kind(**options)


@pytest.mark.parametrize(("count", "message"), [(0, "no painting was given"), (2, "only quilt and wct take several")])
def test_a_wrong_number_of_paintings_is_refused(starry, count, message):
    with pytest.raises(StylecamError, match=message):
        stylize(portrait(), [starry] * count, method="texture")
