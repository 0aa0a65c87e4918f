"""When slow paint is made, where, and when it is taken up."""

import subprocess
import sys
import threading
from concurrent.futures import CancelledError

from stylecam.engine.scheduler import Scheduler
from stylecam.system.devices import Request, asking_for, requested


def test_with_no_worker_paint_is_made_at_once_and_is_always_ready():
    scheduler = Scheduler()
    order = scheduler.order(threading.current_thread)
    assert (order.result(0), scheduler.is_ready(order, due=False)) == (threading.current_thread(), True)


def test_a_worker_paints_on_the_device_that_was_asked_for():
    with asking_for(Request("cuda")):
        scheduler = Scheduler.live(deterministic=True)
    assert scheduler.order(requested).result().name == "cuda"


def test_paint_is_ready_when_it_is_due_if_deterministic_and_otherwise_when_it_is_done():
    for deterministic in (True, False):
        scheduler, go = Scheduler.live(deterministic=deterministic), threading.Event()
        order = scheduler.order(go.wait)
        late = scheduler.is_ready(order, due=True)
        go.set()
        order.result()
        assert (late, scheduler.is_ready(order, due=False)) == (deterministic, not deterministic)


ENDLESS = """
from stylecam.engine.scheduler import Scheduler
from stylecam.system.progress import audience
import threading, time

begun = threading.Event()

def endless():
    with audience().follow("painting") as advance:
        while True:
            begun.set(), advance(0), time.sleep(0.01)

scheduler = Scheduler.live(deterministic=True)
order = scheduler.order(endless)
begun.wait()
"""


def test_work_that_has_begun_stops_when_it_is_cancelled():
    exec(ENDLESS, made := {})
    made["scheduler"].cancel()
    assert isinstance(made["order"].exception(30), CancelledError)


def test_it_does_not_hold_up_the_programs_end():
    ended = subprocess.run([sys.executable, "-c", ENDLESS], capture_output=True, text=True, timeout=60)
    assert (ended.returncode, ended.stderr) == (0, "")
