"""The studio's side of its session's outputs: the viewers' feed, and the album."""

from __future__ import annotations

from functools import partial

from stylecam.arrays import Image
from stylecam.errors import StylecamError
from stylecam.media.microphone import BACK, LOST
from stylecam.media.source import Kind
from stylecam.realtime.session import Session, save_snapshot
from stylecam.studio.album import Album
from stylecam.studio.feed import Feed
from stylecam.studio.messages import MessageQueue
from stylecam.studio.sitting import Sitting
from stylecam.studio.sources import Sources

_CALL = "the virtual camera"  # how its trouble begins


class Outputs:
    def __init__(self, album: Album, sources: Sources, messages: MessageQueue, virtual_device: str | None) -> None:
        self.feed, self.sitting, self.session = Feed(), Sitting(), Session(sources.box, self._tell)
        self._album, self._sources, self._messages = album, sources, messages
        self._virtual_device = virtual_device

    @property
    def are_wanted(self) -> bool:
        return self.feed.is_watched or self.go_beyond_the_page

    @property
    def go_beyond_the_page(self) -> bool:
        return self.session.recorded_seconds is not None or self.session.virtual_device is not None

    def snapshot(self) -> tuple[str, Image]:
        """Returns its name in the album, and the picture that it was painted from."""
        if (painted := self.feed.latest) is None:
            raise StylecamError("there is no picture to save yet")
        path = self._album.begin(".png")
        try:
            save_snapshot(painted, path)
        finally:
            self._album.finish(path)
        return path.name, painted.frame.image

    def start_recording(self, *, sound: bool) -> None:
        path = self._album.begin(".mp4")
        self.session.start_recording(path, sound=sound, ended=partial(self._album.finish, path))
        source = capture.source if (capture := self.session.capture) else None
        if sound and source and source.kind is not Kind.CAMERA and not source.soundtrack:
            self._messages.mention("This recording has no sound, since its source has none.")

    def start_virtual_camera(self) -> None:
        self._sources.leave_out(self.session.start_virtual_camera(self._virtual_device))
        self._messages.settle(_CALL)

    def _tell(self, text: str) -> None:
        """The page shows a saved recording by listing it, so only trouble is posted."""
        if text.startswith("saved ") and text.endswith(".mp4"):
            self._messages.log(text)
        elif text == BACK:
            self._messages.post(text, is_trouble=False, topic=LOST)
        else:
            self._messages.post(text, topic=next((each for each in (LOST, _CALL) if text.startswith(each)), ""))
