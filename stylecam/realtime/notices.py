"""One-line messages for whoever is watching."""

from __future__ import annotations

import time
from collections.abc import Callable

_SHOWN_SECONDS = 2.5


class Notices:
    """Keeps the latest message for a display to show. Any thread may add one."""

    def __init__(self, log: Callable[[str], None]) -> None:
        self._log = log
        self._latest = "", 0.0
        self.standing: Callable[[], str] = lambda: ""  # what is shown between messages

    def flash(self, text: str) -> None:
        """Show for a moment something not worth keeping."""
        self._latest = text, time.monotonic() + _SHOWN_SECONDS

    def tell(self, text: str) -> None:
        """Show it and log it."""
        self.flash(text)
        self._log(text)

    @property
    def current(self) -> str:
        text, until = self._latest
        return text if time.monotonic() < until else self.standing()
