"""Lets slow work, however deep in the code, tell whoever started it how far it has got."""

from __future__ import annotations

import logging
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from contextvars import ContextVar

Advance = Callable[[float], None]  # is given the share that is done, from 0 to 1. It may raise, to stop the work.


class Audience:
    """This one, which the API and background threads have, logs notices and shows no progress."""

    def say(self, text: str) -> None:
        logging.getLogger("stylecam").warning(text)

    def compiling(self) -> None:
        """A kernel is about to be compiled, which takes seconds."""

    def follow(self, task: str) -> AbstractContextManager[Advance]:
        return nullcontext(lambda share: None)


_audience: ContextVar[Audience | None] = ContextVar("audience", default=None)


@contextmanager
def reporting_to(listener: Audience) -> Iterator[None]:
    """Within the block, it hears of this thread's work."""
    token = _audience.set(listener)
    try:
        yield
    finally:
        _audience.reset(token)


def audience() -> Audience:
    return _audience.get() or Audience()
