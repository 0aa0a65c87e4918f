"""Keeps native libraries from logging to the user's terminal."""

from __future__ import annotations

import contextlib
import os
import sys
import threading
from collections.abc import Iterator

_STDERR = 2
_lock = threading.Lock()


@contextlib.contextmanager
def native_logs_hidden() -> Iterator[None]:
    """Discard what C++ code writes to standard error, while Python's own messages still get through.

    MediaPipe logs as each graph starts and has no setting that stops it, so the descriptor is redirected.
    """
    with _lock, contextlib.ExitStack() as stack:
        try:
            terminal = os.dup(_STDERR)
        except OSError:  # a windowed program has no standard error
            yield
            return
        stack.callback(os.close, terminal)
        if _python_writes_to_descriptor():
            sys.stderr.flush()
            stream = open(terminal, "w", 1, sys.stderr.encoding, "backslashreplace", closefd=False)  # noqa: SIM115
            stack.callback(stream.flush)
            stack.enter_context(contextlib.redirect_stderr(stream))
        nowhere = os.open(os.devnull, os.O_WRONLY)
        os.dup2(nowhere, _STDERR)
        os.close(nowhere)
        stack.callback(os.dup2, terminal, _STDERR)
        yield


def _python_writes_to_descriptor() -> bool:
    try:
        return sys.stderr.fileno() == _STDERR
    except (AttributeError, OSError, ValueError):
        return False
