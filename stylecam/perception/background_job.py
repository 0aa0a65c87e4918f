"""Routine runs of the networks, made on another thread so that no frame waits for them."""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Generic, TypeVar

from stylecam.arrays import A
from stylecam.perception.flow import Motion

T = TypeVar("T")


class BackgroundJob(Generic[T]):
    """One at a time. Its answer is taken up a fixed number of frames later, so every run gives the same."""

    def __init__(self, name: str, frames: int) -> None:
        self._worker, self._frames = ThreadPoolExecutor(1, f"stylecam-{name}"), frames
        self._answer: Future[T] | None = None
        self._since: list[Motion] = []

    @property
    def is_out(self) -> bool:
        return self._answer is not None

    def send(self, work: Callable[[], T]) -> None:
        self._answer, self._since = self._worker.submit(work), []

    def forget(self) -> None:
        self._answer = None

    def answer(self, motion: Motion) -> T | None:
        """Ask in each frame after the one in which it was sent. None unless it is due."""
        if self._answer is None:
            return None
        self._since.append(motion)
        if len(self._since) < self._frames:
            return None
        due, self._answer = self._answer, None
        return due.result()

    def carried(self, picture: A) -> A:
        """A part of the last answer, moved to where things now are."""
        for motion in self._since:
            picture = motion.carry(picture)
        return picture
