"""Overhearing FFmpeg, for the few things that it tells only its log."""

from __future__ import annotations

import threading
from collections.abc import Callable
from contextlib import suppress

import av
import av.logging
from av.container import InputContainer

_lock = threading.Lock()  # the log's level is the whole process's


def logged_while(opening: Callable[[], InputContainer]) -> str:
    """What FFmpeg says as it opens something, or fails to."""
    with _lock:
        level, skipping = av.logging.get_level(), av.logging.get_skip_repeated()
        av.logging.set_level(av.logging.INFO)
        av.logging.set_skip_repeated(False)
        try:
            with av.logging.Capture() as log, suppress(av.FFmpegError, ValueError):
                opening().close()
        finally:
            av.logging.set_level(level)
            av.logging.set_skip_repeated(skipping)
    return "".join(message for _, _, message in log)
