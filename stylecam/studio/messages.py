"""Messages for the page from work that no request is waiting for."""

from __future__ import annotations

import threading
from collections import deque
from collections.abc import Callable
from typing import NamedTuple

_MOST = 16


class Notice(NamedTuple):
    text: str
    is_trouble: bool  # it then stays on the page until it is dismissed
    topic: str = ""  # or until a notice of the same topic comes that is no trouble


class MessageQueue:
    """Any thread may post. A message goes to the terminal and to every open page, or else to the next one opened."""

    def __init__(self, log: Callable[[str], None]) -> None:
        self.log = log
        self._messages: deque[tuple[int, Notice]] = deque(maxlen=_MOST)
        self._posted = self._delivered = 0
        self._lock = threading.Lock()

    def post(self, text: str, *, is_trouble: bool = True, topic: str = "") -> None:
        self.log(text)
        self._add(Notice(text, is_trouble, topic))

    def settle(self, topic: str) -> None:
        """The cause of that trouble has gone."""
        with self._lock:
            self._messages = deque((each for each in self._messages if each[1].topic != topic), _MOST)
        self._add(Notice("", False, topic))

    def mention(self, text: str) -> None:
        """Post news that asks nothing of the user."""
        self.post(text, is_trouble=False)

    def reader(self) -> Callable[[], list[Notice]]:
        """A function that returns the messages that it has not returned before."""
        read = self._delivered

        def unread() -> list[Notice]:
            nonlocal read
            with self._lock:
                notices = [notice for number, notice in self._messages if number > read]
                read = self._delivered = self._posted
            return notices

        return unread

    def _add(self, notice: Notice) -> None:
        with self._lock:
            self._posted += 1
            self._messages.append((self._posted, notice))
