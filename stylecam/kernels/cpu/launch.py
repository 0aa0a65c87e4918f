"""Compiles kernels, and shares a kernel's rows among threads.

The threads are a plain pool and the kernels release the GIL. Numba's own `prange` is not used: its default
threading layer aborts when two threads enter it, and its OpenMP layer spins on the core that perception needs.
"""

from __future__ import annotations

import hashlib
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba.core import event
from numba.core.caching import FunctionCache
from numba.core.runtime import rtsys

from stylecam.system.cores import MOST_THREADS, thread_count

_LEAST_WORK = 100_000  # pixels or their like: what repays waking one more thread
_kernels: list[Kernel] = []
_loading = threading.RLock()
_alone = ContextVar("alone", default=False)


class _QuickCache(FunctionCache):
    """Numba's disk cache, less its import of all that the compiler knows: a third of a second that loading can skip."""

    def load_overload(self, signature: Any, context: Any) -> Any:  # noqa: ANN401
        rtsys.initialize(context)
        try:
            return self._load_overload(signature, context)
        except Exception:  # a damaged pickle fails in many ways, with no common base
            self.flush()
            return None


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

    def load(self) -> Callable[..., None]:
        if self._compiled is None:
            with _loading:
                self._compiled = self._compiled or self.compile(cached=True)
        return self._compiled

    def compile(self, *, cached: bool) -> Any:  # noqa: ANN401
        try:
            compiled = numba.njit(nogil=True, error_model="numpy")(self.function)
            if cached:
                compiled._cache = _QuickCache(self.function)
            compiled.compile(self.signature)
            compiled.disable_compile()
            return compiled
        except (RuntimeError, OSError):  # nowhere to keep the cache
            if not cached:
                raise
            return self.compile(cached=False)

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


def warm_up(on_compile: Callable[[], None] | None = None, only: Iterable[Kernel] | None = None) -> None:
    """Load every kernel, or `only` some, calling `on_compile` once if any is not in the disk cache."""
    pending = [on_compile] if on_compile else []

    class Notice(event.Listener):
        def on_start(self, _: object) -> None:
            if pending:
                pending.pop()()

        def on_end(self, _: object) -> None:
            pass

    with event.install_listener("numba:compile", Notice()):
        for each in _kernels if only is None else only:
            each.load()
