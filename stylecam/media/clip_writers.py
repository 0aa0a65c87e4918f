"""Where a long job's frames go: kept safe in a work folder as they come, and put in place at the end."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, closing, suppress
from itertools import groupby, islice
from pathlib import Path

import av
import numpy as np

from stylecam.arrays import Array, Grey, Size, size_of
from stylecam.errors import StylecamError
from stylecam.media.clips import Clip
from stylecam.media.depth import in_words
from stylecam.media.files import (
    check_room_beside,
    check_writable,
    digest_of,
    make_folder,
    move,
    replacing,
    write_errors,
)
from stylecam.media.images import READ_ENDINGS, write_channels, write_image
from stylecam.media.joined_mp4 import JoinedMp4
from stylecam.media.mp4 import Mp4Writer, check_video_name
from stylecam.media.prores import ProResWriter
from stylecam.media.tracks import Tracks, counted
from stylecam.media.transparency import GROUNDS, WHITE, Colour, laid_on
from stylecam.media.watched import content_digest

_MOST_RUNS = 6  # of frames, that a notice names
_INTERLEAVE = 10  # seconds of picture after which the sound for an earlier moment has surely been read


class FolderWriter:
    """PNG files, named by the frames' numbers or, with `keep_names`, as their files are."""

    holds_all = True  # transparency, and more than 8 bits

    def __init__(
        self, clip: Clip, path: Path, work: Path, tell: Callable[[str], None], *, keep_names: bool = False
    ) -> None:
        self._clip, self._path, self._work, self._tell, self._keep_names = clip, path, work, tell, keep_names
        self._written: list[Path] = []

    def check(self, inputs: list[Path]) -> None:
        if self._keep_names:
            self._check_names()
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

    def write(self, index: int, image: Array, time: float, alpha: Grey | None = None, ground: Colour = WHITE) -> None:
        draft = self._work / self._name(index)
        try:
            if image.dtype == np.uint8:
                write_image(draft, image, alpha, ground)
            else:
                write_channels(draft, _with_alpha(image, alpha))
        except StylecamError as error:  # the user knows nothing of the work folder
            raise StylecamError(str(error).replace(str(draft), str(self._path), 1)) from None
        self._written.append(draft)

    def secure(self) -> list[Path]:
        """The files of the work folder that have been completed since the last call."""
        written, self._written = self._written, []
        return written

    def digests(self, stretches: Sequence[range], first: int) -> list[str | None]:
        """Of what the output now holds for each of those runs of frames, if it holds them all."""
        return [self._digest(each) for each in stretches]

    def keep(self, stretches: Sequence[range], first: int) -> list[Path]:
        """Take these frames from the output as it now is. Returns the files that hold them."""
        return [self._path / self._name(index) for each in stretches for index in each]

    def _digest(self, frames: range) -> str | None:
        with suppress(StylecamError):
            return digest_of(content_digest(self._path / self._name(index)).encode() for index in frames)
        return None

    def finish(self, count: int, first: int | None = None) -> None:
        """Put the first `count` frames in place or, for an excerpt, those of them from `first` on."""
        names = list(map(self._name, range(first or 0, count)))
        tracks = _tracks_of(self._clip)
        make_folder(self._path)
        with write_errors(self._path):
            for name in names:
                if (self._work / name).exists():  # or else it was moved before an interruption
                    move(self._work / name, self._path / name)
            if older := self._others(set(names)):
                self._tell(
                    f"{self._path}: also holds {len(older)} older frame{'s' * (len(older) > 1)}, "
                    f"which this run did not make and has left alone: {_in_runs(older)}"
                )
        kinds = {"sound track": len(tracks.sounds), "subtitle track": len(tracks.subtitles)}
        if lost := [counted(each, kind) for kind, each in kinds.items() if each]:
            self._tell(f"{self._path}: a folder holds only frames, so it lacks the video's {' and '.join(lost)}")

    def _others(self, ours: set[str]) -> list[Path]:
        """The pictures in the folder that are named like frames, and are not among `ours`."""
        numbered = (path for path in self._path.iterdir() if re.fullmatch("[0-9]+", path.stem))
        others = [path for path in numbered if path.suffix.lower() in READ_ENDINGS and path.name not in ours]
        return sorted(others, key=lambda path: (int(path.stem), path.name))

    def _check_names(self) -> None:
        if not self._clip.is_folder:
            raise StylecamError(f"{self._clip.path}: is a video, so its frames have no names to keep")
        seen: dict[str, Path] = {}
        for file in self._clip.files:
            if (other := seen.setdefault(file.stem.casefold(), file)) != file:
                raise StylecamError(f"{file}: would be written under the same name as {other.name}")

    def _name(self, index: int) -> str:
        if self._keep_names:
            return f"{self._clip.files[index].stem}.png"
        numbers = self._clip.numbers
        return f"{numbers[index] if index < len(numbers) else index:06d}.png"


