"""The hidden folder beside a video's output, from which an interrupted job goes on."""

from __future__ import annotations

import json
import shutil
import zipfile
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import cache
from pathlib import Path

import numpy as np

from stylecam.errors import StylecamError
from stylecam.media.files import digest_of, make_folder, replacing, write_errors
from stylecam.media.locks import Lock
from stylecam.media.watched import content_digest
from stylecam.perception.steps import State

VERSION = 4  # work of another version is begun again
_KEPT = 3  # checkpoints. A power cut harms the newest files, and a state is too large to keep every one.
_DAMAGE = (OSError, ValueError, KeyError, EOFError, RuntimeError, zipfile.BadZipFile)
Ledger = dict[str, str]  # the digest of each file of painted frames, by its name


class Checkpoint:
    """Each job for an output has a `folder` of its own, by its `description`. All stay until one makes it whole."""

    def __init__(self, output: Path, description: str, tell: Callable[[str], None]) -> None:
        self._output, self._tell, target = output, tell, output.resolve()
        self._root = target.with_name(f".stylecam-{digest_of([bytes(target)])[:12]}.work")
        self.folder = self._root / digest_of([ascii((VERSION, description)).encode()])[:12]
        self._ledger: Ledger = {}

    def __enter__(self) -> Checkpoint:
        make_folder(self._root)
        self._lock = Lock(self._root / "lock", self._output, "another stylecam is painting it")
        return self

    def __exit__(self, failure: object, *details: object) -> None:
        if not _saved_in(self.folder):
            shutil.rmtree(self.folder, ignore_errors=True)
        self._lock.close()
        if failure is None or not self._has_work():
            shutil.rmtree(self._root, ignore_errors=True)

    def load(self) -> tuple[int, State | None]:
        """How many frames are safe, and the state after the last of them, which is None if they are all."""
        make_folder(self.folder)
        saved, is_sound = _saved_in(self.folder), cache(self._is_sound)
        if not saved and self._has_work():
            self._tell(
                f"{self._output}: its interrupted work has other options or inputs, so this starts from the first "
                "frame. That work is kept until the output is whole"
            )
        for age, file in enumerate(reversed(saved)):
            with suppress(*_DAMAGE), file.open("rb") as opened, np.load(opened) as arrays:
                state = dict(arrays)
                ledger, count = json.loads(state.pop("ledger").tobytes()), int(state.pop("count"))
                if all(is_sound(*entry) for entry in ledger.items()):
                    self._go_back_to(ledger, saved[: len(saved) - age], has_lost=age > 0)
                    return count, state or None
        self._go_back_to({}, [], has_lost=bool(saved))
        return 0, None

    def note(self, written: Iterable[Path]) -> None:
        """Files of finished frames, in `folder` or in the output, on which the next save relies."""
        self._ledger |= {file.name: _digest_if_any(file) for file in written}

    def save(self, count: int, state: State | None) -> None:
        ledger = np.frombuffer(json.dumps(self._ledger).encode(), np.uint8)
        with replacing(self.folder / f"{count:08d}.npz") as draft, draft.open("wb") as file:
            np.savez(file, ledger=ledger, count=count, **(state or {}))  # type: ignore[arg-type]
        with write_errors(self._output):
            for older in _saved_in(self.folder)[:-_KEPT]:
                older.unlink()

    def check(self) -> None:
        """Raise if any of the saved frames has come to harm since."""
        if not all(self._is_sound(*entry) for entry in self._ledger.items()):
            raise StylecamError(
                f"{self._output}: some of the work in {self._root.name} was deleted or damaged meanwhile; "
                "the same command paints that again"
            )

    def _is_sound(self, name: str, digest: str) -> bool:
        """A frame that is gone from the folder may have been moved to the output, just before an interruption."""
        file = self.folder / name
        return bool(digest) and digest == _digest_if_any(file if file.exists() else self._output / name)

    def _go_back_to(self, ledger: Ledger, saved: list[Path], *, has_lost: bool) -> None:
        if has_lost:
            self._tell(f"{self._output}: some of the interrupted work is damaged or missing, and is painted again")
        self._ledger = ledger
        with write_errors(self._output):
            for file in list(self.folder.iterdir()):
                if file.name not in ledger and file not in saved:
                    file.unlink()

    def _has_work(self) -> bool:
        return any(self._root.rglob("*.npz"))


def _saved_in(folder: Path) -> list[Path]:
    """Oldest first."""
    return sorted(folder.glob("*.npz"))


def _digest_if_any(file: Path) -> str:
    try:
        return content_digest(file)
    except StylecamError:
        return ""
