"""Small painted frames of a keyed clip, made around the one that the user is looking at."""

from __future__ import annotations

import shutil
import subprocess
import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from stylecam.errors import StylecamError
from stylecam.studio import worker
from stylecam.studio.folder import Folder, without_folders
from stylecam.studio.own_paint.keyed_clip import KeyedClip, Stamps
from stylecam.studio.previews import large_preview

_SIDE = 640  # pixels
_KEPT = 6


@dataclass(eq=False)
class _Draft:
    frames: range
    stamps: Stamps  # of the keyframes that it is painted from
    folder: Path
    process: subprocess.Popen[str]
    status: str = "painting"  # then "ready" or "failed"
    problem: str = ""


class Drafts:
    """One is painted at a time, by a process of its own. It counts only as long as its keyframes stay as they were."""

    def __init__(self, clip: KeyedClip, folder: Folder, device: str) -> None:
        self._clip, self._folder, self._device = clip, folder, device
        self._drafts: list[_Draft] = []
        self._lock, self._thread, self._is_closed = threading.Lock(), ThreadPoolExecutor(1, "drafts"), False

    def state(self) -> list[dict[str, Any]]:
        return [
            {"first": each.frames[0], "last": each.frames[-1], "stamp": each.folder.name}
            | {"status": each.status, "problem": each.problem}
            for each in self._current()
        ]

    def order(self, number: int) -> None:
        """Have this frame painted, in place of any that the user has moved on from."""
        with self._lock:
            if self._is_closed or any(number in each.frames and each.status != "failed" for each in self._current()):
                return
            frames = self._clip.frames_around(number)
            stamps, scratch = self._clip.stamps_for(frames), self._folder.scratch()
            try:
                video, keys = self._clip.copied_to(scratch)
            except StylecamError:
                shutil.rmtree(scratch, ignore_errors=True)
                raise
            self._keep([each for each in self._current() if each.status == "ready"][1 - _KEPT :])
            order = worker.Order(
                source=str(video),
                output=str(scratch / ".frames"),
                device=self._device,
                keyframes=str(keys),
                frames=(frames[0], frames[-1]),
                side=_SIDE,
            )
            self._drafts = [*self._drafts, draft := _Draft(frames, stamps, scratch, worker.started())]
            self._thread.submit(_await, draft, order)

    def picture(self, number: int) -> bytes:
        """A JPEG."""
        for each in self._current():
            if number in each.frames and each.status == "ready":
                return large_preview(each.folder / ".frames" / f"{number:06d}.png")
        raise StylecamError(f"frame {number} has not been painted from the present keyframes")

    def close(self) -> None:
        with self._lock:
            self._is_closed = True
            self._keep([])
        self._thread.shutdown()

    def _current(self) -> list[_Draft]:
        return [each for each in self._drafts if each.stamps == self._clip.stamps_for(each.frames)]

    def _keep(self, kept: list[_Draft]) -> None:
        dropped, self._drafts = [each for each in self._drafts if each not in kept], kept
        for each in dropped:
            each.process.kill()
            self._thread.submit(shutil.rmtree, each.folder, ignore_errors=True)  # once it has ended


def _await(draft: _Draft, order: worker.Order) -> None:
    try:
        worker.hear_out(draft.process, order, lambda news: None)
        draft.status = "ready"
    except (StylecamError, OSError) as error:
        draft.status, draft.problem = "failed", without_folders(str(error), draft.folder)
