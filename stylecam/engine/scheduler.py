"""Runs slow paint: inline, or on a worker whose results are taken up at fixed frames or whenever they are ready."""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import Executor, Future
from typing import TypeVar

from stylecam.kernels.cpu.launch import on_this_thread
from stylecam.system.devices import asking_for, requested
from stylecam.system.priority import background_worker

T = TypeVar("T")


class Scheduler:
    """With no `worker`, work is done at once. A worker takes its orders in turn, on the device asked for here.

    If `deterministic`, a result is taken up when it is due, even if that means waiting, so every run is the same.
    """

    def __init__(self, worker: Executor | None = None, *, deterministic: bool = True) -> None:
        self._worker, self.deterministic, self._request = worker, deterministic, requested()
        self._orders: list[Future] = []

    @classmethod
    def live(cls, *, deterministic: bool) -> Scheduler:
        return cls(background_worker("stylecam-paint"), deterministic=deterministic)

    @property
    def is_live(self) -> bool:
        return self._worker is not None

    def order(self, work: Callable[[], T]) -> Future[T]:
        if self._worker is None:
            done: Future[T] = Future()
            done.set_result(work())
            return done
        self._orders = [*(each for each in self._orders if not each.done()), self._worker.submit(self._aside, work)]
        return self._orders[-1]

    def is_ready(self, order: Future, *, due: bool) -> bool:
        """Whether its result is to be taken up in this frame."""
        return not self.is_live or (due if self.deterministic else order.done())

    def cancel(self) -> None:
        """Drop the orders that have not been begun: their shot is over."""
        for order in self._orders:
            order.cancel()

    def _aside(self, work: Callable[[], T]) -> T:
        with asking_for(self._request), on_this_thread():  # the live frames need the other cores
            return work()
