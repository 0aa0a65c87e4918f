import threading
from contextlib import closing
from types import SimpleNamespace

import pytest

from stylecam.engine.settings import Settings
from stylecam.errors import StylecamError
from stylecam.realtime.switcher import Choice, StyleSwitcher
from stylecam.system.devices import Request, asking_for, requested
from tests.media.footage import numbered
from tests.realtime.fakes import FakeRenderer, wait_until

SCENE = SimpleNamespace(image=numbered(1))


def choice(red, ready=None):
    return Choice(f"red {red}", lambda settings: FakeRenderer(settings, red, lambda number: ready and ready.wait(30)))


def red(switcher, time=0.0):
    return int(switcher.paint(SCENE, time)[0, 0, 0])


def paint_until_switched(switcher, time=0.0):
    wait_until(lambda: red(switcher, time) >= 0 and switcher.coming_title is None)


def test_the_old_style_paints_on_until_the_new_is_ready_and_then_fades():
    ready = threading.Event()
    switcher = StyleSwitcher([choice(30), choice(210, ready)], Settings(), pytest.fail)
    switcher.step(1)
    assert [red(switcher, time) for time in range(5)] == [30] * 5
    assert (switcher.title, switcher.coming_title) == ("red 30", "red 210")
    ready.set()
    paint_until_switched(switcher, 5)
    assert [red(switcher, 5 + time) for time in (0, 0.1, 0.2, 0.31, 1)] == pytest.approx([30, 90, 150, 210, 210], abs=1)
    assert switcher.title == "red 210"


def test_a_style_passed_over_while_it_was_prepared_is_never_shown():
    ready = threading.Event()
    switcher = StyleSwitcher([choice(10), choice(20, ready), choice(30)], Settings(), pytest.fail)
    switcher.step(1)
    red(switcher)
    switcher.step(1)
    ready.set()
    paint_until_switched(switcher)
    assert [red(switcher, 0), red(switcher, 1)] == [10, 30]


def test_a_later_style_is_made_for_the_same_device_as_the_first():
    def renderer(settings):
        devices.append(requested().name)
        return FakeRenderer(settings, 10)

    devices = []
    with asking_for(Request("cuda")):
        switcher = StyleSwitcher([Choice("first", renderer), Choice("second", renderer)], Settings(), pytest.fail)
    switcher.step(1)
    paint_until_switched(switcher)
    assert devices == ["cuda", "cuda"]


def test_stepping_back_wraps_round_and_keeps_the_settings():
    switcher = StyleSwitcher([choice(10), choice(20), choice(200)], Settings(), pytest.fail)
    switcher.settings = Settings(strength=0.5)
    assert red(switcher) == 5
    switcher.step(-1)
    paint_until_switched(switcher)
    assert red(switcher, 1) == 100


def test_a_style_that_cannot_be_prepared_is_reported_and_the_old_one_stays():
    def broken(settings):
        raise StylecamError("gone.png: no such file")

    warnings = []
    switcher = StyleSwitcher([choice(10), Choice("gone", broken)], Settings(), warnings.append)
    switcher.step(1)
    paint_until_switched(switcher)
    assert warnings == ["gone.png: no such file"]
    assert red(switcher, 1) == 10


def test_the_heap_is_trimmed_once_the_old_style_has_gone_and_not_by_the_painting_thread(monkeypatch):
    trimmers = []
    monkeypatch.setattr("stylecam.realtime.switcher.trim_heap", lambda: trimmers.append(threading.current_thread()))
    switcher = StyleSwitcher([choice(10), choice(20)], Settings(), pytest.fail)
    switcher.step(1)
    paint_until_switched(switcher)
    assert not trimmers
    assert [red(switcher, time) for time in (1, 2)] == [20, 20]
    switcher.close()
    assert len(trimmers) == 1
    assert trimmers[0] is not threading.current_thread()


def test_no_frame_glides_while_anything_changes_or_the_photograph_shows():
    with closing(StyleSwitcher([choice(200), choice(90)], Settings(), pytest.fail, waits=True)) as switcher:
        for time, (settings, is_whole) in enumerate([({"strength": 0.5}, 0), ({"region": "face"}, 0), ({}, 1)]):
            switcher.settings = Settings(**settings)
            assert not switcher.may_glide
            switcher.paint(SCENE, time)
            assert switcher.may_glide == is_whole
        switcher.step(1)
        for time in (3, 4):
            assert not switcher.may_glide
            switcher.paint(SCENE, time)
        assert switcher.may_glide
