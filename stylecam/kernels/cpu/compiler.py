"""Compiling a kernel, or loading it from Numba's cache on disk, which several processes may be filling at once."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any

import numba
from numba.core.caching import FunctionCache
from numba.core.registry import cpu_target
from numba.core.runtime import rtsys

from stylecam.system.heap import without_collecting

_PATIENCE = 60  # seconds, for another process that is compiling the same kernel


class TakenError(Exception):
    """Another process is compiling the kernel."""


class DiskCache(FunctionCache):
    """Numba's, less its import of all that the compiler knows: a third of a second that loading can skip.

    Making one raises `RuntimeError` or `OSError` if there is nowhere to keep it.
    """

    def load_overload(self, signature: Any, context: Any) -> Any:  # noqa: ANN401
        rtsys.initialize(context)
        try:
            return self._load_overload(signature, context)
        except Exception:  # a damaged pickle fails in many ways, with no common base
            self.flush()
            return None

    def holds(self, signature: str) -> bool:
        """For this processor, and from the present source."""
        with suppress(Exception):
            return self._index_key(signature, cpu_target.target_context.codegen()) in self._cache_file._load_index()
        return False

    def take_turn(self, held: ExitStack, *, wait: bool) -> None:
        """Keep other processes from compiling this kernel while `held` lasts. Without a lock, both simply do."""
        from filelock import FileLock, Timeout

        try:
            path = Path(self._cache_file._index_path).with_suffix(".lock")
            held.enter_context(FileLock(path, _PATIENCE if wait else 0))
        except Timeout:
            if not wait:
                raise TakenError from None
        except (OSError, NotImplementedError):
            pass


def compiled(function: Callable[..., None], signature: str, cache: DiskCache | None, *, wait: bool = True) -> Any:  # noqa: ANN401
    """Without `wait`, it is a `TakenError` if another process is at it."""
    dispatcher = numba.njit(nogil=True, error_model="numpy", no_cfunc_wrapper=True)(function)
    with ExitStack() as held:
        if cache:
            dispatcher._cache = cache
            if not cache.holds(signature):
                cache.take_turn(held, wait=wait)
        with without_collecting():
            dispatcher.compile(signature)
    dispatcher.disable_compile()
    return dispatcher
