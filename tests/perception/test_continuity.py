"""Live painting through flashes, fades and dissolves."""

import pytest

from stylecam import Painter
from stylecam.perception.continuity import Continuity
from tests.pictures import difference
from tests.transitions import CHANGES, FLASHES, pan


def live(frames, style):
    painter = Painter(style, method="quilt")
    return [painter.paint(frame) for frame in frames]


@pytest.fixture(scope="module")
def steady(starry):
    return live(pan(), starry)


@pytest.mark.parametrize("name", ["burnt out", "dropped"])
def test_paint_carries_on_past_a_flash(starry, steady, name):
    result = live(FLASHES[name]()[:16], starry)
    assert difference(result[9], result[8]) < 2
    assert difference(result[15], steady[15]) < difference(steady[15], steady[13])


@pytest.mark.parametrize("name", CHANGES)
def test_a_change_begins_one_new_shot_once_it_is_over(name):
    continuity = Continuity()
    (number,) = [number for number, frame in enumerate(CHANGES[name]()) if continuity.passed(frame).afresh]
    assert 12 < number < 28


def test_after_a_fade_from_black_the_colours_are_those_of_the_picture(starry, steady):
    frames = CHANGES["fade from black"]()
    result = live(frames + frames[-1:] * 40, starry)  # until the new shot's keyframe has come and faded in
    assert result[0].max() == 0
    assert result[-1].mean(axis=(0, 1)) == pytest.approx(steady[-1].mean(axis=(0, 1)), abs=8)
    assert result[-1].std() == pytest.approx(steady[-1].std(), rel=0.15)


def test_a_cut_is_not_held_up_however_much_lighter_it_is():
    continuity, frames = Continuity(), [each // 4 for each in pan()] + pan(upside_down=True)
    passages = [continuity.passed(frame) for frame in frames]
    assert all(each.image is frame for each, frame in zip(passages, frames, strict=True))
