"""Keyframes that are painted green, over a layer that is the frame in grey."""

from concurrent.futures import Future
from dataclasses import replace

import cv2
import numpy as np
import pytest

from stylecam import Painter, stylize
from stylecam.engine.keyframe_layer import KeyframeLayers
from stylecam.engine.renderer import Renderer
from stylecam.engine.scheduler import Scheduler
from stylecam.engine.settings import Settings
from stylecam.engine.slow_layer import SlowKeyframeLayers
from stylecam.kernels import CPU
from stylecam.models.face import Face
from stylecam.perception.stream import Perception
from tests.pictures import difference, grey, portrait, shifted, terrain

CHEEK, EYE, WALL, COAT = (122, 113), (98, 110), (60, 245), (240, 60)  # rows and columns
BLUE = 30  # of the stripes by which a keyframe's own paint is told from its colour


class Worker:
    def __init__(self, *, prompt=True):
        self.prompt, self.orders = prompt, []

    def submit(self, work, *arguments):
        self.orders.append((Future(), work, arguments))
        if self.prompt:
            self.finish()
        return self.orders[-1][0]

    def finish(self):
        future, work, arguments = self.orders[-1]
        future.set_result(work(*arguments))


class Grey:
    device, matte = CPU, None

    def __init__(self, scene, look):
        pass

    def paint(self, scene, watch, *, with_room):
        return cv2.cvtColor(cv2.cvtColor(scene.working, cv2.COLOR_RGB2GRAY), cv2.COLOR_GRAY2RGB)


def striped(scene, first):
    picture = np.full_like(scene.working, (20, 200, 60 - BLUE))
    picture[np.arange(len(picture)) % 4 < 2, :, 2] = 60 + BLUE
    return picture


def stream(style, worker=None, *, deterministic=False, keyframe=striped):
    scheduler, perception = Scheduler(worker or Worker(), deterministic=deterministic), Perception()
    renderer = Renderer(style, Settings(), KeyframeLayers(keyframe, Grey, scheduler), scheduler)
    return lambda frame: renderer.paint(perception.see(frame))


def around(picture, spot):
    return picture[spot[0] - 2 : spot[0] + 2, spot[1] - 2 : spot[1] + 2].astype(float)


def shown(picture, spot):
    """The keyframe's opacity."""
    red, _, blue = around(picture, spot).mean(axis=1).T
    return (blue - red).std() / BLUE


def green(picture, spot):
    red, green, blue = around(picture, spot).mean(axis=(0, 1))
    return green - max(red, blue)


def test_the_first_frame_shows_a_keyframe_everywhere_but_in_the_eyes(tanguy):
    picture = stream(tanguy)(portrait())
    assert min(shown(picture, spot) for spot in (CHEEK, WALL, COAT)) > 0.9
    assert shown(picture, EYE) < 0.5


def test_scenery_shows_one_too(starry):
    picture = stream(starry)(terrain(272, 320))
    assert min(shown(picture, spot) for spot in (CHEEK, WALL, COAT)) > 0.9


def test_a_late_keyframe_holds_nothing_up_is_carried_to_the_present_and_fades_in(tanguy):
    def dotted(scene, first):
        return cv2.circle(striped(scene, first), CHEEK[::-1], 4, (255, 0, 0), cv2.FILLED)

    worker = Worker(prompt=False)
    paint = stream(tanguy, worker, keyframe=dotted)
    paint(terrain(272, 320))
    for step in range(21):
        picture = paint(shifted(portrait(), 3 * step, 0))
    spot = (CHEEK[0], CHEEK[1] + 60)
    assert [future.cancelled() for future, *_ in worker.orders] == [True, False]  # the first shot is over
    assert green(picture, spot) == 0
    worker.finish()
    reds = [-green(paint(shifted(portrait(), 60, 0)), spot) for _ in range(27)]
    assert reds[-1] > 200
    assert np.abs(np.diff([0, *reds])).max() < 0.2 * reds[-1]


def test_a_deterministic_keyframe_is_taken_up_at_the_same_frame_however_soon_it_is_ready(tanguy):
    paint = stream(tanguy, deterministic=True)
    paint(terrain(272, 320))
    greens = [green(paint(portrait()), CHEEK) for _ in range(55)]
    assert greens[29] == 0
    assert greens[-1] > 100


