"""Painting a stream, seen through the public API alone."""

import gc
import weakref
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise

import cv2
import numpy as np
import pytest
from numpy.testing import assert_array_equal

from stylecam import Painter, StylecamError, stylize
from stylecam.methods.strokes.marks import Marks
from stylecam.style.builtin import SAMPLE
from tests.pictures import detail, difference, frames_of, likeness, noisy, portrait, shifted, terrain

FACE = np.s_[80:165, 100:175]


@pytest.fixture(params=["starry", "tanguy"])
def style(request):
    return request.getfixturevalue(request.param)


@pytest.fixture(params=["person", "scenery"])
def scene(request):
    return portrait() if request.param == "person" else terrain(272, 320)


def painted(frames, style, **options):
    painter = Painter(style, **options)
    return [painter.paint(frame) for frame in frames]


def changes(pictures):
    return [difference(*pair) for pair in pairwise(pictures)]


def test_the_same_seed_gives_the_same_pixels_at_any_thread_count_and_another_does_not(style, monkeypatch):
    frames = frames_of(SAMPLE, 640, 12)[::3]  # large enough for the work to be shared out

    def run(threads, seed):
        monkeypatch.setenv("STYLECAM_THREADS", str(threads))
        return np.array(painted(frames, style, seed=seed))

    first = run(1, 7)
    assert_array_equal(run(3, 7), first)
    assert difference(Painter(style, seed=8).paint(frames[0]), first[0]) > 2


def test_painters_that_share_a_style_on_two_threads_do_not_disturb_each_other(tanguy):
    frames = frames_of(SAMPLE, 320, 5)
    with ThreadPoolExecutor(2) as threads:
        together = list(threads.map(painted, [frames] * 2, [tanguy] * 2))
    assert_array_equal(together, [painted(frames, tanguy)] * 2)


def test_a_caller_may_reuse_its_frame_and_draw_on_the_result(style):
    frames = frames_of(SAMPLE, 320, 20)
    painter, buffer = Painter(style), np.empty_like(frames[0])
    for frame, expected in zip(frames, painted(frames, style), strict=True):
        buffer[:] = frame
        result = painter.paint(buffer)
        assert_array_equal(buffer, frame)
        buffer[:] = 0
        assert_array_equal(result, expected)
        result[:] = 0


def test_the_picture_that_is_held_through_a_flash_is_not_spoilt_by_a_reused_frame(starry):
    painter, buffer = Painter(starry), portrait().copy()
    before = painter.paint(buffer)
    buffer[:] = 255
    assert difference(painter.paint(buffer), before) < 1


def test_paint_is_let_go_at_a_cut_and_with_its_painter_without_the_collector(style):
    painter = Painter(style)
    gc.collect()
    gc.disable()
    try:
        others = {id(each) for each in gc.get_objects() if type(each) is Marks}
        for _ in range(8):  # past a repaint
            painter.paint(portrait())
        canvases = [weakref.ref(each) for each in gc.get_objects() if type(each) is Marks and id(each) not in others]
        painter.paint(terrain(272, 320))
        assert {each() for each in canvases} == {None}
        shot = weakref.ref(painter._stream.switcher._renderer._layer)
        del painter
        assert shot() is None
    finally:
        gc.enable()


def test_a_still_scene_stays_still(scene, style):
    pictures = painted([scene] * 20, style)
    assert max(changes(pictures)) < 0.2
    assert difference(pictures[0], pictures[-1]) < 1


def test_sensor_noise_stirs_the_paint_less_than_it_stirs_the_frame(scene, starry):
    frames = [noisy(scene, 3, seed) for seed in range(20)]
    assert np.mean(changes(painted(frames, starry)[5:])) < 0.6 * np.mean(changes(frames))


@pytest.mark.parametrize("speed", [0.25, 3])
def test_a_shifted_frame_returns_shifted_paint(scene, starry, speed):
    frames = [shifted(scene, step * speed, step * speed / 2) for step in range(9)]
    first, *_, last = painted(frames, starry, background="room")
    inner = np.s_[30:-10, 40:-10]
    assert difference(last[inner], shifted(first, 8 * speed, 4 * speed)[inner]) < 0.35 * difference(last, first)


def test_the_background_stays_put_while_something_moves_in_front_of_it(starry):
    frames = [terrain(320, 240) for _ in range(12)]
    for step, frame in enumerate(frames):
        frame[150:220, 20 + 4 * step : 90 + 4 * step] = terrain(70, 70, seed=1)
    first, *_, last = painted(frames, starry)
    assert difference(first[:90, 200:], last[:90, 200:]) < 2


