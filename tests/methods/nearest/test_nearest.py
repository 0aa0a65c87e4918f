import math

import cv2
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as some

import stylecam
from stylecam.cli.commands import run
from stylecam.engine.settings import Settings
from stylecam.media.images import read_image, write_image
from stylecam.methods.nearest import painter
from stylecam.methods.nearest.method import Carried, Nearest
from stylecam.methods.nearest.settings import QUALITIES
from stylecam.methods.nearest.stages import stages_for
from stylecam.system.progress import reporting_to
from tests.methods.nearest.small import PIXELS, broad, default_look, painted, scene
from tests.models.test_vgg import Heard
from tests.pictures import difference, grey, likeness, portrait, shifted, terrain

pytestmark = pytest.mark.usefixtures("vgg")
FACE, WALL = np.s_[75:160, 85:160], np.s_[10:120, 205:250]


@pytest.fixture
def quickly(monkeypatch):
    monkeypatch.setattr(painter, "_MOST_PIXELS", PIXELS // 2)
    monkeypatch.setattr(painter, "_MOST_LIVE_PIXELS", PIXELS // 2)


@pytest.fixture(scope="module")
def picture(starry, vgg):
    return painted(starry)


def test_it_keeps_the_default_looks_light_and_the_sitters_likeness(picture, starry):
    assert difference(broad(picture), broad(default_look(starry))) < 10
    assert grey(picture)[FACE].mean() > 0.92 * grey(default_look(starry))[FACE].mean()
    assert likeness(picture[FACE], portrait()[FACE]) > 0.7


def test_the_marks_are_the_paintings_own():
    """Both paintings have the same tones, and the start has no trace of either's marks."""
    y, x = np.mgrid[:360, :360]
    rings = np.sin(np.hypot(x - 180, y - 180) / 1.5)
    roughness = []
    for wave in (rings, np.sin(np.hypot(x - 180, y - 180) / 30)):
        style = stylecam.Style(np.dstack([np.uint8(128 + 90 * wave)] * 3))
        nearest = Nearest(painter.networks_for(None, 1, painter.current(None)), style, Settings(), 12, PIXELS)
        result = nearest.paint(scene(), np.dstack([grey(portrait()).astype(np.uint8)] * 3))
        assert np.ptp(result.astype(int), axis=2).max() <= 2  # a grey painting gives no colour
        roughness.append(difference(result[WALL], cv2.GaussianBlur(result, (0, 0), 3)[WALL]))
    assert roughness[0] > 2 * roughness[1]


def test_it_is_repeatable_and_the_seed_and_the_stroke_size_change_it(picture, starry):
    with reporting_to(heard := Heard()):
        np.testing.assert_array_equal(painted(starry), picture)
    assert (heard.shares, heard.shares[-1]) == (sorted(heard.shares), pytest.approx(1))
    assert min(difference(painted(starry, **look), picture) for look in ({"seed": 1}, {"stroke_size": 2})) > 3


def test_carried_paint_stays_where_it_fits_and_is_made_anew_elsewhere(picture, starry):
    carried, kept = picture.copy(), np.ones(picture.shape[:2], np.float32)
    carried[:, 192:], kept[:, 192:] = (255, 0, 255), 0
    begun, afresh = painted(starry, Carried(carried, kept), seed=1), painted(starry, seed=1)
    assert difference(begun[:, :170], picture[:, :170]) < 0.7 * difference(afresh[:, :170], picture[:, :170])
    assert difference(broad(begun)[:, 225:], broad(picture)[:, 225:]) < 10


@given(some.integers(1, 8000), some.integers(1, 8000), some.sampled_from(list(QUALITIES.values())))
@settings(derandomize=True, max_examples=200)
def test_any_frame_is_painted_within_the_limit_and_from_small_to_large(width, height, steps):
    stages = stages_for((width, height), 1, steps, 2.5e6)
    areas = [math.prod(each.size) for each in stages]
    assert areas == sorted(areas)
    assert 0 < areas[0] <= areas[-1] < 2.52e6
    assert all(count > 0 for each in stages for count in each.rounds)


def test_each_quality_does_more_work_than_the_last():
    work = [
        sum(each.work * each.steps for each in stages_for((640, 480), 1, steps, 1e6)) for steps in QUALITIES.values()
    ]
    assert work[2] > 2 * work[1] > 4 * work[0]


@pytest.mark.parametrize("size", [(1, 1), (300, 7)])
def test_the_oddest_pictures_and_paintings_are_painted(quickly, size):
    picture = cv2.resize(terrain(64, 64), size)
    for painting in (picture, np.full((40, 40, 3), 90, np.uint8)):
        assert stylecam.stylize(picture, painting, method="nearest", quality="draft").shape == picture.shape


def test_the_command_honours_the_look_and_takes_the_weights_from_a_folder(quickly, vgg, tmp_path, capsys):
    write_image(tmp_path / "me.png", portrait())
    command = ["image", str(tmp_path / "me.png"), "--style", "starry-night", "--method", "nearest", "-o"]
    command += [str(tmp_path / "out.png"), "--region", "person", "--vgg", str(vgg), "--quality"]
    assert run([*command, "draft"]) == 0
    result = read_image(tmp_path / "out.png")
    assert difference(result[WALL], portrait()[WALL]) < 1 < 10 < difference(result[FACE], portrait()[FACE])
    assert run([*command, "best"]) == 1
    assert "quality must be one of draft, normal, fine" in capsys.readouterr().err


def test_a_videos_later_keyframes_are_begun_from_the_last(quickly, starry, tmp_path, monkeypatch):
    begun, paint = [], Nearest.paint
    monkeypatch.setattr(Nearest, "paint", lambda *given: begun.append(given[3:]) or paint(*given))
    (tmp_path / "in").mkdir()
    for number in range(15):
        write_image(tmp_path / f"in/{number}.png", shifted(portrait(), 3 * number, 0))
    stylecam.stylize_video(tmp_path / "in", f"{tmp_path}/out/", starry, method="nearest", quality="draft")
    first, last = (read_image(path) for path in sorted((tmp_path / "out").glob("*.png"))[::14])
    ((), (carried,)) = begun
    for each in (carried.picture, last):
        assert likeness(each[:, 60:], shifted(first, 42, 0)[:, 60:]) > 0.8


def test_live_begins_as_the_default_look_and_a_keyframe_fades_in(quickly, starry):
    finest, default = stylecam.Painter(starry, method="nearest"), stylecam.Painter(starry)
    apart = [difference(finest.paint(portrait()), default.paint(portrait())) for _ in range(60)]
    assert max(apart[:30]) < 1
    assert apart[-1] > 4
    assert np.diff(apart).max() < 0.25 * apart[-1]
