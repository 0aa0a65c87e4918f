"""The hidden folder beside a video's output, from which an interrupted job goes on."""

from __future__ import annotations

import hashlib
import shutil
import zipfile
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path

import numpy as np

from stylecam.media.clips import Clip
from stylecam.media.files import digest_of, make_folder, replacing
from stylecam.media.locks import Lock
from stylecam.media.numbering import last_number_in
from stylecam.methods.entry import Method
from stylecam.methods.settings import MethodSettings
from stylecam.methods.table import FACESTYLE, QUILT, SPLIT_MATCH, TEXTURE
from stylecam.perception.steps import State
from stylecam.style import Style

VERSION = 1  # work of another version is begun again
_SPELLED_OUT = (FACESTYLE, SPLIT_MATCH, QUILT, TEXTURE)  # version 1 describes their settings, chosen or not


class Checkpoint:
    def __init__(self, output: Path, settings: str, inputs: Iterable[Path]) -> None:
        """The work is taken up only by a job with the same `settings` and unchanged `inputs`."""
        output = output.resolve()
        self.folder = output.with_name(f".stylecam-{hashlib.sha256(bytes(output)).hexdigest()[:12]}.work")
        stamps = [(path.name, path.stat().st_size, path.stat().st_mtime_ns) for path in inputs]
        self._job = hashlib.sha256(ascii((VERSION, settings, stamps)).encode()).hexdigest()
        self._output, self._file = output, self.folder / "checkpoint.npz"

    def __enter__(self) -> Checkpoint:
        make_folder(self.folder)
        self._lock = Lock(self.folder / "lock", self._output, "another stylecam is painting it")
        return self

    def __exit__(self, failure: object, *details: object) -> None:
        self._lock.close()
        if failure is None or not self._file.exists():
            shutil.rmtree(self.folder, ignore_errors=True)

    def load(self) -> tuple[int, State | None]:
        """How many frames are safe, and the state after the last of them, which is None if they are all."""
        damage = (OSError, ValueError, KeyError, EOFError, RuntimeError, zipfile.BadZipFile)
        with suppress(*damage), self._file.open("rb") as file, np.load(file) as saved:
            state = dict(saved)
            if str(state.pop("job")) == self._job:
                return int(state.pop("count")), state or None
        for path in self.folder.iterdir():
            if not path.name.startswith("lock"):
                path.unlink()
        return 0, None

    def save(self, count: int, state: State | None) -> None:
        with replacing(self._file) as draft, draft.open("wb") as file:
            np.savez(file, job=self._job, count=count, **(state or {}))  # type: ignore[arg-type]


class _Verbatim(str):
    __repr__ = str.__str__


def peculiarities_of(clip: Clip) -> list[object]:
    """The clip's share of a job's settings: nothing, unless version 1 once read it otherwise, and must begin again."""
    found: list[object] = ["transparent"] if clip.first_frame().alpha is not None else []
    if clip.path.is_dir():
        last = [last_number_in(file) for file in clip.files]
        if list(clip.numbers) != (last if len(set(last) - {None}) == len(last) else list(range(len(last)))):
            found.append(clip.numbers)
    return found


def description_of(method: Method, styles: Sequence[Style], *, own_flow: bool) -> list[object]:
    """The painter's share of a job's settings. Any change to its `repr` makes interrupted jobs begin again."""
    listed = {each.name: each.settings for each in _SPELLED_OUT}
    others = [] if method.name in listed or method.settings == MethodSettings() else [method.settings]
    listed = {name: method.settings if name == method.name else usual for name, usual in listed.items()}
    settings = ", ".join(f"{name.replace('-', '_')}={each!r}" for name, each in listed.items())
    paintings = [digest_of([style.image.tobytes()]) for style in styles]
    paintings += [digest_of([style._pair.photograph.tobytes()]) for style in styles if style._pair]
    return [method.name, _Verbatim(f"MethodSettings({settings})"), *paintings, *others, *["every frame"] * own_flow]
