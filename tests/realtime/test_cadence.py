"""Every frame of a fast camera, or every other, on a simulated clock."""

import math

import pytest

from stylecam.realtime.cadence import Cadence


def run(cadence, rate, cost, seconds, start=0):
    """Whether it was halved, in each painted frame."""
    now, taken, halved = start, round(start * rate), []
    while now < start + seconds:
        step = 1 + cadence.halved
        newest = max(taken + step, math.floor(now * rate + 1e-6))
        now = max(now, newest / rate) + cost
        cadence.note(now, newest - taken - step, cost)
        taken = newest
        halved.append(cadence.halved)
    return halved


@pytest.mark.parametrize(("rate", "cost"), [(60, 0.014), (30, 0.02), (30, 0.06)])
def test_a_machine_that_keeps_up_and_an_ordinary_camera_get_every_frame(rate, cost):
    assert not any(run(Cadence(), rate, cost, 30))


def test_one_that_cannot_hold_sixty_settles_on_thirty_and_goes_back_when_it_is_free():
    cadence = Cadence()
    halved = run(cadence, 60, 0.024, 60)
    assert all(halved[120:])
    assert len(halved) == pytest.approx(60 * 30, rel=0.03)
    assert not run(cadence, 60, 0.008, 10, start=60)[-1]


def test_a_camera_that_slows_down_gets_every_frame_again():
    cadence = Cadence()
    assert run(cadence, 60, 0.024, 10)[-1]
    assert not run(cadence, 30, 0.024, 4, start=10)[-1]
