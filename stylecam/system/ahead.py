"""Making a sequence's items on another thread, ahead of their use."""

from __future__ import annotations

from collections import deque
from collections.abc import Generator, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

T = TypeVar("T")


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
