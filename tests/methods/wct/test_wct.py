"""WCT with the bundled networks: stills, textures, video and live."""

import cv2
import numpy as np
import PIL.Image
import pytest
from numpy.testing import assert_array_equal
from threadpoolctl import threadpool_info

from stylecam import Painter, Style, StylecamError, stylize, stylize_video
from stylecam.engine.settings import Settings
from stylecam.guides.portrait import Portrait
from stylecam.methods.wct import live
from stylecam.methods.wct.codec import Codec, image_of, planes_of
from stylecam.methods.wct.memory import Memory
from stylecam.methods.wct.method import Wct
from stylecam.methods.wct.painter import WctPainter
from stylecam.methods.wct.settings import WctSettings
from stylecam.models.wct import BUNDLED, WctNetworks, wct_networks
from stylecam.offline.video import job
from stylecam.perception.parts import Part
from stylecam.perception.stream import Perception
from stylecam.system.blas import without_blas_threads
from tests.pictures import detail, difference, grey, likeness, portrait, shifted, terrain

SIZE = (256, 128)


@pytest.fixture(scope="module")
def scenery():
    return Perception().see(terrain(*SIZE))


@pytest.fixture(scope="module")
def sitter():
    return Perception().see(portrait())


def tinted(colour):
    return Style((grey(terrain(200, 200, 3))[..., None] * np.array(colour)).astype(np.uint8))


def stripes(period, side=256):
    wave = 128 + 90 * np.sin(np.arange(side) * 2 * np.pi / period)
    return Style(np.broadcast_to(wave[:, None, None], (side, side, 3)).astype(np.uint8))


def paint(scene, *styles, alpha=1, stroke_size=1, seed=0, **settings):
    look = Settings(stroke_size=stroke_size, seed=seed)
    return Wct(styles, look, WctSettings(**settings)).paint(scene, scene.size, alpha)


def colour(picture):
    return picture.mean(axis=(0, 1))


def test_the_networks_padding_leaves_no_band_along_the_edge_of_a_bare_wall():
    wall = Perception().see(np.full((512, 512, 3), 200, np.uint8))
    painted = grey(paint(wall, Style("starry-night"))).astype(float)
    lines = np.concatenate([painted.mean(axis=0), painted.mean(axis=1)])
    edges = np.concatenate([lines[:6], lines[506:518], lines[-6:]])
    assert np.abs(edges - lines.mean()).max() < 0.8 * painted.std()


@pytest.mark.parametrize(("level", "decibels"), [(1, 30), (2, 25), (3, 22), (4, 19), (5, 17)])
def test_each_decoder_inverts_its_encoder_at_an_odd_size(level, decibels):
    picture = portrait()[:301, :267]
    codec = Codec(wct_networks(BUNDLED, 1), level, (267, 301))
    assert cv2.PSNR(image_of(codec.decode(codec.encode(planes_of(picture)))), picture) > decibels


def test_a_picture_takes_the_paintings_colours_and_texture_and_keeps_its_shapes(scenery, starry):
    painted = paint(scenery, starry)
    assert colour(painted) == pytest.approx(colour(starry.image), abs=10)
    assert detail(painted) > 2 * detail(scenery.image)
    assert likeness(paint(scenery, starry, alpha=0.6), scenery.image) > 0.5


def test_alpha_runs_from_the_photograph_to_the_painting(scenery, starry):
    changes = [difference(paint(scenery, starry, alpha=alpha), scenery.image) for alpha in (0, 0.05, 0.3, 1)]
    assert changes[0] == 0
    assert changes[1] < 0.15 * changes[3]
    assert changes == sorted(changes)


def test_the_seed_decides_the_pixels(scenery, starry):
    assert_array_equal(paint(scenery, starry), paint(scenery, starry))
    assert difference(paint(scenery, starry), paint(scenery, starry, seed=1)) > 1


@pytest.mark.parametrize("shape", [(1, 1), (3, 700), (97, 33)])
def test_flat_pictures_and_flat_paintings_of_any_shape_give_the_paintings_colour(starry, shape):
    flat = np.full((*shape, 3), (200, 40, 90), np.uint8)
    assert colour(stylize(terrain(96, 32), flat, method="wct")) == pytest.approx((200, 40, 90), abs=6)
    painted = stylize(flat, starry, method="wct")
    assert painted.shape == flat.shape
    assert colour(painted) == pytest.approx(colour(starry.image), abs=15)


