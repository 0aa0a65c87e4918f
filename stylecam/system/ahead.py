"""Making something, or a sequence's items, on another thread ahead of their use."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import copy_context
from typing import TypeVar

T = TypeVar("T")


@contextmanager
def beside(make: Callable[..., T], *arguments: object) -> Iterator[Future[T]]:
    """`make` runs while the block does, with this thread's device and audience. The block's end waits for it."""
    with ThreadPoolExecutor(1, "stylecam-beside") as thread:
        yield thread.submit(copy_context().run, make, *arguments)


def ahead(items: Iterator[T], lead: int) -> Generator[T]:
    """`items`, made on another thread up to `lead` before they are asked for."""
    reader = ThreadPoolExecutor(1, "stylecam-video")
    try:
        coming = deque(reader.submit(lambda: next(items, None)) for _ in range(lead))
        while (item := coming.popleft().result()) is not None:
            coming.append(reader.submit(lambda: next(items, None)))
            yield item
    finally:
        reader.shutdown(cancel_futures=True)
