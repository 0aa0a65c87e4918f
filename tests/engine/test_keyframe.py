"""Keyframes in the live engine, from a worker that paints them green."""

from concurrent.futures import Future

import numpy as np
import pytest

from stylecam import Painter, stylize
from stylecam.engine.renderer import PatchRenderer
from stylecam.engine.settings import Settings
from stylecam.perception.parts import FIGURE_PARTS, Part
from stylecam.perception.stream import Perception
from tests.pictures import difference, portrait, shifted, terrain

CHEEK, EYE = (122, 113), (100, 120)  # rows and columns


class Worker:
    parts, clearance = (Part.SKIN, Part.HAIR), 1

    def __init__(self, *, punctual=False, prompt=True):
        self.punctual, self.prompt, self.orders = punctual, prompt, []

    def can_paint(self, scene):
        return bool(scene.faces) or Part.BACKGROUND in self.parts

    def order(self, scene, where, first):
        self.orders.append((Future(), np.full_like(scene.image, (20, 200, 20)), where))
        if self.prompt:
            self.finish()
        return self.orders[-1][0]

    def finish(self):
        future, picture, _ = self.orders[-1]
        future.set_result(picture)


def stream(style, worker):
    renderer, perception = PatchRenderer(style, Settings(), worker), Perception()
    return lambda frame: renderer.paint(perception.see(frame))


def green(picture, spot):
    red, green, blue = picture[spot[0] - 1 : spot[0] + 2, spot[1] - 1 : spot[1] + 2].mean(axis=(0, 1))
    return green - max(red, blue)


def test_the_first_frame_shows_a_keyframe_on_the_skin_but_not_the_eyes_or_the_room(tanguy):
    picture = stream(tanguy, Worker())(portrait())
    assert green(picture, CHEEK) > 100
    assert max(green(picture, EYE), green(picture, (60, 245)), green(picture, (240, 60))) < 30


def test_a_late_keyframe_holds_nothing_up_is_carried_to_the_present_and_fades_in(tanguy):
    worker = Worker(prompt=False)
    paint = stream(tanguy, worker)
    paint(terrain(272, 320))
    for step in range(21):
        picture = paint(shifted(portrait(), 3 * step, 0))
    spot = (CHEEK[0], CHEEK[1] + 60)
    assert (len(worker.orders), green(picture, spot) < 30) == (1, True)
    worker.finish()
    greens = [green(paint(shifted(portrait(), 60, 0)), spot) for _ in range(24)]
    assert greens[-1] > 100
    assert np.diff([green(picture, spot), *greens]).max() < 0.15 * (greens[-1] - greens[0])


def test_a_punctual_keyframe_is_taken_up_at_the_same_frame_however_soon_it_is_ready(tanguy):
    paint = stream(tanguy, Worker(punctual=True))
    paint(terrain(272, 320))
    greens = [green(paint(portrait()), CHEEK) for _ in range(55)]
    assert greens[29] < 30
    assert greens[-1] > 100


def test_a_sitter_who_keeps_still_needs_one_keyframe(tanguy):
    worker = Worker()
    paint = stream(tanguy, worker)
    for _ in range(55):
        paint(portrait())
    assert len(worker.orders) == 1


def test_paint_gives_way_to_what_the_keyframe_did_not_show(tanguy):
    paint = stream(tanguy, Worker())
    paint(portrait())
    marked = portrait().copy()
    marked[CHEEK[0] - 6 : CHEEK[0] + 7, CHEEK[1] - 6 : CHEEK[1] + 7] = 0
    pictures = [paint(marked) for _ in range(10)]
    assert green(pictures[-1], CHEEK) < 30
    assert green(pictures[-1], (CHEEK[0], 160)) > 100


def test_a_failure_on_the_worker_is_not_swallowed(tanguy):
    worker = Worker()
    worker.finish = lambda: worker.orders[-1][0].set_exception(MemoryError())
    with pytest.raises(MemoryError):
        stream(tanguy, worker)(portrait())


@pytest.mark.parametrize("frame", [portrait, lambda: terrain(272, 320)])
def test_a_worker_for_all_parts_paints_the_room_too_with_or_without_a_person(starry, frame):
    worker = Worker()
    worker.parts = FIGURE_PARTS
    picture = stream(starry, worker)(frame())
    assert min(green(picture, spot) for spot in (CHEEK, (60, 245), (240, 60))) > 100


@pytest.mark.parametrize("method", ["split-match", "quilt", "texture"])
def test_a_live_frame_shows_the_still_of_its_method(starry, method):
    scene = terrain(512, 256)
    still = stylize(scene, starry, method=method)
    assert difference(Painter(starry, method=method).paint(scene), still) < 0.5 * difference(
        Painter(starry).paint(scene), still
    )
