"""Routine runs of the networks: how seldom they come, and that no frame makes one itself."""

import threading
from collections import Counter

import numpy as np
import pytest

from stylecam.models.networks import NETWORKS
from stylecam.perception.background_job import BackgroundJob
from stylecam.perception.flow import Carried
from stylecam.perception.stream import Perception
from tests.perception.streams import known_motion
from tests.pictures import portrait

RIGHTWARDS = known_motion((64, 48), lambda x, y: (-3, 0))


def spot(x):
    mask = np.zeros((48, 64), np.uint8)
    mask[20:26, x : x + 6] = 255
    return mask


def test_an_answer_comes_at_its_frame_however_quick_it_was_and_where_things_now_are():
    job = BackgroundJob("test", 3)
    job.send(lambda: spot(10))
    first, second, third, fourth = (job.answer(RIGHTWARDS) for _ in range(4))
    assert first is second is fourth is None
    assert np.array_equal(job.carried(third), spot(19))


def test_a_forgotten_job_gives_no_answer():
    job = BackgroundJob("test", 1)
    job.send(lambda: True)
    job.forget()
    assert not job.is_out
    assert job.answer(RIGHTWARDS) is None


def test_a_carried_mask_is_sampled_once_however_far_it_has_come():
    carried = Carried(spot(10))
    for _ in range(20):
        carried.follow(known_motion((64, 48), lambda x, y: (-0.5, 0)))
    assert np.array_equal(carried.now(), spot(20))


@pytest.fixture
def runs(monkeypatch):
    """Each network's runs, by whether they were on the test's own thread."""
    counts, own = Counter(), threading.current_thread()

    def counted(network):
        def run(*arguments, **options):
            counts[network.__name__, threading.current_thread() is own] += 1
            return network(*arguments, **options)

        return run

    for name in ("detect_faces", "find_landmarks", "segment_person", "find_hands"):
        monkeypatch.setattr(NETWORKS, name, counted(getattr(NETWORKS, name)))
    return counts


def test_with_a_calm_sitter_only_the_mesh_holds_a_frame_up_and_every_network_rests(runs):
    perception = Perception()
    for number in range(160):
        if number == 30:
            runs.clear()
        perception.see(portrait())
    assert [name for name, is_own in runs if is_own] == ["find_landmarks"]
    assert runs["find_landmarks", True] <= 130 / 5
    assert 130 / 16 <= runs["segment_person", False] <= 130 / 9
    assert 2 <= runs["detect_faces", False] <= 8
    assert runs["find_hands", False] == 1
