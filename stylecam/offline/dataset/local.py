"""Workers on this machine, one process for each core.

They are not `multiprocessing`'s, whose pools fail every task when one process dies, outlive a killed parent, and run
the caller's script again. These talk over their standard streams, and end when those close.
"""

from __future__ import annotations

import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from typing import IO, TYPE_CHECKING, Any

from stylecam.errors import StylecamError
from stylecam.media.files import reason
from stylecam.offline.dataset.dispatch import CrashError
from stylecam.offline.dataset.tasks import Outcome, Task
from stylecam.system.children import for_one_core, python_with
from stylecam.system.devices import Request

if TYPE_CHECKING:  # workers may be started before the engine is imported
    from stylecam.offline.dataset.recipe import Recipe

# Before any slow or noisy import: Ctrl-C is left to the parent, and what libraries print is kept out of the replies.
_PROGRAM = f"""
import os, signal
signal.signal(signal.SIGINT, signal.SIG_IGN)
replies = os.dup(1)
os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
from stylecam.system.heap import importing, keep_freed_pictures
keep_freed_pictures()
with importing():
    from stylecam.models.networks import NETWORKS
with NETWORKS.starting():
    import {__package__}.worker
from {__name__} import serve
serve(replies)
"""
_STARTS = 3
_HUNG_UP = (EOFError, OSError, pickle.UnpicklingError)
_early: list[subprocess.Popen[bytes]] = []


def serve(replies: int) -> None:
    """A worker's life: the recipe and the device, and then tasks until the parent is gone."""
    from stylecam.offline.dataset.worker import Worker

    with suppress(*_HUNG_UP, MemoryError), os.fdopen(replies, "wb") as stream:
        try:
            worker = Worker(*pickle.load(sys.stdin.buffer))
        except StylecamError as objection:
            return _send(stream, objection)
        _send(stream, None)
        while True:
            _send(stream, worker.run(pickle.load(sys.stdin.buffer)))


@contextmanager
def starting_early(count: int) -> Iterator[None]:
    """So many processes load on cores that would be idle. A pool that is made within the block takes them first."""
    try:
        with suppress(StylecamError):
            _early.extend(_spawned() for _ in range(count))
        yield
    finally:
        while _early:
            _reap(_early.pop())


class LocalPool:
    """Each of its threads minds one process, which it starts when it first needs it and again after a crash."""

    def __init__(self, recipe: Recipe, device: Request, workers: int) -> None:
        self._recipe, self._device, self._workers = recipe, device, workers
        self._threads = ThreadPoolExecutor(workers, "stylecam-dataset")
        self._processes: dict[int, subprocess.Popen[bytes]] = {}
        self._lock, self._closed = threading.Lock(), False

    def workers(self) -> int:
        return self._workers

    def submit(self, task: Task) -> Future[Outcome]:
        return self._threads.submit(self._run, task)

    def outcome(self, future: Future[Outcome]) -> Outcome:
        return future.result()

    def close(self) -> None:
        with self._lock:
            self._closed = True
            for process in self._processes.values():
                process.kill()  # it holds nothing that needs saving
        self._threads.shutdown(cancel_futures=True)
        for process in self._processes.values():
            _reap(process)

    def _run(self, task: Task) -> Outcome:
        process = self._processes.get(threading.get_ident())
        return _ask(process if process and process.poll() is None else self._started(), task)

    def _started(self) -> subprocess.Popen[bytes]:
        for _ in range(_STARTS):
            with self._lock:
                if self._closed:
                    raise CrashError
                process = self._processes[threading.get_ident()] = _early.pop() if _early else _spawned()
            with suppress(CrashError):
                if objection := _ask(process, (self._recipe, self._device)):
                    raise objection
                return process
        raise StylecamError(
            f"workers end as they start, with status {process.returncode}; if memory is short, use fewer"
        )


def _spawned() -> subprocess.Popen[bytes]:
    pipe = subprocess.PIPE
    try:
        return subprocess.Popen(python_with("-c", _PROGRAM), stdin=pipe, stdout=pipe, env=for_one_core())
    except OSError as error:
        raise StylecamError(f"a worker cannot be started: {reason(error)}") from None


def _ask(process: subprocess.Popen[bytes], question: object) -> Any:  # noqa: ANN401
    assert process.stdin
    assert process.stdout
    try:
        _send(process.stdin, question)
        return pickle.load(process.stdout)
    except _HUNG_UP:
        _reap(process)
        raise CrashError from None


def _send(stream: IO[bytes], message: object) -> None:
    pickle.dump(message, stream)
    stream.flush()


def _reap(process: subprocess.Popen[bytes]) -> None:
    process.kill()
    process.wait()
    for stream in filter(None, (process.stdin, process.stdout)):
        with suppress(OSError):
            stream.close()
