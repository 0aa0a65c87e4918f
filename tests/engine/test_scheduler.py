"""When slow paint is made, where, and when it is taken up."""

import threading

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
