"""Keeps workers busy with a bounded number of tasks, and outlives those that crash."""

from __future__ import annotations

from collections.abc import Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from typing import Protocol

from stylecam.offline.dataset.items import CRASHED
from stylecam.offline.dataset.tasks import Outcome, Task

_TASKS_PER_WORKER = 2  # one at work and one at hand
_HEARTBEAT = 1.0  # seconds; on Windows, Ctrl-C does not end a wait


class CrashError(Exception):
    """The worker died while it had the task."""


class Pool(Protocol):
    def workers(self) -> int: ...

    def submit(self, task: Task) -> Future[Outcome]: ...

    def outcome(self, future: Future[Outcome]) -> Outcome:
        """Of a finished `future`. Raises `CrashError`, or `StylecamError` if the pool as a whole is lost."""

    def close(self) -> None: ...


def outcomes(pool: Pool, tasks: Iterator[Task]) -> Iterator[Outcome]:
    """One for each task, as they finish.

    A task whose worker died is run once more with no other in flight, since the cause may have been a neighbour,
    the memory that all took together, or somebody's `kill`. Only a second death is held against it.
    """
    in_flight: dict[Future[Outcome], Task] = {}
    suspects: list[Task] = []
    retried = None
    while True:
        if suspects and not in_flight:
            retried = suspects.pop()
            in_flight[pool.submit(retried)] = retried
        room = 0 if suspects or retried else _TASKS_PER_WORKER * max(1, pool.workers())
        while len(in_flight) < room and (task := next(tasks, None)):
            in_flight[pool.submit(task)] = task
        if not in_flight:
            return
        for future in wait(in_flight, _HEARTBEAT, FIRST_COMPLETED).done:
            task = in_flight.pop(future)
            try:
                yield pool.outcome(future)
            except CrashError:
                if task is retried:
                    yield Outcome.without_files(task.items, CRASHED, "each worker that was given it died")
                else:
                    suspects.append(task)
            retried = None
