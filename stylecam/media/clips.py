"""A stored video, or a folder of its frames, that can be read more than once."""

from __future__ import annotations

import re
from collections.abc import Callable, Generator, Mapping, Sequence
from contextlib import closing
from itertools import islice
from pathlib import Path

from stylecam.arrays import size_of
from stylecam.errors import StylecamError
from stylecam.media.files import reason
from stylecam.media.images import READ_ENDINGS, read_photograph, resize
from stylecam.media.numbering import numbers_of, readings_of
from stylecam.media.opening import open_file
from stylecam.media.pixels import Box
from stylecam.media.sound import Soundtrack
from stylecam.media.source import Frame, VideoSource
from stylecam.media.watched import Watched

FOLDER_RATE = 24.0
_COUNTED = "so all the pictures are used in the order of their names, and counted from 0"


def pictures_in(folder: Path) -> list[Path]:
    """The folder's pictures, with 2 before 10. Hidden files and other kinds are passed over."""
    try:
        named = (path for path in folder.iterdir() if path.suffix.lower() in READ_ENDINGS and path.name[0] != ".")
        files = [path for path in named if not path.is_dir()]
    except FileNotFoundError:
        raise StylecamError(f"{folder}: no such folder") from None
    except OSError as error:
        raise StylecamError(f"{folder}: cannot be read as a folder: {reason(error)}") from None
    if not files:
        raise StylecamError(f"{folder}: has no pictures in it")
    return sorted(files, key=lambda path: (_natural(path.stem), path.name))


def _natural(name: str) -> list[tuple[str, int]]:
    return [(text, int(number or -1)) for text, number in re.findall(r"([^0-9]*)([0-9]*)", name.casefold())]


class Clip:
    """`numbers` are what the user calls the frames: those in a folder's file names if each has its own, else from 0.

    Every frame that it gives is of the files as they were when it was made. If one changes, reading it is an error.
    """

    def __init__(self, path: Path, box: Box | None = None, rate: float | None = None) -> None:
        self.path, self.box = path, box
        self.is_folder = path.is_dir()
        self.files = pictures_in(path) if self.is_folder else [path]
        self.watched = Watched(self.files)
        self.numbers: Sequence[int]
        if self.is_folder:
            self.rate = rate or FOLDER_RATE
            self.numbers = numbers_of(self.files) or range(len(self.files))
            return
        if rate:
            raise StylecamError(f"{path}: a video keeps its own timing; a frame rate is for a folder of frames")
        if path.exists() and not path.is_file():
            raise StylecamError(f"{path}: is a device or pipe, which cannot be read twice")
        with self.watched.reading(path), closing(self.open()) as source:
            self.rate, self.numbers = source.rate, range(source.count_packets())

    def doubt(self) -> str | None:
        """A notice, if the numbers in a folder's names cannot be the frames'."""
        if not self.is_folder or numbers_of(self.files):
            return None
        seen: dict[int, Path] = {}
        for file, readings in zip(self.files, readings_of(self.files), strict=True):
            if readings and (other := seen.setdefault(readings[0], file)) != file:
                return f"{self.path}: {other.name} and {file.name} have the same number, {_COUNTED}"
        bare = min(set(self.files) - set(seen.values()), default=None)
        return f"{self.path}: {bare.name} has no frame number, {_COUNTED}" if seen and bare else None

    def index_of(self, number: int, asker: object) -> int:
        if number not in self.numbers:
            first, last = min(self.numbers, default=0), max(self.numbers, default=0)
            raise StylecamError(
                f"{asker}: there is no frame {number} in {self.path}, which runs from {first} to {last}"
            )
        return self.numbers.index(number)

    def first_frame(self) -> Frame:
        with closing(self.frames(lambda damage: None)) as frames:  # damage is reported when it is painted
            return next(frames)

    def open(self) -> VideoSource:
        """A video's frames and sound."""
        return open_file(self.path, self.box)

    def times(self, count: int, soundtracks: Mapping[int, Soundtrack]) -> Generator[float]:
        """Of its frames, of which `count` could be read. Meanwhile a video's sound goes to `soundtracks`, by stream."""
        if self.is_folder:
            yield from (index / self.rate for index in range(count))
            return
        with self.watched.reading(self.path), closing(self.open()) as source:
            for time in source.times(whole=count == len(self.numbers), soundtracks=soundtracks):
                self.watched.check(self.path)
                yield time

    def frames(self, warn: Callable[[str], None], first: int = 0) -> Generator[Frame]:
        if not self.is_folder:
            damage: list[str] = []  # a file that is being rewritten looks damaged
            with self.watched.reading(self.path), closing(self.open()) as source:
                for frame in islice(source.frames_with_alpha(damage.append), first, None):
                    self.watched.check(self.path)
                    yield frame
            for notice in damage:
                warn(notice)
            return
        for index, file in islice(enumerate(self.files), first, None):
            with self.watched.reading(file):
                image, alpha = read_photograph(file)
            if self.box:
                size = self.box.fitted(size_of(image))
                image, alpha = resize(image, size), None if alpha is None else resize(alpha, size)
            yield Frame(image, index / self.rate, 0, alpha)
