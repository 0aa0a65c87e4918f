"""Somebody on their side or upside down is painted as they are when upright."""

import numpy as np
import pytest

from stylecam import stylize
from stylecam.methods.facestyle.pairing import turn_for
from stylecam.methods.facestyle.portraits import painted_portrait, photographed_portrait
from stylecam.perception.stream import Perception
from tests.pictures import likeness, portrait, turned


def parts_of(picture):
    scene = Perception().see(picture)
    return photographed_portrait(scene, scene.size).shares.argmax(axis=2)


@pytest.mark.parametrize("degrees", [90, 180, 270])
def test_the_parts_are_the_same(degrees):
    upright, other = parts_of(portrait()), turned(parts_of(turned(portrait(), degrees)), -degrees)
    assert np.mean(upright == other) > 0.95


@pytest.mark.parametrize("degrees", [90, 180])
@pytest.mark.parametrize("style", ["tanguy", "starry"])
def test_the_painted_head_is_much_the_same(request, style, degrees):
    style, head = request.getfixturevalue(style), np.s_[40:200, 70:200]
    upright, other = stylize(portrait(), style), turned(stylize(turned(portrait(), degrees), style), -degrees)
    assert likeness(upright[head], other[head]) > 0.93


@pytest.mark.parametrize(("degrees", "turn"), [(0, 0), (-25, 0), (50, 45), (100, 90), (180, 180), (-130, 225)])
def test_the_painting_is_turned_to_suit_the_face(tanguy, degrees, turn):
    [face] = Perception().see(turned(portrait(), degrees)).faces
    assert turn_for(face) == turn
    painting = painted_portrait(tanguy)
    other = painting.turned(turn)
    assert np.count_nonzero(other.usable) == pytest.approx(np.count_nonzero(painting.usable), rel=0.01)
    (x, y), (other_x, other_y) = (np.rint(each.faces[0].centre).astype(int) for each in (painting, other))
    near = (
        painting.image[y - 4 : y + 5, x - 4 : x + 5],
        other.image[other_y - 4 : other_y + 5, other_x - 4 : other_x + 5],
    )
    assert near[0].mean() == pytest.approx(near[1].mean(), abs=6)