def test_a_sitter_who_keeps_still_needs_one_keyframe(tanguy):
    worker = Worker()
    paint = stream(tanguy, worker)
    for _ in range(55):
        paint(portrait())
    assert len(worker.orders) == 1


def test_paint_gives_way_at_once_to_what_the_keyframe_did_not_show(tanguy):
    paint = stream(tanguy)
    paint(portrait())
    marked = portrait().copy()
    marked[CHEEK[0] - 6 : CHEEK[0] + 7, CHEEK[1] - 6 : CHEEK[1] + 7] = 0
    for picture in [paint(marked) for _ in range(10)]:
        assert shown(picture, CHEEK) < 0.1
        assert shown(picture, (CHEEK[0], 160)) > 0.8


def test_what_the_keyframe_did_not_show_has_its_colours(starry):
    def tinted(frame):
        return (grey(frame)[..., None] * np.array([0.3, 1, 0.6])).astype(np.uint8)

    paint, land = stream(starry, keyframe=lambda scene, first: tinted(scene.working)), terrain(400, 200)
    for step in range(12):
        picture = paint(frame := land[:, 5 * step : 5 * step + 320].copy())
    assert difference(picture[:, -40:], tinted(frame)[:, -40:]) < 3


def test_no_grain_of_the_photograph_comes_through(starry):
    frames = [
        terrain(640, 360) // 2 + np.random.default_rng(seed).integers(40, size=(360, 640, 1), dtype=np.uint8)
        for seed in range(4)
    ]
    painter = Painter(starry, method="quilt")
    *_, last = map(painter.paint, frames)
    painted, seen = (each - cv2.blur(each, (3, 3)) for each in map(grey, (last, frames[-1])))
    assert np.corrcoef(painted.ravel(), seen.ravel())[0, 1] < 0.1


def test_only_a_shots_first_keyframe_may_choose_new_colours_even_with_no_room_in_view(tanguy):
    firsts, scheduler, perception = [], Scheduler(), Perception()
    layers = KeyframeLayers(lambda scene, first: firsts.append(first) or striped(scene, first), Grey, scheduler)
    renderer = Renderer(tanguy, Settings(), layers, scheduler)
    for number in range(50):
        scene = perception.see(portrait())
        parts = (0, 255, 0, 0) if number else (0, 0, 0, 255)  # so that all of its paint wears off
        renderer.paint(replace(scene, shares=np.full_like(scene.shares, parts)))
    assert firsts == [True, False]


def test_a_failure_on_the_worker_is_not_swallowed(tanguy):
    worker = Worker()
    worker.finish = lambda: worker.orders[-1][0].set_exception(MemoryError())
    with pytest.raises(MemoryError):
        stream(tanguy, worker)(portrait())


@pytest.mark.parametrize("method", ["split-match", "quilt", "texture"])
def test_a_live_frame_shows_the_still_of_its_method(starry, method):
    scene = terrain(512, 256)
    still = stylize(scene, starry, method=method)
    assert difference(Painter(starry, method=method).paint(scene), still) < 0.5 * difference(
        Painter(starry).paint(scene), still
    )


def test_a_slow_keyframe_is_of_open_eyes_and_no_frame_waits_for_it(tanguy, monkeypatch):
    worker, perception = Worker(prompt=False), Perception()
    layers = SlowKeyframeLayers(striped, Grey, scheduler := Scheduler(worker, deterministic=False))
    renderer = Renderer(tanguy, Settings(), layers, scheduler)
    with monkeypatch.context() as patch:
        patch.setattr(Face, "eye_opening", property(lambda face: 0.1))
        pictures = [renderer.paint(perception.see(portrait())) for _ in range(8)]
    assert worker.orders == []
    perception = Perception()
    pictures += [
        renderer.paint(replace(scene, motion=replace(scene.motion, cut=False)))
        for scene in map(perception.see, [portrait()] * 8)
    ]
    assert (len(worker.orders), max(green(each, CHEEK) for each in pictures)) == (1, 0)
