"""The one thread on which a camera is opened, read and closed.

FFmpeg starts COM on the thread that opens a DirectShow camera and ends it on the one that closes it, and the camera's
objects belong to the first. On macOS, opening waits for a first frame with no time-out and cannot be called off, so a
camera that stays silent keeps its capture session, and its thread.
"""

from __future__ import annotations

import threading
import time
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator
from concurrent.futures import Future, wait
from queue import SimpleQueue
from typing import Any, TypeVar

from av.container import InputContainer

T = TypeVar("T")

_SECOND_TRY = 60.0  # seconds after which a camera that has not answered is opened once more. It doubles each time.
_unanswered: defaultdict[Hashable, list[CameraThread]] = defaultdict(list)


class CameraThread:
    """Making one opens the camera, or raises what `opening` does, or `TimeoutError`. `key` stands for the device."""

    def __init__(self, key: Hashable, opening: Callable[[], InputContainer], patience: float) -> None:
        _await_earlier(key, patience)
        self._began, self._patience, self._is_closed = time.monotonic(), patience, False
        self._calls: SimpleQueue[tuple[Callable[[], Any], Future[Any]] | None] = SimpleQueue()
        self._thread = threading.Thread(target=self._run, name="camera", daemon=True)
        self._thread.start()
        opened = self._submit(opening)
        try:
            self.container = opened.result(patience)
        except BaseException:
            if not opened.done():
                _unanswered[key].append(self)
            self._end(lambda: None if opened.exception() else opened.result().close())
            raise

    def relay(self, items: Iterator[T]) -> Iterator[T]:
        """The same items, each made on this thread. They end when it is closed."""
        while not self._is_closed and (item := self._submit(lambda: next(items, None)).result()) is not None:
            yield item

    def close(self) -> None:
        """A read that hangs is not waited for without end."""
        if not self._is_closed:
            wait([self._end(self.container.close)], self._patience)

    def _end(self, last: Callable[[], object]) -> Future[object]:
        self._is_closed, done = True, self._submit(last)
        self._calls.put(None)
        return done

    def _submit(self, call: Callable[[], T]) -> Future[T]:
        self._calls.put((call, outcome := Future[T]()))
        return outcome

    def _run(self) -> None:
        for call, outcome in iter(self._calls.get, None):
            try:
                outcome.set_result(call())
            except Exception as error:
                outcome.set_exception(error)


def _await_earlier(key: Hashable, patience: float) -> None:
    """A try that is still waiting would hear from the camera as soon as a new one."""
    waiting = _unanswered[key] = [each for each in _unanswered[key] if each._thread.is_alive()]
    if waiting and time.monotonic() < waiting[-1]._began + _SECOND_TRY * 2 ** (len(waiting) - 1):
        waiting[-1]._thread.join(patience)
        if waiting[-1]._thread.is_alive():
            raise TimeoutError
