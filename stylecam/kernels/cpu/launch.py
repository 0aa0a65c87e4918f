"""Compiles kernels, and shares a kernel's rows among threads.

The threads are a plain pool and the kernels release the GIL. Numba's own `prange` is not used: its default
threading layer aborts when two threads enter it, and its OpenMP layer spins on the core that perception needs.
"""

from __future__ import annotations

import hashlib
import subprocess
import sys
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar
from functools import cache, cached_property
from pathlib import Path
from typing import Any

import numba
from numba.core.dispatcher import Dispatcher

from stylecam.kernels.cpu.compiler import DiskCache, TakenError, compiled
from stylecam.system.children import for_one_core, python_with
from stylecam.system.cores import MOST_THREADS, thread_count
from stylecam.system.progress import audience

_LEAST_WORK = 100_000  # pixels or their like: what repays waking one more thread
_MOST_COMPILERS = 3  # processes: with more, the slowest kernel alone would set the time
_kernels: list[Kernel] = []
_ahead: list[Kernel] = []  # that other processes have been given
_loading, _compilers = threading.RLock(), threading.Lock()
_alone = ContextVar("alone", default=False)


class Kernel:
    """A function whose first two arguments, `first` and `step`, select the rows that one thread computes.

    No row may read what another row writes in the same call, so the result is the same at any thread count.
    """

    def __init__(self, function: Callable[..., None], arguments: str) -> None:
        # Numba's cache notices changes to the function's own file only, not to the code that it inlines.
        function.__qualname__ += f"_{_sources_digest()}"
        self.function = function
        self.signature = f"void(intp, intp, {arguments})"
        self._compiled: Any = None
        _kernels.append(self)

    @property
    def is_ready(self) -> bool:
        """Whether it can be had without compiling."""
        return self._compiled is not None or bool(self._cache and self._cache.holds(self.signature))

    def load(self) -> Callable[..., None]:
        if self._compiled is None:
            with _loading:
                if not self.is_ready:
                    audience().compiling()
                    self._make_ready()
                self._compiled = self._compiled or self.compile(cached=True)
        return self._compiled

    def compile(self, *, cached: bool, wait: bool = True) -> Any:  # noqa: ANN401
        with suppress(OSError):  # the cache cannot be written after all
            if cached and self._cache:
                return compiled(self.function, self.signature, self._cache, wait=wait)
        return compiled(self.function, self.signature, None)

    def _make_ready(self) -> None:
        """While another process is compiling it, this one takes the next that is wanted."""
        for each in (self, *_ahead):
            with suppress(TakenError):
                if not (self.is_ready or each.is_ready):
                    each._compiled = each.compile(cached=True, wait=False)

    @cached_property
    def _cache(self) -> DiskCache | None:
        with suppress(RuntimeError, OSError):
            return DiskCache(self.function)
        return None

    def __call__(self, *arguments: object, work: int = 0) -> None:
        run = self.load()
        if work < 2 * _LEAST_WORK or _alone.get():
            run(0, 1, *arguments)
            return
        step = min(thread_count(), work // _LEAST_WORK)
        others = [_pool().submit(run, first, step, *arguments) for first in range(1, step)]
        run(0, step, *arguments)
        for first, job in enumerate(others, 1):
            if job.cancel():  # no core was free for it
                run(first, step, *arguments)
            else:
                job.result()


@cache
def _sources_digest() -> str:
    """Of every file that compiled code may take a step or a constant from."""
    here = Path(__file__).parent
    sources = [here.parents[1] / "arrays.py", here.parent / "geometry.py", *sorted(here.rglob("*.py"))]
    return hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()[:8]


def kernel(arguments: str) -> Callable[[Callable[..., None]], Kernel]:
    """Declare a `Kernel`; `arguments` gives the Numba types of all but `first` and `step`."""
    return lambda function: Kernel(function, arguments)


inlined = numba.njit(inline="always", error_model="numpy")
# For a step that makes no array. It counts no references to those it is given, each of which is an atomic operation.
borrowing = numba.njit(
    _nrt=False, forceinline=True, no_cpython_wrapper=True, no_cfunc_wrapper=True, error_model="numpy"
)


@contextmanager
def on_this_thread() -> Iterator[None]:
    """Within the block, the kernels that this thread calls leave the pool to others."""
    token = _alone.set(True)
    try:
        yield
    finally:
        _alone.reset(token)


def threads_here() -> int:
    """How many this thread's work may be shared among."""
    return 1 if _alone.get() else thread_count()


@cache
def _pool() -> ThreadPoolExecutor:
    return ThreadPoolExecutor(MOST_THREADS, thread_name_prefix="stylecam-kernel")


def declared() -> list[Kernel]:
    """Those of the modules that have been imported, the slowest to compile first."""
    return sorted(_kernels, key=lambda each: -_length(each.function))


def warm_up(on_compile: Callable[[], None] | None = None, only: Iterable[Kernel] | None = None) -> None:
    """Load every kernel that has been declared, or `only` some, calling `on_compile` once if any must be compiled."""
    kernels = declared() if only is None else [*only]
    if on_compile and not all(each.is_ready for each in kernels):
        on_compile()
    with compiling_ahead(kernels):
        for each in reversed(kernels):
            each.load()


def load_until(is_over: Callable[[], bool], kernels: Iterable[Kernel]) -> None:
    """Spend a wait on loading those that are ready."""
    for each in kernels:
        if not is_over() and each.is_ready:
            each.load()


@contextmanager
def compiling_ahead(kernels: Iterable[Kernel]) -> Iterator[None]:
    """Within the block, other processes compile those that are not ready, in order. Threads could not."""
    missing = [each for each in kernels if not each.is_ready and each._cache]
    names = [f"{each.function.__module__}:{each.function.__name__}" for each in missing]
    count = min(thread_count() - 1, len(names) - 1, _MOST_COMPILERS)
    if count < 1 or getattr(sys, "frozen", False) or not _compilers.acquire(blocking=False):
        yield
        return
    with ExitStack() as running:
        running.callback(_compilers.release)
        running.callback(_ahead.clear)
        _ahead.extend(missing)
        command, nowhere = python_with("-m", f"{__package__}.compile_ahead", *names), subprocess.DEVNULL
        for _ in range(count):
            with suppress(OSError):  # this process compiles whatever they do not
                process = subprocess.Popen(command, stdin=nowhere, stdout=nowhere, stderr=nowhere, env=for_one_core())
                running.callback(process.wait)
                running.callback(process.kill)
        yield


def _length(function: Callable[..., object]) -> int:
    """Of its bytecode, and that of the compiled steps that it names."""
    named = (function.__globals__.get(name) for name in function.__code__.co_names)
    return len(function.__code__.co_code) + sum(_length(each.py_func) for each in named if isinstance(each, Dispatcher))