def test_detail_does_not_decay(scene, starry):
    turns = np.linspace(0, 4 * np.pi, 45)
    pictures = painted([shifted(scene, 12 * np.sin(turn), 5 * np.sin(2 * turn)) for turn in turns], starry)
    # No frame looks out of focus, and back at its start the picture is as crisp as it was.
    assert min(map(detail, pictures)) > detail(cv2.GaussianBlur(pictures[0], (0, 0), 0.5))
    assert detail(pictures[-1]) > 0.93 * detail(pictures[0])


def test_ground_that_a_long_pan_brings_in_is_painted_as_well_as_the_first(starry):
    ground = terrain(760, 192)
    frames = [ground[:, left : left + 256] for left in range(0, 500, 8)]
    pictures = painted(frames, starry)
    assert detail(pictures[-1]) == pytest.approx(detail(pictures[0]), rel=0.2)
    (afresh,) = painted(frames[-1:], starry)  # what a user would get by starting again
    assert likeness(pictures[-1], frames[-1]) > max(0.9, likeness(afresh, frames[-1]) - 0.02)


def test_the_paint_catches_up_with_a_thing_that_appears(starry):
    before, after = terrain(320, 240), terrain(320, 240)
    before[80:160, 120:200], after[80:160, 120:200] = 20, 235
    first, *_, last = painted([before] + [after] * 15, starry)
    assert last[90:150, 130:190].mean() > first[90:150, 130:190].mean() + 100


def test_a_face_that_comes_and_goes_is_painted_as_a_face_and_leaves_no_ghost(tanguy):
    room = np.full((320, 480, 3), 190, np.uint8)
    for index in range(15):  # blinds
        room[:, 32 * index : 32 * index + 12 + index] = 40 + 5 * index
    visited = room.copy()
    visited[:, :272] = portrait()
    pictures = painted([room] * 3 + [visited] * 20 + [room] * 70, tanguy, background="room")
    skin = stylize(visited, tanguy)[FACE].mean(axis=(0, 1))
    assert pictures[22][FACE].mean(axis=(0, 1)) == pytest.approx(skin, abs=12)
    assert likeness(pictures[22][FACE], visited[FACE]) > 0.7
    assert likeness(pictures[-1][:, :272], room[:, :272]) > 0.9
    assert max(changes(pictures[33:])) < 2.55  # no pop: a step of under 1% of the range is not seen


def test_nothing_of_the_last_shot_shows_after_a_cut(tanguy):
    ground = terrain(272, 320)
    pictures = painted([portrait()] * 3 + [ground] * 3 + [portrait()], tanguy, background="room")
    assert likeness(pictures[3], stylize(ground, tanguy)) > 0.85
    assert likeness(pictures[6], pictures[0]) > 0.85


def test_the_size_may_change_between_frames(tanguy):
    sizes = [(272, 320), (272, 320), (333, 391), (333, 391), (1, 1), (272, 320)]
    pictures = painted([cv2.resize(portrait(), size) for size in sizes], tanguy)
    assert [picture.shape[1::-1] for picture in pictures] == sizes
    assert likeness(pictures[-1], pictures[0]) > 0.85


@pytest.mark.parametrize("size", [(2, 2), (257, 131), (700, 9), (9, 700)])
def test_a_moving_scene_of_an_odd_size_is_painted(starry, size):
    pictures = painted([shifted(terrain(*size), step, step) for step in range(4)], starry)
    assert {picture.shape[1::-1] for picture in pictures} == {size}
    assert min(picture.mean() for picture in pictures) > 20


def test_what_is_left_unpainted_is_not_corrected_for_poor_light(starry):
    frames = [noisy(portrait() // 3, 2, seed) for seed in range(20)]
    assert difference(painted(frames, starry, strength=0)[-1], frames[-1]) < 0.1


def test_paint_comes_back_after_the_camera_was_dark(starry):
    pictures = painted([0 * portrait()] * 3 + [portrait()] * 15, starry)
    assert likeness(pictures[-1], stylize(portrait(), starry)) > 0.8


def test_a_bad_frame_is_refused_and_the_stream_goes_on_unharmed(starry):
    painter = Painter(starry)
    painter.paint(portrait())
    with pytest.raises(StylecamError, match=r"the frame must be an RGB uint8 array .* not uint8 of shape \(320, 272\)"):
        painter.paint(portrait()[..., 0])
    assert_array_equal(painter.paint(portrait()), painted([portrait()] * 2, starry)[1])


def test_a_real_street_stays_legible_in_every_frame(media, tanguy):
    """A viewer sees the worst frame, such as one after a cut or with fast legs, and not the mean."""
    frames = frames_of(media / "clips/street_cuts.mp4", 320)[::2]
    assert min(likeness(*pair) for pair in zip(frames, painted(frames, tanguy), strict=True)) > 0.9
