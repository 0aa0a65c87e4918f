"""How one keyframe gives way to the next, and each one's pass by itself."""

import cv2
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from stylecam import StylecamError
from tests.offline.video.test_video import paint, pan  # noqa: F401
from tests.pictures import terrain

# ruff: noqa: F811
STILL = terrain(256, 64)


def flat(colour, row):
    """With a line of ink across it."""
    return cv2.line(np.full_like(STILL, colour), (0, row), (256, row), (0, 0, 0), 2)


def test_flat_colours_fade_evenly_and_their_lines_stay_whole(paint):
    first, last = (240, 90, 60), (60, 140, 240)
    painted = np.array(paint([STILL] * 21, keys={0: flat(first, 40), 20: flat(last, 48)}))
    colours = np.linspace(first, last, 21)[:, None, None]
    assert np.abs(painted[:, :32] - colours).max() < 4
    ink = painted[:, [40, 48]].max(axis=3)  # by frame, line and column
    assert np.ptp(ink, axis=2).max() < 12
    assert np.count_nonzero(ink.max(axis=2).min(axis=1) > 30) <= 3  # frames in which neither is black


@pytest.mark.parametrize(("transition", "shares"), [("fade", [0, 0.25, 0.5, 0.75, 1]), ("cut", [0, 0, 0, 1, 1])])
def test_a_fade_and_a_cut_are_plain(paint, transition, shares):
    first, last = flat((240, 90, 60), 40), 255 - STILL
    painted = paint([STILL] * 5, keys={0: first, 4: last}, transition=transition)
    assert_allclose(painted, [first * (1 - share) + last * float(share) for share in shares], atol=0.5)


def test_a_keyframes_pass_reaches_its_neighbours_and_is_what_a_cut_shows_of_it(paint, tmp_path):
    frames = [each[:64] for each in pan(9)]
    keys = {1: frames[1] // 2, 4: 255 - frames[4], 7: frames[7] // 3}
    alone = paint(frames, keys=keys, only_key=4)
    assert sorted(int(each.stem) for each in (tmp_path / "out").iterdir()) == list(range(1, 8))
    assert (
        max(np.abs(each + frame.astype(int) - 255).mean() for each, frame in zip(alone, frames[1:8], strict=True)) < 2
    )
    assert_array_equal(paint(frames, keys=keys, transition="cut")[3:6], alone[2:5])


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"only_key": 1}, "frame 1 has no keyframe; these have one: 0"),
        ({"only_key": "0"}, "must be the number of a keyframe"),
        ({"only_key": 0, "transition": "cut"}, "no transition to another"),
        ({"transition": "wipe"}, "adaptive"),
        ({"transition": "fade", "keys": None, "style": "harvest"}, "for your own keyframes"),
    ],
)
def test_a_choice_that_cannot_be_met_is_refused(paint, options, cause):
    with pytest.raises(StylecamError, match=cause):
        paint([STILL] * 2, **{"keys": {0: STILL}} | options)