class VideoWriter:
    """An MP4, made in pieces that are joined without encoding them again."""

    holds_all = False

    def __init__(self, clip: Clip, path: Path, work: Path, tell: Callable[[str], None]) -> None:
        self._clip, self._path, self._work, self._tell = clip, path, work, tell
        self._piece: Mp4Writer | ProResWriter | None = None
        self._first = 0  # frame of that piece
        self._has_told = False

    def check(self, inputs: list[Path]) -> None:
        check_writable(self._path, inputs)
        try:
            check_video_name(self._path)
        except StylecamError as error:
            raise StylecamError(f"{error}; for a folder of frames, end it with /") from None

    def write(self, index: int, image: Array, time: float, alpha: Grey | None = None, ground: Colour = WHITE) -> None:
        image = self._picture(image, alpha, ground)
        with write_errors(self._path, av.FFmpegError):
            if self._piece is None:
                self._first = index
                size = size_of(self._clip.first_frame().image if index else image)
                self._piece = self._open(self._piece_at(index), size, time, has_alpha=alpha is not None)
            self._piece.write_frame(image, time)

    def secure(self) -> list[Path]:
        """End the piece in hand, if there is one, and give its file."""
        piece, self._piece = self._piece, None
        if piece is None:
            return []
        with write_errors(self._path, av.FFmpegError):
            piece.close()
        return [self._piece_at(self._first)]

    def digests(self, stretches: Sequence[range], first: int) -> list[str | None]:
        """As a folder's. The stretches are in order, and the output begins with the frame `first`."""
        with suppress(OSError, av.FFmpegError):
            return [
                digest_of(digest_of([bytes(packet)]).encode() for packet in packets)
                for _, packets in self._stored(stretches, first)
            ]
        return [None] * len(stretches)

    def keep(self, stretches: Sequence[range], first: int) -> list[Path]:
        """As a folder's. Each was written as a piece of its own, so it can be copied without decoding."""
        pieces, rate = [self._piece_at(each.start) for each in stretches], self._clip.rate
        with write_errors(self._path, av.FFmpegError):
            for (like, packets), piece in zip(self._stored(stretches, first), pieces, strict=True):
                with closing(JoinedMp4(piece, like, rate, Tracks(None))) as copy:
                    for number, packet in enumerate(packets):
                        copy.copy_frame(packet, number / rate)
        return pieces

    def _stored(self, stretches: Sequence[range], first: int) -> Iterator[tuple[av.VideoStream, Iterator[av.Packet]]]:
        """For each, the output's stream and its packets, which must be read before the next."""
        if not stretches:
            return
        with av.open(f"file:{self._path.resolve()}", format="mov", metadata_errors="replace") as stored:
            if not stored.streams.video:
                raise FileNotFoundError(self._path)
            packets = (packet for packet in stored.demux(video=0) if packet.size)
            for each in stretches:
                yield stored.streams.video[0], islice(packets, each.start - first, each.stop - first)
                first = each.stop

    def finish(self, count: int, first: int | None = None) -> None:
        """Join the first `count` frames or, for an excerpt, those of them from `first` on."""
        clip, tracks = self._clip, _tracks_of(self._clip)
        if first is not None:
            with closing(clip.times(count, {})) as times:
                shown = list(islice(times, first, count))
            tracks.cut(shown[0], shown[-1] + 1 / clip.rate)
        first = first or 0
        with replacing(self._path) as draft, write_errors(self._path, av.FFmpegError), ExitStack() as opened:
            like = opened.enter_context(av.open(f"file:{self._piece_at(first).resolve()}")).streams.video[0]
            joined = opened.enter_context(closing(JoinedMp4(draft, like, clip.rate, tracks)))
            times = opened.enter_context(closing(clip.times(count, joined.soundtracks)))
            # The times are read to their end, and with them any sound that outlasts the picture.
            for time, packet in zip(islice(times, first, None), self._packets(first, count), strict=False):
                joined.copy_frame(packet, time)
            for time in times:  # of an excerpt, whose last sound may be stored after its last frame
                if tracks.end is None or time > tracks.end + _INTERLEAVE:
                    break
            joined.finish()
        if tracks.left_out:
            self._tell(f"{self._path.name}: left out, since this MP4 cannot hold it: {'; '.join(tracks.left_out)}")

    def _picture(self, image: Array, alpha: Grey | None, ground: Colour) -> Array:
        if alpha is not None and not self._has_told:
            laid = f"so it is laid on {GROUNDS[ground]}"
            self._tell(f"{self._path.name}: H.264 has no transparency, {laid}; PNG frames keep it, and so does ProRes")
            self._has_told = True
        return laid_on(image, alpha, ground)

    def _open(self, path: Path, size: Size, start: float, *, has_alpha: bool) -> Mp4Writer | ProResWriter:
        return Mp4Writer(path, size, self._clip.rate, start, sound=False)

    def _packets(self, index: int, count: int) -> Iterator[av.Packet]:
        while index < count:
            with av.open(f"file:{self._piece_at(start := index).resolve()}") as piece:
                for packet in piece.demux():
                    if packet.size and not packet.is_corrupt:
                        index += 1
                        yield packet
            if index == start:
                raise StylecamError(f"{self._path}: the work that was saved for frame {index} is damaged")

    def _piece_at(self, index: int) -> Path:
        return self._work / f"{index:08d}.mp4"


