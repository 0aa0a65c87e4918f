import numpy as np
import pytest
from numpy.testing import assert_array_equal

from stylecam.engine.changeover import Changeover
from stylecam.perception.trace import SURE, Trace
from tests.pictures import terrain

FRAME = 128, 96


def panned(pixels, reliability=SURE):
    """All has moved so far to the right. The flow is of another size than any picture."""
    return Trace(FRAME, np.full((12, 16, 2), (-pixels, 0), np.float32), reliability)


@pytest.mark.parametrize("zoom", [0.5, 1, 2])
def test_a_picture_of_any_size_goes_with_the_frame(zoom):
    picture, shift = terrain(*(round(zoom * side) for side in FRAME)), round(6 * zoom)
    assert_array_equal(panned(6).carry(picture)[:, shift:], picture[:, :-shift])


def test_the_last_picture_is_held_only_where_the_flow_is_reliable():
    last, now = (np.full((*FRAME[::-1], 3), level, np.uint8) for level in (200, 100))
    held = panned(6, np.float32([[1, 1, 0, 0]])).held(last, now, 0.25)
    assert (held[:, :40] == 125).all()
    assert (held[:, -40:] == 100).all()


@pytest.mark.parametrize(("is_judged", "levels"), [(False, [150, 100, 50, 0, 0]), (True, [0] * 5)])
def test_a_changeover_is_even_but_keeps_nothing_that_the_flow_has_lost(is_judged, levels):
    old, new = (np.full((*FRAME[::-1], 3), level, np.uint8) for level in (200, 0))
    changeover = Changeover(old)
    changeover.begin(4, is_judged=is_judged)
    assert [changeover.eased(new, panned(1, 0 * SURE)).mean() for _ in levels] == levels
