"""The governor, on a simulated clock and a machine whose speed the test chooses."""

import itertools
import math

import pytest

from stylecam.perception.effort import Effort
from stylecam.perception.stream import Perception
from stylecam.realtime.governor import Governor
from tests.pictures import portrait


class Machine:
    def __init__(self, rate=30, side=480):
        self.side = side
        self.told, self.steps, self.now, self.rate = [], [], 0.0, rate
        self.governor = Governor(self.told.append)

    def run(self, seconds, full_cost):
        """Half of a frame's cost is in the networks, and half goes with its pixels. Returns the last frame rate."""
        end, taken = self.now + seconds, math.floor(self.now * self.rate)
        while self.now < end:
            effort = self.governor.effort
            cost = full_cost * (0.3 + 0.2 / effort.patience + 0.5 * effort.scale**2)
            self.now += max(cost, 1 / self.rate)
            newest = math.floor(self.now * self.rate + 1e-6)
            self.governor.note(self.now, max(0, newest - taken - 1), cost, self.side)
            self.steps.append(self.governor.step)
            taken = newest
        return min(self.rate, 1 / cost)


@pytest.mark.parametrize(("cost", "step"), [(0.02, 0), (0.033, 0), (0.04, 1), (0.06, 2), (0.2, 3)])
def test_it_steps_down_as_far_as_the_machine_needs_and_back_up_when_it_is_free(cost, step):
    machine = Machine()
    machine.run(20, cost)
    assert machine.governor.step == max(machine.steps) == step
    machine.run(20, 0.015)
    assert machine.governor.effort == Effort()
    assert machine.told[-1:] == ["painting at full size again"] * (step > 1)


@pytest.mark.parametrize("cost", [0.055, 0.06, 0.08, 0.11])
def test_a_steady_machine_never_hunts_between_sizes(cost):
    machine = Machine()
    machine.run(600, cost)
    assert machine.steps == sorted(machine.steps)


@pytest.mark.parametrize("cost", [0.045, 0.055])
def test_hd_gives_up_size_to_keep_its_rate(cost):
    machine = Machine(side=720)
    assert machine.run(60, cost) > 27
    assert machine.governor.effort.scale < 1
    assert machine.steps == sorted(machine.steps)


def test_a_single_stall_changes_nothing():
    machine = Machine()
    for _ in range(5):
        machine.run(4, 0.02)
        machine.run(0.5, 0.6)
    assert set(machine.steps) == {0}


@pytest.mark.parametrize(("rate", "cost"), [(60, 0.025), (10, 0.08)])
def test_neither_a_fast_camera_nor_a_slow_one_is_taken_for_a_slow_machine(rate, cost):
    machine = Machine(rate)
    machine.run(20, cost)
    assert set(machine.steps) == {0}


def test_steps_up_that_fail_are_tried_ever_less_often():
    governor, raised = Governor(print), []
    for frame in range(600 * 30):
        before = governor.step
        if before or frame % 2:  # at full effort every other frame is lost
            governor.note(frame / 30, 0 if before else 1, 0.01, 480)
        raised += [frame] * (governor.step < before)
    gaps = [later - earlier for earlier, later in itertools.pairwise(raised)]
    assert gaps == sorted(gaps)
    assert 3 < len(raised) < 10


def test_less_effort_keeps_the_face_and_shrinks_only_the_working_size():
    perception, frame = Perception(), portrait()
    full = perception.see(frame)
    perception.effort = Effort(3, 0.75)
    scenes = [perception.see(frame) for _ in range(8)]
    assert max(scenes[-1].size) == max(256, round(0.75 * max(full.size)))
    assert [len(scene.faces) for scene in scenes] == [1] * 8
    assert scenes[-1].image is frame
