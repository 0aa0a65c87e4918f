"""Where painted frames go: to viewers, into the album, and to the virtual camera."""

from __future__ import annotations

import threading
from pathlib import Path

from stylecam.errors import StylecamError
from stylecam.media.images import write_image
from stylecam.media.source import LiveSource
from stylecam.media.transparency import off_green
from stylecam.realtime.recording import Recording
from stylecam.realtime.roles import Painted
from stylecam.realtime.virtual_camera import VirtualCamera
from stylecam.studio.album import Album
from stylecam.studio.feed import Feed
from stylecam.studio.messages import MessageQueue
from stylecam.studio.sitting import Sitting
from stylecam.studio.sources import Sources


class Outputs:
    """A sink. Each output keeps its last picture when frames stop coming."""

    def __init__(self, album: Album, sources: Sources, messages: MessageQueue) -> None:
        self.feed, self.sitting = Feed(), Sitting()
        self._album, self._sources, self._messages = album, sources, messages
        self._source: LiveSource | None = None
        self._take: tuple[Recording, Path] | None = None
        self._camera: VirtualCamera | None = None
        self._lock = threading.RLock()  # never taken for an ordinary frame

    @property
    def are_wanted(self) -> bool:
        return self.feed.is_watched or self.go_beyond_the_page

    @property
    def go_beyond_the_page(self) -> bool:
        return self.recorded_seconds is not None or self.virtual_device is not None

    @property
    def recorded_seconds(self) -> float | None:
        return take[0].seconds if (take := self._take) else None

    @property
    def virtual_device(self) -> str | None:
        return camera.device if (camera := self._camera) and camera.is_sending else None

    def write(self, painted: Painted) -> None:
        self.feed.write(painted)
        if camera := self._camera:
            camera.write(painted)
        if take := self._take:
            take[0].write(painted)
            if take[0].seconds is None and take is self._take:  # it has failed, and said so
                self.stop_recording()

    def connect(self, source: LiveSource | None) -> None:
        """Frames come from `source` now, or from nowhere. A recording ends with its source."""
        with self._lock:
            self._source = source
            try:
                self.stop_recording()
            except StylecamError as error:
                self._messages.post(str(error))

    def snapshot(self) -> None:
        if (painted := self.feed.latest) is None:
            raise StylecamError("there is no picture to save yet")
        with self._lock:
            path = self._album.begin(".png")
            try:
                write_image(path, off_green(painted.image, painted.alpha), painted.alpha)
            finally:
                self._album.finish(path)

    def start_recording(self, *, sound: bool) -> None:
        with self._lock:
            if self._source is None:
                raise StylecamError("there is no picture to record yet")
            if self._take is None:
                path = self._album.begin(".mp4")
                recording = Recording(self._source, self._tell, sound=sound)
                recording.start(path)
                self._take = recording, path

    def stop_recording(self) -> None:
        with self._lock:
            take, self._take = self._take, None
            if take:
                try:
                    take[0].stop()
                finally:
                    self._album.finish(take[1])

    def start_virtual_camera(self) -> None:
        with self._lock:
            if self.virtual_device is None:
                self._camera = VirtualCamera(self._sources.box, self._messages.post)
                self._sources.leave_out(self._camera.device)

    def stop_virtual_camera(self) -> None:
        with self._lock:
            camera, self._camera = self._camera, None
            if camera:
                camera.close()

    def _tell(self, text: str) -> None:
        """The page shows a saved recording by listing it, so only trouble is posted."""
        is_routine = text.startswith("saved ") and text.endswith(".mp4")
        (self._messages.log if is_routine else self._messages.post)(text)