def test_the_transparent_part_of_a_painting_gives_no_colour(scenery, tmp_path):
    painting = np.dstack([tinted((0.2, 0.2, 1)).image, np.full((200, 200), 255, np.uint8)])
    painting[:, 100:] = (255, 0, 0, 0)
    PIL.Image.fromarray(painting).save(tmp_path / "half.png")
    assert colour(paint(scenery, Style(tmp_path / "half.png"))) == pytest.approx(colour(painting[:, :100, :3]), abs=12)


def test_a_blend_lies_between_its_paintings(scenery):
    red, blue = tinted((1, 0.2, 0.2)), tinted((0.2, 0.2, 1))
    wanted = 0.75 * colour(red.image) + 0.25 * colour(blue.image)
    assert colour(paint(scenery, red, blue, blend=(3, 1))) == pytest.approx(wanted, abs=6)


@pytest.mark.parametrize("saved_as", ["white on black", "black on nothing", "white on nothing"])
def test_a_mask_gives_each_painting_its_place_and_alone_leaves_the_rest(scenery, tmp_path, saved_as):
    red, blue, left = tinted((1, 0.2, 0.2)), tinted((0.2, 0.2, 1)), np.repeat(np.uint8([[255, 0]]), 20, axis=1)
    layers = {
        "white on black": [left] * 3,
        "black on nothing": [0 * left, left],
        "white on nothing": [left | 255, left],
    }
    PIL.Image.fromarray(np.dstack(layers[saved_as])).save(mask := str(tmp_path / "mask.png"))
    both = paint(scenery, red, blue, mask=(mask,))
    assert colour(both[:, :110]) == pytest.approx(colour(red.image), abs=10)
    assert colour(both[:, 146:]) == pytest.approx(colour(blue.image), abs=10)
    assert_array_equal(paint(scenery, red, mask=(mask,))[:, 146:], scenery.image[:, 146:])


def test_skin_takes_the_paintings_skin_and_the_room_its_background(sitter, tanguy):
    painting = Portrait.of_painting(tanguy)

    def miss(picture, part):
        own = cv2.resize(sitter.shares[..., part], sitter.size) > 200
        return np.abs(picture[own].mean(axis=0) - painting.image[painting.shares[..., part] > 200].mean(axis=0)).max()

    apart, plain = paint(sitter, tanguy), paint(sitter, tanguy, parts=False)
    for part in (Part.SKIN, Part.CLOTHES, Part.BACKGROUND):
        assert miss(apart, part) < 12
    assert miss(plain, Part.CLOTHES) + miss(plain, Part.SKIN) > 2 * (miss(apart, Part.CLOTHES) + miss(apart, Part.SKIN))


def test_eyes_are_protected(sitter, starry):
    def kept(picture):
        lines = [each - cv2.blur(each, (7, 7)) for each in (grey(picture) / 1, grey(sitter.image) / 1)]
        return np.corrcoef([each[94:106, 112:168].ravel() for each in lines])[0, 1]

    painted = paint(sitter, starry)
    assert kept(painted) > max(0.8, kept(paint(sitter, starry, parts=False)) + 0.5)
    assert Perception().see(painted).faces


def test_texture_has_its_examples_direction_and_the_stroke_size_scales_it():
    def period(stroke_size):
        texture = grey(Wct([stripes(10)], Settings(stroke_size=stroke_size), WctSettings()).texture((160, 160), 3)) / 1
        assert np.abs(np.diff(texture, axis=0)).mean() > 3 * np.abs(np.diff(texture, axis=1)).mean()
        return 160 / np.abs(np.fft.rfft(texture - texture.mean(axis=0), axis=0)).mean(axis=1).argmax()

    assert period(2) / period(1) == pytest.approx(2, rel=0.3)


def test_a_paintings_statistics_are_computed_once(scenery, starry, monkeypatch):
    levels, encode = [], WctNetworks.encode
    monkeypatch.setattr(WctNetworks, "encode", lambda *arguments: levels.append(arguments[1]) or encode(*arguments))
    wct = Wct([starry], Settings(), WctSettings())
    wct.paint(scenery, SIZE, 1)
    del levels[:]
    wct.paint(scenery, SIZE, 1)
    assert levels == [5, 4, 3, 2, 1]


