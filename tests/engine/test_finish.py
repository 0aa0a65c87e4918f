"""The backdrop and the bars, as the renderer lays them."""

from dataclasses import replace

import cv2
import numpy as np
import pytest

from stylecam import Style
from stylecam.engine.finish import with_background
from stylecam.engine.renderer import Renderer
from stylecam.engine.settings import Settings
from stylecam.kernels import CPU
from stylecam.media.transparency import GREEN, laid_on, off_green
from stylecam.methods.table import method_named
from stylecam.perception.effort import Effort
from stylecam.perception.stream import Perception
from stylecam.realtime.renderers import renderers_for
from stylecam.style.backdrop import backdrop_of
from stylecam.style.painting import default_style
from tests.pictures import difference, likeness, portrait, terrain

SIZE, NAVY = (480, 320), (0, 0, 128)
ROOM, FACE = np.s_[:, :60], np.s_[110:170, 220:260]


def peopled():
    frame = terrain(*SIZE)
    frame[:, 104:376] = portrait()
    return frame


@pytest.fixture(scope="module")
def scene():
    return Perception().see(peopled())


@pytest.fixture(scope="module")
def empty():
    return Perception().see(terrain(*SIZE))


def renderer_of(style, method="auto", **look):
    return renderers_for(method_named(method), deterministic=True)(style, Settings(**look))


def test_laying_by_a_matte_is_the_usual_blend():
    figure, ground = terrain(97, 61), terrain(97, 61, seed=1)[::-1]
    matte = np.random.default_rng(0).choice(np.uint8([0, 0, 1, 77, 254, 255, 255]), (61, 97))
    share = matte[..., None] / 255
    assert np.abs(CPU.pictures.laid_over(figure, matte, ground) - (share * figure + (1 - share) * ground)).max() <= 0.51


def test_a_picture_comes_off_its_green_with_no_fringe():
    picture, alpha = terrain(256, 40), np.tile(np.arange(256, dtype=np.uint8), (40, 1))
    own = off_green(laid_on(picture, alpha, GREEN), alpha)
    assert np.abs(laid_on(own, alpha, NAVY).astype(int) - laid_on(picture, alpha, NAVY)).max() <= 2
    assert not own[:, 0].any()


@pytest.mark.parametrize("look", [{}, {"keep_colors": True}])
def test_live_strokes_stand_before_the_painting_itself(starry, scene, look):
    renderer = renderer_of(starry, **look)
    assert np.array_equal(renderer.paint(scene)[ROOM], backdrop_of(starry, SIZE)[ROOM])
    assert renderer.alpha is None


def test_a_papers_method_keeps_its_own_background_unless_one_is_named(starry, scene):
    own, named = (renderer_of(starry, "quilt", background=each) for each in ("auto", "navy"))
    first, second = own.paint(scene), named.paint(scene)
    assert difference(first[ROOM], backdrop_of(starry, SIZE)[ROOM]) > 20
    assert (second[ROOM] == NAVY).all()
    assert np.array_equal(first[FACE], second[FACE])


def test_painting_over_keeps_its_own_background_unless_one_is_named(scene):
    painting = peopled()
    painting[FACE] = 255 - painting[FACE]
    renderer = renderer_of(Style(painting, painted_from=peopled()))
    assert difference(renderer.paint(scene)[ROOM], scene.image[ROOM]) < 3
    renderer.settings = Settings(background="navy")
    assert (renderer.paint(scene)[ROOM] == NAVY).all()
    renderer.settings = Settings(background="painting")
    assert np.array_equal(renderer.paint(scene)[ROOM], backdrop_of(default_style(), SIZE)[ROOM])  # not the bare room


@pytest.mark.parametrize("look", [{"strength": 0}, {"region": "person"}, {"region": "face"}])
def test_only_the_usual_backdrop_gives_way_to_the_photograph(starry, scene, look):
    assert np.array_equal(renderer_of(starry, **look).paint(scene)[ROOM], scene.image[ROOM])
    named = renderer_of(starry, background="painting", **look).paint(scene)
    assert np.array_equal(named[ROOM], backdrop_of(starry, SIZE)[ROOM])


def test_the_painting_waits_for_somebody_and_the_others_do_not(starry, empty):
    usual = renderer_of(starry)
    assert likeness(usual.paint(empty), empty.image) > 0.7
    assert (renderer_of(starry, background="navy").paint(empty) == NAVY).all()


def test_the_room_stays_hidden_once_its_person_has_gone(starry, tanguy):
    perception, renderer = Perception(live=True), renderer_of(starry)
    renderer.paint(perception.see(peopled()))
    rooms = [terrain(*SIZE, seed=1), *[np.full((320, 480, 3), 255, np.uint8)] * 2, terrain(400, 300, seed=2)]
    for number, room in enumerate(rooms):
        perception.effort = Effort(scale=0.75 if number % 2 else 1)
        scene = perception.see(room)
        assert np.array_equal(renderer.paint(scene), backdrop_of(starry, room.shape[1::-1]))
    assert np.array_equal(renderer_of(tanguy).paint(scene), backdrop_of(tanguy, (400, 300)))


def test_a_fade_takes_the_backdrop_to_black_and_leaves_transparency(starry, scene):
    dark, black = replace(scene, visibility=0), np.zeros_like(scene.image)
    for background in ("auto", "painting", "navy"):
        assert not renderer_of(starry, background=background).paint(dark).any()
    assert (with_background(black, dark, Settings(background="transparent"), starry).image[ROOM] == GREEN).all()


def test_a_picture_fills_the_frame_undistorted(scene):
    picture = terrain(480, 640, seed=3)
    laid = with_background(scene.image, scene, Settings(background=picture), None).image
    assert np.array_equal(laid[ROOM], picture[160:480][ROOM])


def test_transparency_is_green_with_an_alpha_beside_it(starry, scene):
    renderer = renderer_of(starry, background="transparent")
    assert (renderer.paint(scene)[ROOM] == GREEN).all()
    assert (renderer.alpha[ROOM].max(), renderer.alpha[FACE].min()) == (0, 255)
    renderer.settings = Settings(background="room")
    renderer.paint(scene)
    assert renderer.alpha is None


def test_a_layer_may_bring_its_own_matte(starry, scene):
    class Layer:
        def __init__(self, scene, look):
            self.matte = None

        def paint(self, scene, watch, *, with_room):
            self.matte = cv2.rectangle(np.zeros(SIZE[::-1], np.uint8), (0, 0), (59, 320), 255, cv2.FILLED)
            return scene.image

    painted = Renderer(starry, Settings(background="navy"), Layer).paint(scene)
    assert np.array_equal(painted[ROOM], scene.image[ROOM])
    assert (painted[FACE] == NAVY).all()


@pytest.mark.parametrize(("method", "background"), [("auto", "auto"), ("auto", "transparent"), ("quilt", "room")])
def test_black_bars_stay_black(starry, method, background):
    renderer = renderer_of(starry, method, background=background)
    painted = renderer.paint(Perception().see(np.pad(peopled(), [(40, 40), (0, 0), (0, 0)])))
    assert not np.delete(painted, np.s_[40:-40], axis=0).any()
    if background == "auto":
        assert np.array_equal(painted[40:-40][ROOM], backdrop_of(starry, SIZE)[ROOM])
    if background == "transparent":
        assert renderer.alpha[:40].min() == 255
