"""Checks on the files that the user names, and writing that never leaves half of one."""

from __future__ import annotations

import errno
import hashlib
import os
import re
import secrets
import shutil
from collections.abc import Container, Iterable, Iterator
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path

import platformdirs

from stylecam.errors import StylecamError


def reason(error: Exception) -> str:
    """The system's or FFmpeg's words for `error`, fit to end a one-line message."""
    words = " ".join(str(getattr(error, "strerror", None) or error).split()) or type(error).__name__
    return words[0].lower() + words[1:] if words[1:2].islower() else words


def check_readable(path: Path) -> None:
    """Raise unless `path` is a file with something in it that may be read."""
    try:
        if path.is_dir():
            raise StylecamError(f"{path}: is a folder, not a file")
        if path.exists() and not path.is_file():
            return  # a pipe: a look inside would use up its first bytes
        with path.open("rb") as file:
            if not file.read(1):
                raise StylecamError(f"{path}: the file is empty")
    except FileNotFoundError:
        raise StylecamError(f"{path}: no such file") from None
    except UnicodeEncodeError:
        raise StylecamError(f"{path}: the name has letters that this system's file names cannot hold") from None
    except OSError as error:
        raise StylecamError(f"{path}: cannot be read: {reason(error)}") from None


def check_writable(path: Path, inputs: Iterable[Path] = ()) -> None:
    """Raise unless a file can be made at `path` without replacing one of `inputs`. Nothing is changed."""
    with write_errors(path):
        if path.exists():
            if not path.is_file():
                raise StylecamError(f"{path}: is a {'folder' if path.is_dir() else 'device or pipe'}, not a file")
            if any(_same_file(path, other) for other in inputs):
                raise StylecamError(f"{path}: is also an input; choose another name for the output")
            if not os.access(path, os.W_OK):
                raise PermissionError(errno.EACCES, os.strerror(errno.EACCES))
        elif not path.parent.is_dir():
            raise StylecamError(f"{path}: there is no folder {path.parent}")
    check_room_beside(path)


def check_room_beside(path: Path) -> None:
    """Raise if the folder that holds `path` is read-only, or its disk is full."""
    with write_errors(path):
        draft = draft_beside(path)
        try:
            draft.write_bytes(b"?")
        finally:
            with suppress(OSError):
                draft.unlink()


def is_address(text: str) -> bool:
    return re.match(r"\s*https?://", text, re.IGNORECASE) is not None


def names_folder(path: str | os.PathLike[str]) -> bool:
    """Whether it is written as only a folder can be, with a slash at its end."""
    return os.fspath(path).endswith(("/", os.sep))


def make_folder(path: Path) -> None:
    if path.exists() and not path.is_dir():
        raise StylecamError(f"{path}: is a file, not a folder")
    with write_errors(path):
        path.mkdir(parents=True, exist_ok=True)


def draft_beside(path: Path) -> Path:
    """A hidden name from which a file can be moved onto `path`, or onto what it links to, in one step."""
    return path.resolve().parent / f".stylecam-{secrets.token_hex(6)}.part"


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a path to write to, which takes the place of `path` only if the block succeeds."""
    check_writable(path)
    draft = draft_beside(path)
    try:
        with write_errors(path):
            yield draft
            if path.exists():
                _prepare_to_succeed(draft, path)
            draft.replace(path.resolve())
    finally:
        with suppress(OSError):
            draft.unlink()


def move(file: Path, path: Path) -> None:
    """Put `file` in the place of `path` in one step, even on another disk."""
    try:
        file.replace(path)
    except OSError as error:
        if error.errno != errno.EXDEV:
            raise
        with replacing(path) as draft:
            shutil.copyfile(file, draft)
        file.unlink()


def _prepare_to_succeed(draft: Path, older: Path) -> None:
    """Some disks tell that they are full only on a flush, and a private file should stay private."""
    with draft.open("r+b") as file:
        os.fsync(file.fileno())
    with suppress(OSError):  # not every file system has permissions
        shutil.copymode(older, draft)


def unused_path(path: Path, taken: Container[str] = ()) -> Path:
    """`path` if nothing has that name, nor is it `taken`; else the first free one of name-2, name-3 and so on."""
    names = (path if number == 1 else path.with_stem(f"{path.stem}-{number}") for number in count(1))
    return next(name for name in names if name.name not in taken and not os.path.lexists(name))


def _same_file(path: Path, other: Path) -> bool:
    try:
        return path.samefile(other)
    except OSError:  # a missing input, or a URL or a camera's name
        return False


@contextmanager
def write_errors(path: Path, *others: type[Exception]) -> Iterator[None]:
    """Turn the system's errors, and `others`, into one line about `path`."""
    kinds: tuple[type[Exception], ...] = (OSError, *others)
    try:
        yield
    except kinds as error:
        raise StylecamError(f"{path}: cannot be written: {reason(error)}") from None


def digest_of(contents: Iterable[bytes]) -> str:
    return hashlib.sha256(b"".join(contents)).hexdigest()


def cache_folder() -> Path:
    return Path(os.environ.get("STYLECAM_CACHE") or platformdirs.user_cache_dir("stylecam", appauthor=False))
