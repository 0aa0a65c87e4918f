"""Ending a command when the user or the system asks."""

from __future__ import annotations

import signal
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_ENDINGS = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK") if hasattr(signal, name)]


@contextmanager
def on_interrupt(stop: Callable[[], None] | None) -> Iterator[None]:
    """Within the block, Ctrl-C and its kin call `stop`. With None they end the process, even inside C code."""
    handler = signal.SIG_DFL if stop is None else lambda number, frame: stop()
    heeded = [
        number for number in _ENDINGS if signal.getsignal(number) is not signal.SIG_IGN or number == signal.SIGINT
    ]
    before = {number: signal.signal(number, handler) for number in heeded}  # nohup's choice stands
    try:
        yield
    finally:
        for number, previous in before.items():
            signal.signal(number, previous)
