"""A video for which the user is painting keyframes. It is kept until another takes its place, or the studio stops."""

from __future__ import annotations

import os
import shutil
import threading
from contextlib import closing
from pathlib import Path
from typing import Any

from stylecam.arrays import Image, size_of
from stylecam.errors import StylecamError
from stylecam.media.clips import Clip
from stylecam.media.files import make_folder, write_errors
from stylecam.media.images import read_image_with_alpha, write_image
from stylecam.media.pixels import Box
from stylecam.offline.video.span import span_around
from stylecam.studio.own_paint.key_names import frame_named, rivals_among
from stylecam.studio.previews import jpeg_of
from stylecam.style.pair import is_same_shape
from stylecam.system.priority import give_way

_PREVIEW = Box((720, 720))
_BEYOND = 24  # frames further from the keyframes than the one that is asked for, which are painted with it
Stamps = list[tuple[int, int]]  # keyframes, each as its number and the time of its file
NONE_SHOWN = 10**9  # in place of the frame that is shown, for each of several files that came together


class KeyedClip:
    """Any thread may call its methods. It takes over the folder in which `file` is alone."""

    def __init__(self, file: Path) -> None:
        self._clip, self._folder = Clip(file), file.parent
        self._size, self._count = size_of(self._clip.first_frame().image), len(self._clip.numbers)
        if self._count < 2:
            raise StylecamError(f"{file}: is a single picture, and keyframes are for a video")
        self._keys, self._previews = self._folder / ".keys", self._folder / ".previews"
        for folder in (self._keys, self._previews):
            make_folder(folder)
        self._stamps: dict[int, int] = {}  # of each keyframe's file
        self._previewed, self._is_reading, self._news = 0, True, threading.Condition()
        threading.Thread(target=self._make_previews, name="previews", daemon=True).start()

    def state(self) -> dict[str, Any]:
        named = {"name": self._clip.path.name, "stamp": self._folder.name}
        return named | {"frames": self._count, "rate": float(self._clip.rate), "keys": sorted(self._stamps.items())}

    def preview(self, number: int) -> bytes:
        """A small JPEG. Seeking is not exact in every format, so they are made in order, and this may wait."""
        self._check(number)
        with self._news:
            self._news.wait_for(lambda: number < self._previewed or not self._is_reading)
        try:
            return (self._previews / f"{number}.jpg").read_bytes()
        except OSError:
            raise StylecamError(f"frame {number} cannot be read") from None

    def frame(self, number: int) -> tuple[str, Image]:
        """A name for its file, by which its painted version is known again; and the frame at its full size."""
        self._check(number)
        with closing(self._clip.frames(lambda damage: None, number)) as frames:
            if (frame := next(frames, None)) is None:
                raise StylecamError(f"frame {number} cannot be read")
        return f"{self._clip.path.stem} frame {number}.png", frame.image

    def add_key(self, file: Path, shown: int) -> None:
        """It is for the frame that its name says, or else for the one that is `shown`."""
        number = frame_named(file, self._clip.path, self._count, None if shown == NONE_SHOWN else shown)
        self._check(number)
        paint, alpha = read_image_with_alpha(file)
        if not is_same_shape(size_of(paint), self._size):
            sizes = (f"{width}x{height}" for width, height in (size_of(paint), self._size))
            raise StylecamError(
                "{}: is {} but the video is {}. It may be resized, but not cropped".format(file, *sizes)
            )
        write_image(path := self._keys / f"{number}.png", paint, alpha)
        self._stamps = self._stamps | {number: path.stat().st_mtime_ns // 10**6}

    def rivals(self, names: object) -> list[tuple[int, list[str]]]:
        """Each frame that several of a drop's `names` are for, with those names."""
        if not (isinstance(names, list) and all(isinstance(name, str) for name in names)):
            raise StylecamError("the request must hold a list of names")
        return list(rivals_among(names, self._clip.path, self._count).items())

    def key(self, number: int) -> Path:
        if number not in self._stamps:
            raise StylecamError(f"frame {number} has no keyframe")
        return self._keys / f"{number}.png"

    def frames_around(self, number: int) -> range:
        """Those that cost little more to paint than this one."""
        self._check(number)
        first = max((each for each in self._stamps if each <= number), default=max(0, number - _BEYOND))
        last = min((each for each in self._stamps if each >= number), default=min(self._count - 1, number + _BEYOND))
        return range(first, last + 1)

    def stamps_for(self, frames: range) -> Stamps:
        """The keyframes that have a say in `frames`."""
        stamps = self._stamps
        painted = span_around(frames, stamps).painted
        return sorted(each for each in stamps.items() if each[0] in painted)

    def remove_key(self, number: int) -> None:
        with write_errors(path := self.key(number)):
            path.unlink(missing_ok=True)
        self._stamps = {each: stamp for each, stamp in self._stamps.items() if each != number}

    def copied_to(self, scratch: Path) -> tuple[Path, Path]:
        """The video and a folder of its keyframes, for a job of their own: the user may go on with these."""
        if not self._stamps:
            raise StylecamError("there is no keyframe yet: save a frame, paint over it, and drop it here")
        video, keys = scratch / self._clip.path.name, scratch / self._keys.name
        with write_errors(video):
            _link_or_copy(self._clip.path, video)
            shutil.copytree(self._keys, keys, copy_function=_link_or_copy)
        return video, keys

    def close(self) -> None:
        self._stop_reading()
        shutil.rmtree(self._folder, ignore_errors=True)

    def _check(self, number: int) -> None:
        if not 0 <= number < self._count:
            raise StylecamError(f"there is no frame {number}: the video runs from 0 to {self._count - 1}")

    def _make_previews(self) -> None:
        give_way()
        try:
            with closing(Clip(self._clip.path, _PREVIEW).frames(lambda damage: None)) as frames:
                for number, frame in enumerate(frames):
                    with self._news:
                        if not self._is_reading:
                            return
                        (self._previews / f"{number}.jpg").write_bytes(jpeg_of(frame.image))
                        self._previewed = number + 1
                        self._news.notify_all()
            self._count = self._previewed or self._count  # a damaged end is not offered
        except (StylecamError, OSError):
            pass  # each frame that is missing says so when it is asked for
        finally:
            self._stop_reading()

    def _stop_reading(self) -> None:
        with self._news:
            self._is_reading = False
            self._news.notify_all()


def _link_or_copy(file: str | Path, path: str | Path) -> None:
    try:
        os.link(file, path)
    except OSError:  # a disk that has no links
        shutil.copyfile(file, path)
