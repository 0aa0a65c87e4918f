"""Messages for the page from work that no request is waiting for."""

from __future__ import annotations

import threading
from collections import deque
from collections.abc import Callable


class Bulletin:
    """Any thread may post. A message goes to the terminal and to every open page, or else to the next one opened."""

    def __init__(self, log: Callable[[str], None]) -> None:
        self.log = log
        self._messages: deque[tuple[int, str]] = deque(maxlen=8)
        self._posted = self._delivered = 0
        self._lock = threading.Lock()

    def post(self, text: str) -> None:
        self.log(text)
        with self._lock:
            self._posted += 1
            self._messages.append((self._posted, text))

    def reader(self) -> Callable[[], list[str]]:
        """A function that returns the messages that it has not returned before."""
        read = self._delivered

        def unread() -> list[str]:
            nonlocal read
            with self._lock:
                texts = [text for number, text in self._messages if number > read]
                read = self._delivered = self._posted
            return texts

        return unread
