"""One frame of the user, painted small in each painting's look for the gallery. It is kept in memory only."""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import Future
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from stylecam.arrays import Image, resized, size_of, size_within
from stylecam.engine.settings import Settings
from stylecam.kernels.cpu.launch import on_this_thread
from stylecam.methods.table import AUTO
from stylecam.offline.still import Still
from stylecam.perception.scene import Scene
from stylecam.perception.stream import Perception
from stylecam.studio.pairs import style_at
from stylecam.studio.previews import jpeg_of
from stylecam.system.devices import Request, asking_for
from stylecam.system.priority import background_worker

_SIDE = 288  # pixels
_AROUND = 2.2  # face sizes across the picture
_SOUGHT_AT = 640  # pixels

T = TypeVar("T")


class Sitting:
    """Pictures are painted one at a time, on a thread that gives way to the live one."""

    def __init__(self) -> None:
        self.number: int | None = None  # changes with the frame; None while there is none
        self._latest: Future[Any] | None = None
        self._count, self._worker = 0, background_worker("stylecam-sitting")
        self._taken: tuple[Scene, dict[tuple[Path, int], bytes]] | None = None

    @property
    def is_busy(self) -> bool:
        return self._latest is not None

    def take(self, frame: Image) -> bool:
        """Returns whether it shows a face. If not, the last one stays."""
        if scene := self._done(partial(_head_in, frame)):
            self._count += 1
            self._taken, self.number = (scene, {}), self._count
        return scene is not None

    def forget(self) -> None:
        self._taken = self.number = None

    def painted(self, painting: Path, stamp: int, *, may_paint: bool) -> bytes | None:
        """A JPEG, if there is a frame. Unless it `may_paint`, only one that has been made before."""
        if (taken := self._taken) is None:
            return None
        scene, made = taken
        if (painting, stamp) not in made and may_paint:
            made[painting, stamp] = self._done(partial(_painted, scene, painting))
        return made.get((painting, stamp))

    def close(self) -> None:
        self.forget()
        self._worker.shutdown(wait=False)

    def _done(self, work: Callable[[], T]) -> T:
        job = self._latest = self._worker.submit(work)
        try:
            return job.result()
        finally:
            self._latest = None if self._latest is job else self._latest


def _head_in(frame: Image) -> Scene | None:
    with asking_for(Request("cpu")), on_this_thread():
        whole = Perception().see(resized(frame, size_within(size_of(frame), _SOUGHT_AT)))
        if not whole.faces:
            return None
        face = max(whole.faces, key=lambda each: each.size).scaled(max(frame.shape) / max(whole.size))
        side = round(min(_AROUND * face.size, *size_of(frame)))
        left, top = np.clip(face.centre - side / 2, 0, np.subtract(size_of(frame), side)).astype(int)
        head = Perception().see(resized(frame[top : top + side, left : left + side], (_SIDE, _SIDE)))
    return head if head.faces else None


def _painted(scene: Scene, painting: Path) -> bytes:
    with asking_for(Request("cpu")), on_this_thread():
        return jpeg_of(Still([style_at(painting)], AUTO, Settings()).paint_scene(scene, "the frame").image)
