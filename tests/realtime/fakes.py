"""An engine simple enough that every pixel it paints can be predicted, and a rig that runs the loop with it."""

import threading
import time
from contextlib import closing
from types import SimpleNamespace

import numpy as np
import pytest

from stylecam.engine.settings import Settings
from stylecam.realtime.capture import Capture
from stylecam.realtime.loop import run_loop
from stylecam.realtime.switcher import Choice, StyleSwitcher
from tests.media.footage import number_of


class FakePerception:
    def __init__(self, live=True):
        self.seen = []
        self.threads = set()

    def see(self, image):
        self.seen.append(number_of(image))
        self.threads.add(threading.get_ident())
        return SimpleNamespace(image=image, timings={"flow": 0.002})

    glance = see


class FakeRenderer:
    """Replaces the red channel with `red` times the strength. `before` is called with each frame's number."""

    def __init__(self, settings, red=200, before=lambda number: None):
        self.settings = settings
        self.alpha = None
        self.timings = {"render": 0.003}
        self.painted = []
        self._red = red
        self._before = before

    def close(self):
        self.is_closed = True

    def paint(self, scene):
        self._before(number_of(scene.image))
        self.painted.append(number_of(scene.image))
        image = np.array(scene.image)
        image[..., 0] = round(self._red * self.settings.strength)
        return image


class Rig:
    """A loop over `source` whose finished frames gather in `painted`."""

    def __init__(self, source, *, before=lambda number: None, **options):
        self.capture = Capture(source, pytest.fail, **options)
        self.perception = FakePerception()
        self.renderer = FakeRenderer(Settings(), before=before)
        choices = [
            Choice("First", lambda settings: self.renderer),
            Choice("Second", lambda settings: FakeRenderer(settings, 90)),
        ]
        self.switcher = StyleSwitcher(choices, Settings(), pytest.fail)
        self.painted = []

    def write(self, painted):
        self.painted.append(painted)

    def run(self, *sinks, limit=None, **options):
        with closing(self.capture), closing(self.switcher):
            run_loop(self.capture, self.perception, self.switcher, [self, *sinks], limit, **options)
        return [number_of(painted.image) for painted in self.painted]


def wait_until(condition, seconds=30):
    """The first true value of `condition`."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.02)
    return value
