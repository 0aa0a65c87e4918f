"""Painting a snapshot again, from the camera's picture by the best and slowest method."""

from __future__ import annotations

import shutil
import threading
from typing import NamedTuple

from stylecam.arrays import Image
from stylecam.engine.settings import Settings
from stylecam.errors import StylecamError
from stylecam.media.images import write_image
from stylecam.methods.table import NEAREST
from stylecam.studio.folder import Folder
from stylecam.studio.gallery import Gallery
from stylecam.studio.jobs import Jobs

MOST_KEPT = 20


class Taken(NamedTuple):
    photograph: Image
    painting: str  # its name in the gallery
    settings: Settings


class Finely:
    """The photographs behind the latest snapshots are kept in memory only, since the user asked to save a painting."""

    def __init__(self, folder: Folder, gallery: Gallery, jobs: Jobs) -> None:
        self._folder, self._gallery, self._jobs = folder, gallery, jobs
        self._taken: dict[str, Taken] = {}
        self._lock = threading.Lock()

    def offers(self, name: str) -> bool:
        return name in self._taken

    def keep(self, name: str, taken: Taken) -> None:
        with self._lock:
            self._taken = dict([*self._taken.items(), (name, taken)][-MOST_KEPT:])

    def forget(self, name: str) -> None:
        with self._lock:
            self._taken.pop(name, None)

    def paint(self, name: str) -> None:
        if not (taken := self._taken.get(name)):
            raise StylecamError(f"{name}: the camera's picture is no longer kept; take another snapshot")
        self._gallery.refresh()
        painting, file = self._gallery.find(taken.painting), self._folder.scratch() / name
        try:
            write_image(file, taken.photograph)
            self._jobs.add(file, painting, NEAREST.name, taken.settings)
        except StylecamError:
            shutil.rmtree(file.parent, ignore_errors=True)
            raise
