"""The queue of photographs and videos to be painted."""

from __future__ import annotations

import shutil
import subprocess
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress
from dataclasses import asdict, dataclass, replace
from itertools import count, islice
from pathlib import Path
from typing import Any

from stylecam.engine.background import TRANSPARENT, BackgroundPicture
from stylecam.engine.settings import Settings
from stylecam.errors import StylecamError
from stylecam.media.files import reason
from stylecam.media.images import READ_ENDINGS, read_image
from stylecam.media.opening import open_file
from stylecam.studio import worker
from stylecam.studio.album import Album
from stylecam.studio.background import kept_as
from stylecam.studio.folder import safe_name, without_folders
from stylecam.studio.gallery import GalleryEntry
from stylecam.studio.messages import MessageQueue

# As PNG, these would come back ten times larger.
_PHOTOGRAPHS = (".jpg", ".jpeg", ".jpe", ".jfif", ".mpo", ".heic", ".heif", ".hif")


@dataclass
class Job:
    number: int
    name: str
    status: str = "waiting"  # then "painting", and "failed" unless it leaves the list
    share: float | None = None  # done, if the method counts its steps
    problem: str = ""


class Jobs:
    """They run one at a time. A finished one moves to the album, and a failed one is listed until it is cancelled."""

    def __init__(self, album: Album, messages: MessageQueue, device: str) -> None:
        self._album, self._messages, self._device = album, messages, device
        self._jobs: dict[int, Job] = {}
        self._numbers = count(1)
        self._running: tuple[Job, subprocess.Popen[str]] | None = None
        self._lock = threading.Lock()
        self._thread = ThreadPoolExecutor(1, "jobs")

    def listed(self) -> list[Job]:
        return list(self._jobs.values())

    def add(self, file: Path, painting: GalleryEntry, method: str, settings: Settings) -> None:
        """`file` is alone in a folder, which the job takes over and in the end deletes."""
        ending = _painted_ending(file)
        if isinstance(settings.background, BackgroundPicture):  # its own copy, since another may be chosen meanwhile
            settings = replace(settings, background=kept_as(settings.background, file.with_name(".background.png")))
        title = painting.title + (".png" if ending == ".jpg" and settings.background == TRANSPARENT else ending)
        self._queue(file, title, painting=str(painting.path), method=method, settings=asdict(settings))

    def add_keyed(self, file: Path, keyframes: Path, earlier: Path | None, done: Callable[[Path], None]) -> int:
        """The same for a video, with the folder of its keyframes beside it. Returns the job's number.

        What still holds of an `earlier` result is not painted again. `done` hears where in the album the new one is.
        """
        return self._queue(file, "keyframes.mp4", earlier, done, keyframes=str(keyframes))

    def _queue(
        self,
        file: Path,
        title: str,
        earlier: Path | None = None,
        done: Callable[[Path], None] = lambda path: None,
        **paint: Any,  # noqa: ANN401
    ) -> int:
        output = file.parent / "painted" / safe_name(f"{file.stem} - {title}")
        order = worker.Order(source=str(file), output=str(output), device=self._device, **paint)
        job = Job(next(self._numbers), file.name)
        self._jobs[job.number] = job
        self._thread.submit(self._run, job, order, earlier, done)
        return job.number

    def cancel(self, number: int) -> None:
        with self._lock:
            job = self._jobs.pop(number, None)
            if self._running and self._running[0] is job:
                self._running[1].kill()

    def close(self) -> None:
        for job in reversed(self.listed()):
            self.cancel(job.number)
        self._thread.shutdown()

    def _run(self, job: Job, order: worker.Order, earlier: Path | None, done: Callable[[Path], None]) -> None:
        scratch, output = Path(order.source).parent, Path(order.output)
        try:
            output.parent.mkdir()
            if earlier:
                with suppress(OSError):  # it may have been deleted
                    shutil.copyfile(earlier, output)
            self._paint(job, order)
            if job.number in self._jobs:
                done(self._album.add(output))
                self.cancel(job.number)
        except (StylecamError, OSError) as error:
            problem = str(error) if isinstance(error, StylecamError) else reason(error)
            job.status, job.problem = "failed", without_folders(problem, output.parent, scratch)
        finally:
            shutil.rmtree(scratch, ignore_errors=True)

    def _paint(self, job: Job, order: worker.Order) -> None:
        with self._lock:
            if job.number not in self._jobs:
                return
            process = worker.started()
            self._running, job.status = (job, process), "painting"

        def hear(news: dict[str, Any]) -> None:
            job.share = news.get("share", job.share)
            if "notice" in news:
                self._messages.post(without_folders(news["notice"], Path(order.source).parent))

        worker.hear_out(process, order, hear)


def _painted_ending(file: Path) -> str:
    """What is neither a picture nor a video is refused here, and not after a wait."""
    if file.suffix in (".gif", ".apng"):
        with closing(open_file(file)) as video:
            return ".mp4" if list(islice(video.frames(lambda damage: None), 1, 2)) else ".png"
    if file.suffix not in READ_ENDINGS:
        try:
            read_image(file)
        except StylecamError:
            open_file(file).close()
            return ".mp4"
    return ".jpg" if file.suffix in _PHOTOGRAPHS else ".png"
