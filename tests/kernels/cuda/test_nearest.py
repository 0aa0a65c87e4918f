"""Painting by nearest features on the GPU, in floats."""

from contextlib import nullcontext

import pytest

from stylecam.methods.nearest.networks import networks_for
from stylecam.system.progress import Audience, reporting_to
from tests.methods.nearest.small import broad, painted
from tests.pictures import difference, likeness

pytestmark = pytest.mark.usefixtures("vgg")


@pytest.fixture(autouse=True)
def forget_the_card():
    yield
    networks_for.cache_clear()


def assert_alike(ours, theirs):
    """The marks differ, as they do from one seed to another."""
    assert difference(broad(ours), broad(theirs)) < 5
    assert likeness(ours, theirs) > 0.8


def test_it_paints_as_the_cpu_does(either, on_gpu, told, starry):
    with on_gpu():
        ours = painted(starry)
    assert_alike(ours, painted(starry))
    assert told == []


def test_the_cpu_takes_over_in_the_middle_of_a_descent(card, on_gpu, told, starry):
    class Filling(Audience):
        def follow(self, task):
            return nullcontext(lambda share: share > 0.2 and setattr(card, "room", 0))

    with on_gpu(), reporting_to(Filling()):
        ours = painted(starry)
    assert_alike(ours, painted(starry))
    assert told == ["the GPU is out of memory; painting by nearest features goes on with the CPU"]