def test_with_memory_a_thing_that_comes_into_view_changes_the_rest_less(scenery, starry):
    frame = scenery.image.copy()
    frame[:, 190:] = (250, 250, 0)
    wct, after, memory = Wct([starry], Settings(), WctSettings()), Perception().see(frame), Memory(0.05)
    before = colour(wct.paint(scenery, SIZE, 0.6, memory)[:, :80])
    smoothed, afresh = (
        difference(colour(wct.paint(after, SIZE, 0.6, each)[:, :80]), before) for each in (memory, None)
    )
    assert smoothed < 0.6 * afresh


@pytest.mark.parametrize(
    ("settings", "count", "cause"),
    [
        ({"levels": (6,)}, 1, "from 1 to 5, not 6"),
        ({"blend": (1, float("nan"))}, 2, "must be 0 or more"),
        ({"blend": (0, 0)}, 2, "not all 0"),
        ({"blend": (1, 2)}, 1, "a weight for each painting"),
        ({"mask": ("a.png",)}, 3, "a mask for each painting"),
        ({"mask": ("a.png",)}, 2, "a.png: no such file"),
        ({"mask": ("a.png",), "blend": (1, 1)}, 2, "either a blend or masks"),
    ],
)
def test_bad_settings_are_refused(starry, settings, count, cause):
    with pytest.raises(StylecamError, match=cause):
        Wct([starry] * count, Settings(), WctSettings(**settings))


def test_a_video_follows_the_motion_and_resumes_to_the_same_pixels(tmp_path, starry, monkeypatch):
    monkeypatch.setattr(job, "_CHECKPOINT", 5)
    (tmp_path / "in").mkdir()
    for n in range(40):
        PIL.Image.fromarray(terrain(340, 64)[:, 2 * n : 2 * n + 256]).save(tmp_path / f"in/{n}.png")

    def run(name, **options):
        stylize_video(tmp_path / "in", tmp_path / name, starry, method="wct", strength=0.6, **options)
        return [np.array(PIL.Image.open(path)) for path in sorted((tmp_path / name).iterdir())]

    def interrupt(done, total):
        if done >= 33:
            raise KeyboardInterrupt

    whole = run("whole")
    assert difference(whole[9][:, :-12], whole[8][:, 2:-10]) < 0.3 * difference(whole[9], whole[8])
    assert difference(whole[0], paint(Perception().see(terrain(340, 64)[:, :256].copy()), starry, alpha=0.6)) < 8
    with pytest.raises(KeyboardInterrupt):
        run("broken", progress=interrupt)
    with pytest.warns(UserWarning, match="going on from frame 25"):
        assert_array_equal(run("broken"), whole)


def test_a_live_frame_shows_a_keyframe_which_then_moves_with_the_picture(scenery, starry):
    painter, still = Painter(starry, method="wct"), paint(scenery, starry)
    first = painter.paint(scenery.image)
    assert difference(first, still) < 0.5 * difference(Painter(starry).paint(scenery.image), still)
    last = [painter.paint(shifted(scenery.image, n, 0)) for n in range(1, 7)][-1]
    assert difference(last[:, 20:], shifted(first, 6, 0)[:, 20:]) < 0.4 * difference(last[:, 20:], first[:, 20:])


def test_a_fast_device_decodes_every_frame_and_one_that_slows_goes_back_to_keyframes(scenery, starry, monkeypatch):
    decoded, clock, cost, decode = [], [0.0], [0.01], Wct.paint

    def timed(wct, scene, *rest):
        decoded.append(scene)
        clock[0] += cost[0]
        return decode(wct, scene, *rest)

    monkeypatch.setattr(Wct, "paint", timed)
    monkeypatch.setattr(live, "perf_counter", lambda: clock[0])
    painter = WctPainter([starry], Settings(), WctSettings(levels=(2, 1)))
    renderer, perception = painter.renderer(deterministic=False), Perception()

    def decodes_of(count):
        scenes = [perception.see(scenery.image) for _ in range(count)]
        for scene in scenes:
            assert renderer.paint(scene).shape == scenery.image.shape
            renderer._scheduler.order(int).result()
        return sum(any(scene is each for each in decoded) for scene in scenes)

    assert decodes_of(4) == 4
    cost[0] = 0.5
    decodes_of(7)
    assert decodes_of(4) == 0


def test_the_callers_matrix_threads_come_back_after_overlapping_work():
    def threads():
        return {each["num_threads"] for each in threadpool_info() if "numpy" in each["filepath"]}

    before, first, second = threads(), without_blas_threads(), without_blas_threads()
    first.__enter__(), second.__enter__(), first.__exit__(None, None, None)
    assert threads() <= {1}
    second.__exit__(None, None, None)
    assert threads() == before