class ProResVideoWriter(VideoWriter):
    """The same in ProRes 4444. Either every frame is given an opacity, or none is."""

    holds_all = True

    def check(self, inputs: list[Path]) -> None:
        check_writable(self._path, inputs)
        if self._path.suffix.lower() != ".mov":
            raise StylecamError(f"{self._path}: a ProRes video's name must end in .mov")

    def _picture(self, image: Array, alpha: Grey | None, ground: Colour) -> Array:
        return _with_alpha(image, alpha)

    def _open(self, path: Path, size: Size, start: float, *, has_alpha: bool) -> ProResWriter:
        return ProResWriter(path, size, self._clip.rate, start, has_alpha=has_alpha)


def _with_alpha(image: Array, alpha: Grey | None) -> Array:
    return image if alpha is None else np.dstack([in_words(image), in_words(alpha)])


def _tracks_of(clip: Clip) -> Tracks:
    if clip.is_folder:
        return Tracks(None)
    with clip.watched.reading(clip.path):
        return Tracks(clip.path)


def _in_runs(frames: Sequence[Path]) -> str:
    """Their names, with neighbours as "first to last"."""
    grouped = groupby(enumerate(frames), lambda each: int(each[1].stem) - each[0])
    runs = [[path.name for _, path in run] for _, run in grouped]
    named = [run[0] if len(run) == 1 else f"{run[0]} to {run[-1]}" for run in runs]
    return ", ".join(named if len(named) <= _MOST_RUNS else [*named[: _MOST_RUNS - 1], f"more up to {frames[-1].name}"])


def writer_for(
    clip: Clip,
    path: Path,
    work: Path,
    tell: Callable[[str], None],
    *,
    folder: bool = False,
    codec: str | None = None,
    keep_names: bool = False,
) -> FolderWriter | VideoWriter:
    """Even without `folder`, a name with no ending, or that of a folder, stands for a folder of frames."""
    if folder or path.is_dir() or not path.suffix:
        if codec:
            raise StylecamError(f"{path}: a folder gets PNG frames, and takes no codec; name a video file")
        return FolderWriter(clip, path, work, tell, keep_names=keep_names)
    if keep_names:
        raise StylecamError(f"{path}: a video's frames have no names; for a folder of frames, end it with /")
    return (ProResVideoWriter if codec == "prores" else VideoWriter)(clip, path, work, tell)
