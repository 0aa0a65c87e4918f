"""The frame that the user is painting over just now, if there is one."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from stylecam.arrays import Image
from stylecam.errors import StylecamError
from stylecam.media.files import write_errors
from stylecam.media.images import read_image_with_alpha, write_image
from stylecam.studio import pairs
from stylecam.studio.folder import move_into
from stylecam.studio.gallery import Gallery, GalleryEntry
from stylecam.studio.messages import MessageQueue
from stylecam.studio.own_paint.watcher import Watcher
from stylecam.style.pair import pair_of

_TOPIC = "save"  # the page has it too


class PaintingOver:
    """It is the one that was last begun or chosen. Each of its saves is handed to `show`, on a thread of its own."""

    def __init__(
        self, home: Path, gallery: Gallery, show: Callable[[GalleryEntry], None], messages: MessageQueue
    ) -> None:
        self._home, self._gallery, self._show = home, gallery, show
        self._messages = messages
        self._watcher = Watcher(self._saved, partial(messages.post, topic=_TOPIC))

    def state(self) -> dict[str, Any] | None:
        if not (entry := self._entry()):
            return None
        folder = pairs.folder_of(entry.path)
        path = entry.path if entry.path.parent == folder else pairs.file_to_paint_on(folder)
        return {"name": entry.name, "path": str(path), "stamp": entry.stamp}

    def begin(self, frame: Image) -> Path:
        """Returns the file to paint on."""
        folder = pairs.begin(self._home, frame)
        self._gallery.refresh()
        self._watcher.watch(folder)
        return self._gallery.find(folder.name).path

    def follow(self, name: str) -> None:
        """The gallery's painting of that `name` has been chosen."""
        if (entry := self._gallery.find(name)).painted_over:
            self._watcher.watch(pairs.folder_of(entry.path))

    def ignores(self, name: str) -> bool:
        """Whether that painting is one over a frame, whose saves go unseen."""
        entry = self._gallery.entries.get(name)
        return bool(entry and entry.painted_over and pairs.folder_of(entry.path) != self._watcher.folder)

    def stop(self) -> None:
        self._watcher.watch(None)
        self._messages.settle(_TOPIC)

    def photograph(self) -> Path:
        entry = self._entry()
        if not (entry and (photograph := pairs.photograph_of(entry.path)) and photograph.path.is_file()):
            raise StylecamError("no frame is being painted over just now")
        return photograph.path

    def receive(self, file: Path) -> None:
        """Take `file` as the next save. It replaces nothing that is there."""
        photograph, picture = self.photograph(), read_image_with_alpha(file)
        folder = pairs.folder_of(photograph)
        try:
            pair_of(*picture, file.name, photograph)
        except StylecamError as error:
            raise StylecamError(pairs.without_folder(str(error), folder)) from None
        if file.suffix not in pairs.ENDINGS:  # it is a picture all the same
            write_image(file := file.with_suffix(".png"), *picture)
        if pairs.is_programs_own(file):  # but this one was chosen
            with write_errors(file):
                file = file.rename(file.with_stem("painting"))
        with write_errors(path := move_into(folder, file)):
            path.touch()

    def close(self) -> None:
        self._watcher.close()

    def _entry(self) -> GalleryEntry | None:
        return self._gallery.entries.get(folder.name) if (folder := self._watcher.folder) else None

    def _saved(self, save: Path) -> None:
        pairs.check(save)
        self._gallery.refresh()
        self._show(self._gallery.find(pairs.folder_of(save).name))
        self._messages.settle(_TOPIC)
