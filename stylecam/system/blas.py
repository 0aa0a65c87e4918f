"""Keeping NumPy's matrix products on the calling thread.

After a product OpenBLAS's threads spin on the cores that the next network needs, which then takes twice as long.
"""

from __future__ import annotations

import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import cache

from threadpoolctl import ThreadpoolController  # type: ignore[import-untyped]


class _Limit:
    """The limit is the whole process's, so the first thread in sets it and the last one out lifts it."""

    def __init__(self) -> None:
        self._libraries, self._lock = ThreadpoolController(), threading.Lock()
        self._users, self._held = 0, ExitStack()

    def count(self, change: int) -> None:
        with self._lock:
            if not self._users:
                self._held.enter_context(self._libraries.limit(limits=1, user_api="blas"))
            self._users += change
            if not self._users:
                self._held.close()


_limit = cache(_Limit)


@contextmanager
def without_blas_threads() -> Iterator[None]:
    limit = _limit()
    limit.count(1)
    try:
        yield
    finally:
        limit.count(-1)
