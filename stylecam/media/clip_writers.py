"""Where a long job's frames go: kept safe in a work folder as they come, and put in place at the end."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, closing
from itertools import groupby
from pathlib import Path

import av
import numpy as np

from stylecam.arrays import Grey, Image, size_of
from stylecam.errors import StylecamError
from stylecam.media.clips import Clip
from stylecam.media.files import check_room_beside, check_writable, make_folder, move, replacing, write_errors
from stylecam.media.images import READ_ENDINGS, write_image
from stylecam.media.mp4 import Mp4Writer, check_video_name
from stylecam.media.sound import Sound
from stylecam.media.transparency import WHITE, laid_on

_MOST_RUNS = 6  # of frames, that a notice names


class FolderWriter:
    """PNG files, named by the frames' numbers."""

    def __init__(self, clip: Clip, path: Path, work: Path, tell: Callable[[str], None]) -> None:
        self._clip, self._path, self._work, self._tell = clip, path, work, tell

    def check(self, inputs: list[Path]) -> None:
        if self._path.exists() and not self._path.is_dir():
            raise StylecamError(f"{self._path}: is a file, not a folder")
        if not self._path.resolve().parent.is_dir():
            raise StylecamError(f"{self._path}: there is no folder {self._path.parent}")
        if self._path.exists():
            pictures = [each for each in inputs if each.suffix.lower() in READ_ENDINGS]
            if any(map(self._path.samefile, {file.parent for each in pictures for file in (each, each.resolve())})):
                raise StylecamError(f"{self._path}: holds an input; choose another folder for the output")
            check_writable(self._path / self._name(0))
        check_room_beside(self._path)  # for the work folder

    def write(self, index: int, image: Image, time: float, alpha: Grey | None = None) -> None:
        try:
            write_image(draft := self._work / self._name(index), image, alpha)
        except StylecamError as error:  # the user knows nothing of the work folder
            raise StylecamError(str(error).replace(str(draft), str(self._path), 1)) from None

    def secure(self) -> None:
        """Each file is whole as soon as it is written."""

    def finish(self, count: int) -> None:
        make_folder(self._path)
        with write_errors(self._path):
            for name in map(self._name, range(count)):
                if (self._work / name).exists():  # or else it was moved before an interruption
                    move(self._work / name, self._path / name)
            if older := self._others(count):
                self._tell(
                    f"{self._path}: also holds {len(older)} older frame{'s' * (len(older) > 1)}, "
                    f"which this run did not make and has left alone: {_in_runs(older)}"
                )

    def _others(self, count: int) -> list[Path]:
        """The pictures in the folder that are named like frames, and are not among the first `count`."""
        ours = set(map(self._name, range(count)))
        numbered = (path for path in self._path.iterdir() if re.fullmatch("[0-9]+", path.stem))
        others = [path for path in numbered if path.suffix.lower() in READ_ENDINGS and path.name not in ours]
        return sorted(others, key=lambda path: (int(path.stem), path.name))

    def _name(self, index: int) -> str:
        numbers = self._clip.numbers
        return f"{numbers[index] if index < len(numbers) else index:06d}.png"


class VideoWriter:
    """An MP4, made in pieces that are joined without encoding them again."""

    def __init__(self, clip: Clip, path: Path, work: Path, tell: Callable[[str], None]) -> None:
        self._clip, self._path, self._work, self._tell = clip, path, work, tell
        self._piece: Mp4Writer | None = None
        self._has_told = False

    def check(self, inputs: list[Path]) -> None:
        check_writable(self._path, inputs)
        try:
            check_video_name(self._path)
        except StylecamError as error:
            raise StylecamError(f"{error}; for a folder of frames, end it with /") from None

    def write(self, index: int, image: Image, time: float, alpha: Grey | None = None) -> None:
        if alpha is not None and not self._has_told:
            self._tell(f"{self._path.name}: H.264 has no transparency, so it is laid on white; PNG frames keep it")
            self._has_told = True
        image = laid_on(image, alpha, WHITE)
        with write_errors(self._path, av.FFmpegError):
            if self._piece is None:
                size = size_of(self._clip.first_frame().image if index else image)
                self._piece = Mp4Writer(self._piece_at(index), size, self._clip.rate, time, sound=False)
            self._piece.write_frame(image, time)

    def secure(self) -> None:
        """End the piece in hand."""
        piece, self._piece = self._piece, None
        if piece:
            with write_errors(self._path, av.FFmpegError):
                piece.close()

    def finish(self, count: int) -> None:
        with replacing(self._path) as draft, write_errors(self._path, av.FFmpegError), ExitStack() as opened:
            source = None if self._clip.path.is_dir() else opened.enter_context(closing(self._clip.open()))
            whole = count == len(self._clip.numbers)
            times = source.times(whole=whole) if source else np.arange(count) / self._clip.rate
            sound = source.soundtrack if source else None
            like = opened.enter_context(av.open(f"file:{self._piece_at(0).resolve()}")).streams.video[0]
            writer = Mp4Writer(draft, (like.width, like.height), self._clip.rate, 0, sound=sound is not None, like=like)
            opened.enter_context(closing(writer))

            def add_sound(piece: Sound) -> None:
                with write_errors(self._path, av.FFmpegError):
                    writer.write_sound(piece)

            if sound:
                sound.listener = add_sound
            # The times are read to their end, and with them any sound that outlasts the picture.
            for time, packet in zip(times, self._packets(count), strict=False):
                writer.copy_frame(packet, time)

    def _packets(self, count: int) -> Iterator[av.Packet]:
        """The first `count` frames, or as many as come before a piece that is empty."""
        index, start = 0, -1
        while start < index < count:
            start = index
            with av.open(f"file:{self._piece_at(index).resolve()}") as piece:
                for packet in piece.demux():
                    if packet.size and not packet.is_corrupt:
                        index += 1
                        yield packet

    def _piece_at(self, index: int) -> Path:
        return self._work / f"{index:08d}.mp4"


def _in_runs(frames: Sequence[Path]) -> str:
    """Their names, with neighbours as "first to last"."""
    grouped = groupby(enumerate(frames), lambda each: int(each[1].stem) - each[0])
    runs = [[path.name for _, path in run] for _, run in grouped]
    named = [run[0] if len(run) == 1 else f"{run[0]} to {run[-1]}" for run in runs]
    return ", ".join(named if len(named) <= _MOST_RUNS else [*named[: _MOST_RUNS - 1], f"more up to {frames[-1].name}"])


def writer_for(
    clip: Clip, path: Path, work: Path, tell: Callable[[str], None], *, folder: bool = False
) -> FolderWriter | VideoWriter:
    """Even without `folder`, a name with no ending, or that of a folder, stands for a folder of frames."""
    return (FolderWriter if folder or path.is_dir() or not path.suffix else VideoWriter)(clip, path, work, tell)
