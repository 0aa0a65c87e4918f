"""Recording on a thread of its own.

If encoding falls behind, painting waits for it, so all that is painted is recorded. Frames are left out only when
writing stalls. A hidden `.NAME.stylecam-lock` beside the file keeps a second stylecam from the same name.
"""

from __future__ import annotations

import os
import queue
import shutil
import threading
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path

import av

from stylecam.arrays import Image, size_of
from stylecam.errors import StylecamError
from stylecam.media.files import check_writable, reason, replacing, unused_path
from stylecam.media.locks import BusyError, Lock
from stylecam.media.mp4 import Mp4Writer, check_video_name
from stylecam.media.sound import RATE, Soundtrack

_BACKLOG = 12  # frames; what waits here is lost if the process is killed
_STILL = 5.0  # seconds
_STUCK = 2.0  # seconds without a frame encoded, after which a call's picture matters more than the recording


class Recorder:
    """Writes frames, and the part of `soundtrack` that they span, to an MP4. The first frame creates the file.

    When the encoder falls behind, `write` waits, so that fewer frames are painted and each is recorded. Only while it
    is stuck, as on a disk that has stalled, are frames left out and counted in `skipped`; with `keep_all`, never.
    If a `live` source pauses, its last frame is repeated now and then, so that the sound still reaches the disk.
    No other recorder may take its name. If anything else does, the recording ends under a new `path`.
    """

    def __init__(
        self, path: Path, rate: float, soundtrack: Soundtrack | None, *, keep_all: bool = False, live: bool = False
    ) -> None:
        check_video_name(path)
        check_writable(path)
        self._claim = _claimed(path)
        self.path = path
        self.written = 0
        self.skipped = 0
        self.heard, self.is_silent = 0.0, True  # seconds of sound that came, and whether all of it was zeros
        self._rate = rate
        self._soundtrack = soundtrack
        self._keep_all, self._live = keep_all, live
        self._queue: queue.Queue[tuple[Image, float] | None] = queue.Queue(_BACKLOG)
        self._finished = self._is_stuck = False
        self._error: Exception | None = None
        self._thread = threading.Thread(target=self._run, name="recorder", daemon=True)
        self._thread.start()

    def write(self, image: Image, time: float) -> None:
        """Hand over a frame, which must not be changed afterwards. Raises if writing has failed."""
        self._raise_failure()
        try:
            self._queue.put((image, time), timeout=None if self._keep_all else 0 if self._is_stuck else _STUCK)
            self._is_stuck = False
        except queue.Full:
            self.skipped, self._is_stuck = self.skipped + 1, True

    def close(self) -> None:
        """Finish the file. Raises if writing has failed and `write` has not said so."""
        self._queue.put(None)
        self._thread.join()
        self._claim.close()
        self._raise_failure()

    def _run(self) -> None:
        try:
            self._encode()
        except (av.FFmpegError, OSError) as error:
            self._error = StylecamError(f"{self.path}: cannot be written: {reason(error)}")
        except Exception as error:
            self._error = error
        while not self._finished:  # so that nobody waits on a full queue
            self._next()

    def _encode(self) -> None:
        item = self._next()
        if item is None:
            return
        image, start = item
        size, sound = size_of(image), self._soundtrack is not None
        writer = Mp4Writer(self.path, size, self._rate, start, sound=sound, quick=True)
        with self._kept(), closing(writer):
            while item is not None:
                writer.write_frame(*item)
                self._write_sound(writer)
                self.written += 1
                item = self._next_or_again(item)
            self._write_sound(writer)

    @contextmanager
    def _kept(self) -> Iterator[None]:
        """An open file can still be read when it has been replaced or deleted."""
        with self.path.open("rb") as own:
            yield
            if not (self.path.exists() and os.path.samestat(os.fstat(own.fileno()), self.path.stat())):
                self.path = unused_path(self.path)
                with replacing(self.path) as draft, draft.open("wb") as copy:
                    shutil.copyfileobj(own, copy)

    def _write_sound(self, writer: Mp4Writer) -> None:
        for sound in self._soundtrack.take(until=writer.end) if self._soundtrack else ():
            writer.write_sound(sound)
            self.heard += sound.samples.shape[1] / RATE
            self.is_silent = self.is_silent and not sound.samples.any()

    def _next_or_again(self, last: tuple[Image, float]) -> tuple[Image, float] | None:
        try:
            return self._next(_STILL if self._live else None)
        except queue.Empty:
            return last[0], last[1] + _STILL

    def _next(self, patience: float | None = None) -> tuple[Image, float] | None:
        item = self._queue.get(timeout=patience)
        self._finished = item is None
        return item

    def _raise_failure(self) -> None:
        if self._error:
            error, self._error = self._error, None
            raise error


def _claimed(path: Path) -> ExitStack:
    """A lock on the name. It is beside the file, which does not exist yet or is about to be replaced."""
    real, claim = path.resolve(), ExitStack()
    marker = real.with_name(f".{real.name}.stylecam-lock")
    claim.enter_context(suppress(OSError))
    claim.callback(marker.unlink)
    try:
        claim.callback(Lock(marker, path, "another stylecam is recording to it; choose another name").close)
    except BusyError:
        raise
    except StylecamError:  # a disk without locks can still be recorded to
        pass
    return claim
