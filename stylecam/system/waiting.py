"""Giving up on a call that may never return."""

from __future__ import annotations

import threading
from collections.abc import Callable
from concurrent.futures import Future
from typing import TypeVar

T = TypeVar("T")


def within(seconds: float, call: Callable[[], T], *, late: Callable[[T], None] = lambda result: None) -> T:
    """The result of `call`, or `TimeoutError`. Its thread is then left behind, and hands any result to `late`."""
    outcome: Future[T] = Future()

    def run() -> None:
        try:
            outcome.set_result(call())
        except Exception as error:
            outcome.set_exception(error)

    threading.Thread(target=run, name="stylecam-waiting", daemon=True).start()
    try:
        return outcome.result(seconds)
    except BaseException:
        outcome.add_done_callback(lambda done: None if done.exception() else late(done.result()))
        raise
