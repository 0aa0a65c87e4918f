"""Runs slow paint: inline, or on a worker whose results are taken up at fixed frames or whenever they are ready."""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import CancelledError, Executor, Future
from contextlib import AbstractContextManager, nullcontext
from typing import TypeVar

from stylecam.kernels.cpu.launch import on_this_thread
from stylecam.system.devices import asking_for, requested
from stylecam.system.priority import background_worker
from stylecam.system.progress import Advance, Audience, reporting_to

T = TypeVar("T")


class Scheduler:
    """With no `worker`, work is done at once. A worker takes its orders in turn, on the device asked for here.

    If `deterministic`, a result is taken up when it is due, even if that means waiting, so every run is the same.
    """

    def __init__(self, worker: Executor | None = None, *, deterministic: bool = True) -> None:
        self._worker, self.deterministic, self._request = worker, deterministic, requested()
        self._orders: dict[Future, _Watch] = {}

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
        watch = _Watch(self._worker)
        self._orders = {each: own for each, own in self._orders.items() if not each.done()}
        self._orders[order := self._worker.submit(self._aside, work, watch)] = watch
        return order

    def is_ready(self, order: Future, *, due: bool) -> bool:
        """Whether its result is to be taken up in this frame."""
        return not self.is_live or (due if self.deterministic else order.done())

    def cancel(self) -> None:
        """Drop the orders, since their shot is over. One that has been begun stops when it next reports progress."""
        for order, watch in self._orders.items():
            order.cancel()
            watch.is_wanted = False

    def _aside(self, work: Callable[[], T], watch: _Watch) -> T:
        with asking_for(self._request), reporting_to(watch), on_this_thread():  # the live frames need the other cores
            return work()


class _Watch(Audience):
    """Stops work that is no longer wanted, or that would hold up the program's end."""

    def __init__(self, worker: Executor) -> None:
        self._worker, self.is_wanted = worker, True

    def follow(self, task: str) -> AbstractContextManager[Advance]:
        return nullcontext(self._check)

    def _check(self, share: float) -> None:
        try:
            self._worker.submit(int).cancel()  # Python waits for workers before `atexit`, but refuses them new work
        except RuntimeError:
            self.is_wanted = False
        if not self.is_wanted:
            raise CancelledError
