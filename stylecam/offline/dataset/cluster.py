"""Workers on a Dask cluster. Pictures and results travel with the tasks, so the workers need no shared storage."""

from __future__ import annotations

import hashlib
import logging
import os
import pickle
import shutil
import socket
import tempfile
import threading
import time
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import replace
from importlib.metadata import version
from pathlib import Path

from distributed import Client, KilledWorker, WorkerPlugin, get_worker
from distributed import Worker as DaskWorker

from stylecam.errors import StylecamError
from stylecam.media.files import reason
from stylecam.offline.dataset.dispatch import CrashError
from stylecam.offline.dataset.recipe import Recipe
from stylecam.offline.dataset.tasks import Outcome, Task
from stylecam.offline.dataset.worker import Worker
from stylecam.system.devices import Request

_PATIENCE = 10  # seconds, for the scheduler to answer
_RECOUNT_EVERY = 5  # seconds


class _RecipePlugin(WorkerPlugin):
    """The recipe and the files that it names, which the scheduler hands once to each worker that it has or gets."""

    def __init__(self, name: str, recipe: Recipe, device: Request) -> None:
        self.name, self._version, self._pickled = name, version("stylecam"), pickle.dumps((recipe, device))
        self._files = {name: path.read_bytes() for name, path in recipe.method.settings.files().items()}
        self._workers: dict[int, Worker] = {}

    def setup(self, worker: DaskWorker) -> None:
        os.environ.setdefault("STYLECAM_THREADS", "1")  # every core has a worker of its own
        self._folder = Path(tempfile.mkdtemp(prefix="stylecam-", dir=worker.local_directory))
        for name, content in self._files.items():
            (self._folder / name).write_bytes(content)

    def teardown(self, worker: DaskWorker) -> None:
        shutil.rmtree(self._folder, ignore_errors=True)

    def worker(self) -> Worker:
        if version("stylecam") != self._version:
            raise StylecamError(f"a worker has stylecam {version('stylecam')}, not {self._version}")
        thread = threading.get_ident()
        if thread not in self._workers:
            recipe, device = pickle.loads(self._pickled)
            self._workers[thread] = Worker(self._with_copies(recipe), device)
        return self._workers[thread]

    def _with_copies(self, recipe: Recipe) -> Recipe:
        settings = recipe.method.settings.with_files_in(self._folder)
        return replace(recipe, method=replace(recipe.method, settings=settings))


def paint(name: str, task: Task) -> Outcome:
    """What a worker runs."""
    plugin = get_worker().plugins.get(name)
    if not isinstance(plugin, _RecipePlugin):
        raise StylecamError("a worker did not take the style; its log says why")
    return plugin.worker().run(task)


class ClusterPool:
    def __init__(
        self, recipe: Recipe, device: Request, address: str, output: Path, warn: Callable[[str], None]
    ) -> None:
        self._address, self._warn = address, warn
        self._threads: int | None = None
        self._next_count = 0.0
        # Named for the dataset, so that what a killed run left on the cluster is replaced when it goes on.
        self._name = "stylecam-" + hashlib.sha256(ascii((socket.gethostname(), output.resolve())).encode()).hexdigest()
        with ExitStack() as stack:
            stack.enter_context(_quietly())
            with self._errors("no Dask scheduler answers there"):
                self._client = stack.enter_context(Client(address, timeout=_PATIENCE, set_as_default=False))
            stack.callback(self._withdraw)
            with self._errors("the scheduler and every worker need stylecam installed"):
                self._client.register_plugin(_RecipePlugin(self._name, recipe, device))
            self._executor = self._client.get_executor(pure=False)
            self._stack = stack.pop_all()

    def workers(self) -> int:
        """Workers come and go, so they are counted again now and then."""
        if self._threads is None or time.monotonic() > self._next_count:
            with self._errors("the scheduler was lost"):
                threads = sum(self._client.nthreads().values())
            if threads == 0 and self._threads != 0:
                self._warn(f"{self._address}: waiting for a worker to join")
            self._threads, self._next_count = threads, time.monotonic() + _RECOUNT_EVERY
        return self._threads

    def submit(self, task: Task) -> Future[Outcome]:
        with self._errors("the scheduler was lost"), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")  # a large photograph
            return self._executor.submit(paint, self._name, task)

    def outcome(self, future: Future[Outcome]) -> Outcome:
        if future.cancelled():
            raise StylecamError(f"{self._address}: the scheduler was lost; the same command goes on from here")
        if isinstance(future.exception(), KilledWorker):
            raise CrashError
        with self._errors("the cluster cannot paint"):
            return future.result()

    def close(self) -> None:
        self._stack.close()

    def _withdraw(self) -> None:
        if self._client.status == "running":
            with suppress(Exception):  # the run's own error matters more
                self._client.unregister_worker_plugin(self._name)

    @contextmanager
    def _errors(self, meaning: str) -> Iterator[None]:
        try:
            yield
        except Exception as error:  # Dask passes on whatever was raised elsewhere
            raise StylecamError(f"{self._address}: {meaning} ({reason(error)})") from None


@contextmanager
def _quietly() -> Iterator[None]:
    """Dask logs tracebacks for failures that are reported here in one line."""
    logger = logging.getLogger("distributed")
    level = logger.level
    logger.setLevel(logging.CRITICAL)
    try:
        yield
    finally:
        logger.setLevel(level)
