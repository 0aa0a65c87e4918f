"""The one video that the page is making keyframes for, if there is any."""

from __future__ import annotations

import shutil
import threading
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from stylecam.errors import StylecamError
from stylecam.studio.folder import Folder
from stylecam.studio.jobs import Jobs
from stylecam.studio.own_paint.drafts import Drafts
from stylecam.studio.own_paint.keyed_clip import KeyedClip


@dataclass
class _Work:
    clip: KeyedClip
    drafts: Drafts
    job: int | None = None  # the number of the latest
    result: Path | None = None  # the latest, in the album


class Keying:
    def __init__(self, folder: Folder, jobs: Jobs, device: str) -> None:
        self._folder, self._jobs, self._device = folder, jobs, device
        self._work: _Work | None = None
        self._lock = threading.Lock()

    @property
    def clip(self) -> KeyedClip:
        return self._opened().clip

    @property
    def drafts(self) -> Drafts:
        return self._opened().drafts

    def state(self) -> dict[str, Any] | None:
        if (work := self._work) is None:
            return None
        result = work.result and work.result.name
        return work.clip.state() | {"drafts": work.drafts.state(), "job": work.job, "result": result}

    def open(self, file: Path) -> None:
        clip = KeyedClip(file)
        self._replace(_Work(clip, Drafts(clip, self._folder, self._device)))

    def paint(self) -> None:
        """Queue it. The keyframes are the whole look, so the panel's settings do not apply."""
        work, scratch = self._opened(), self._folder.scratch()
        try:
            video, keys = work.clip.copied_to(scratch)
            work.job = self._jobs.add_keyed(video, keys, work.result, partial(setattr, work, "result"))
        except StylecamError:
            shutil.rmtree(scratch, ignore_errors=True)
            raise

    def close(self) -> None:
        self._replace(None)

    def _opened(self) -> _Work:
        if (work := self._work) is None:
            raise StylecamError("choose a video first")
        return work

    def _replace(self, work: _Work | None) -> None:
        with self._lock:
            before, self._work = self._work, work
        if before:
            before.drafts.close()
            before.clip.close()
