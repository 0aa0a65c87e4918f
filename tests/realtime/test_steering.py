"""A `Painter` inside somebody else's program."""

import threading
from fractions import Fraction
from importlib.resources import files

import av
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from stylecam import Painter, StylecamError
from stylecam.arrays import resized
from stylecam.methods.split_match.painter import SplitMatchPainter
from tests.pictures import detail, difference, portrait, shifted, terrain
from tests.realtime.fakes import wait_until

GROUND = terrain(256, 64)


def test_a_new_painting_fades_in_over_nine_frames(starry, tanguy):
    painter, new = Painter(starry), Painter(tanguy).paint(GROUND)
    old = painter.paint(GROUND)
    painter.update(tanguy)
    way = [difference(painter.paint(GROUND), old) / difference(new, old) for _ in range(11)]
    assert_allclose(way, np.minimum(np.arange(11) / 9, 1), atol=0.05)


@pytest.mark.parametrize("change", [{"stroke_size": 2}, {"seed": 3}, {"style": "pere-tanguy", "strength": 0.5}])
def test_an_update_gives_what_a_new_painter_would(starry, change):
    painter = Painter(starry, keep_colors=True)
    painter.update(**change)
    assert_array_equal(painter.paint(GROUND), Painter(**{"style": starry} | change, keep_colors=True).paint(GROUND))


def test_strength_applies_at_once_and_keeps_the_paint(starry):
    painter = Painter(starry)
    before = painter.paint(GROUND)
    painter.update(strength=0)
    assert_array_equal(painter.paint(GROUND), GROUND)
    painter.update(strength=1)
    assert difference(painter.paint(GROUND), before) < 0.5


def test_a_bad_update_or_an_assignment_is_refused_and_changes_nothing(starry):
    painter = Painter(starry)
    for change, cause in [
        ({"style": "missing.png"}, "missing.png"),
        ({"method": "facestyle"}, "no face was found"),
        ({"method": "network", "model": "missing.onnx"}, "missing.onnx"),
        ({"stroke_size": 9}, "stroke size"),
    ]:
        with pytest.raises(StylecamError, match=cause):
            painter.update(strength=0, **change)
    with pytest.raises(TypeError, match=r"Painter.update\(\) .* 'strenght'"):
        painter.update(strenght=0)
    with pytest.raises(AttributeError, match=r"call update\(strength="):
        painter.strength = 0
    assert_array_equal(painter.paint(GROUND), Painter(starry).paint(GROUND))


def test_without_waiting_frames_go_on_while_a_keyframe_is_late(starry, monkeypatch):
    begun, release = threading.Event(), threading.Event()

    def keyframe(self, scene):
        begun.set()
        assert release.wait(30)
        return np.full_like(scene.working, (255, 0, 0))

    monkeypatch.setattr(SplitMatchPainter, "keyframe", keyframe)
    with Painter(starry, wait=False) as painter:
        painter.paint(GROUND)
        painter.update(method="split-match")
        wait_until(lambda: painter.paint(GROUND).any() and begun.is_set())
        assert max(painter.paint(GROUND)[..., 0].mean() for _ in range(50)) < 200
        release.set()
        wait_until(lambda: painter.paint(GROUND)[..., 0].mean() > 200)


def test_the_matte_and_the_faces_are_in_the_frames_own_pixels(starry):
    result = Painter(starry, size=(544, 640)).render(portrait())
    assert result.image.shape[:2] == result.matte.shape == portrait().shape[:2]
    assert (result.matte[120, 137], result.matte[5, 5]) == (255, 0)
    assert_allclose(result.faces, [Painter(starry).render(portrait()).faces[0]], atol=4)
    assert result.faces[0].mean(axis=0) == pytest.approx((137, 122), abs=10)  # the middle of the face
    assert Painter(starry).render(GROUND).faces == []


def test_each_kind_of_frame_gets_the_same_paint_and_comes_back_as_that_kind(starry):
    expected, frame = Painter(starry).paint(GROUND), av.VideoFrame.from_ndarray(GROUND, "rgb24")
    assert_array_equal(Painter(starry, bgr=True).render(GROUND[..., ::-1]).image[..., ::-1], expected)
    frame.pts, frame.time_base = 3000, Fraction(1, 90000)
    painted = Painter(starry, bgr=True).paint(frame)
    assert_array_equal(painted.to_ndarray(), expected)
    assert painted.time == frame.time


def test_warming_up_changes_no_pixel_and_closing_ends_it(starry):
    with Painter(starry, size=(256, 144)) as painter:
        painter.warm_up()
        assert_array_equal(painter.paint(GROUND), Painter(starry).paint(GROUND))
    painter.close()
    with pytest.raises(StylecamError, match="closed"):
        painter.paint(GROUND)


@pytest.mark.parametrize(("size", "box"), [((256, 96), None), ((480, 182), None), ((768, 288), (384, 144))])
def test_a_change_of_resolution_keeps_the_paint(starry, size, box):
    painter, ground = Painter(starry, size=box), terrain(384, 144)
    for step in range(3):
        before = resized(painter.paint(frame := shifted(ground, 4 * step, 0)), size)
    frame = resized(frame, size)
    assert difference(painter.paint(frame), before) < 0.25 * difference(Painter(starry).paint(frame), before)


def test_finer_paint_fades_in_when_the_frames_grow_much_larger(starry):
    painter, large = Painter(starry), resized(GROUND, (640, 160))
    before = resized(painter.paint(GROUND), (640, 160))
    first, *_, last = (painter.paint(large) for _ in range(9))
    assert difference(first, before) < 0.25 * difference(last, before)
    assert detail(last) > 1.2 * detail(before)


def test_type_checkers_are_told_to_read_the_annotations():
    assert (files("stylecam") / "py.typed").is_file()
