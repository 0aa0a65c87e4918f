"""Ending a command when the user or the system asks."""

from __future__ import annotations

import signal
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import FrameType

_ENDINGS = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK") if hasattr(signal, name)]


@contextmanager
def on_interrupt(stop: Callable[[], None] | None) -> Iterator[None]:
    """Within the block, Ctrl-C and its kin call `stop`. With None they end the process, even inside C code."""
    with _handled(_ENDINGS, signal.SIG_DFL if stop is None else lambda number, frame: stop()):
        yield


@contextmanager
def unwinding() -> Iterator[None]:
    """Within the block, SIGTERM and its kin unwind the stack as Ctrl-C does, so no half file is left.

    A second one ends the process at once.
    """

    def leave(number: int, frame: FrameType | None) -> None:
        signal.signal(number, signal.SIG_DFL)
        raise SystemExit(128 + number)

    with _handled([number for number in _ENDINGS if number != signal.SIGINT], leave):
        yield


@contextmanager
def _handled(numbers: list[int], handler: Callable[[int, FrameType | None], None] | int) -> Iterator[None]:
    heeded = [number for number in numbers if signal.getsignal(number) is not signal.SIG_IGN or number == signal.SIGINT]
    before = {number: signal.signal(number, handler) for number in heeded}  # nohup's choice stands
    try:
        yield
    finally:
        for number, previous in before.items():
            signal.signal(number, previous)
