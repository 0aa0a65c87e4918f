"""The one video that the page is making keyframes for, if there is any."""

from __future__ import annotations

import shutil
import threading
from pathlib import Path
from typing import Any

from stylecam.errors import StylecamError
from stylecam.studio.folder import Folder
from stylecam.studio.jobs import Jobs
from stylecam.studio.own_paint.keyed_clip import KeyedClip


class Keying:
    def __init__(self, folder: Folder, jobs: Jobs) -> None:
        self._folder, self._jobs = folder, jobs
        self._clip: KeyedClip | None = None
        self._lock = threading.Lock()

    @property
    def clip(self) -> KeyedClip:
        if (clip := self._clip) is None:
            raise StylecamError("choose a video first")
        return clip

    def state(self) -> dict[str, Any] | None:
        return clip.state() if (clip := self._clip) else None

    def open(self, file: Path) -> None:
        self._replace(KeyedClip(file))

    def paint(self) -> None:
        """Queue it. The keyframes are the whole look, so the panel's settings do not apply."""
        clip, scratch = self.clip, self._folder.scratch()
        try:
            self._jobs.add_keyed(*clip.copied_to(scratch))
        except StylecamError:
            shutil.rmtree(scratch, ignore_errors=True)
            raise

    def close(self) -> None:
        self._replace(None)

    def _replace(self, clip: KeyedClip | None) -> None:
        with self._lock:
            before, self._clip = self._clip, clip
        if before:
            before.close()
