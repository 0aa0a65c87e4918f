"""Lets MediaPipe find its own files under a Windows user name such as José."""

from __future__ import annotations

import locale
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from stylecam.errors import StylecamError
from stylecam.system import libraries


@contextmanager
def utf8_paths(installed_at: str) -> Iterator[None]:
    """MediaPipe hands UTF-8 to the C library, which on Windows reads a path so only in a UTF-8 locale."""
    if libraries.SYSTEM != "win32" or installed_at.isascii():
        yield
        return
    before = locale.setlocale(locale.LC_CTYPE)
    with suppress(locale.Error):  # before Windows 10 of 2018
        locale.setlocale(locale.LC_CTYPE, ".UTF8")
    try:
        yield
    except (FileNotFoundError, RuntimeError):
        raise StylecamError(
            f"{installed_at}: MediaPipe cannot read its files here; install stylecam under a path in plain ASCII"
        ) from None
    finally:
        locale.setlocale(locale.LC_CTYPE, before)
