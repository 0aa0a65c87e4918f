"""The camera and microphone that a tab of the studio lends, as a source."""

from __future__ import annotations

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from av.video.reformatter import VideoReformatter

from stylecam.arrays import resized
from stylecam.errors import StylecamError
from stylecam.media.page_messages import LARGEST, Message, PixelLayout, message_from, picture_in, sound_in
from stylecam.media.pixels import Box
from stylecam.media.sound import Soundtrack
from stylecam.media.source import Frame, Kind

NAME = "the browser's camera"
GRACE = 3.0  # seconds without a tab that are passed over, as in a reload
MOST_FRAMES, _MOST_SOUND = 125, 2  # a second: frames, and seconds of sound
_BURST = 5  # seconds' worth of either that may come at once, after a stall
_NO_TAB = "no tab of the studio is open to lend it. Open the studio's page again"
_BUSY = "it cannot be started. Another program may be using it"
_FROZEN = "the browser stopped its picture for a time. Keep some of the studio's window in view"
# By the names of `getUserMedia`'s errors, so that no text of the page's reaches the terminal.
_PROBLEMS = {
    "NotAllowedError": "permission was refused. Allow the camera for this page, at the icon in the address bar",
    "NotFoundError": "the browser finds none. Plug one in",
    "NotReadableError": _BUSY,
    "AbortError": _BUSY,  # Firefox's name for it
    "Ended": "it was unplugged, or its permission was taken back",
}
_GLANCE, _LEAST_STEP = 0.05, 0.001


@dataclass
class _Allowance:
    rate: float
    _owed: float = 0.0  # seconds
    _at: float = 0.0

    def spend(self, amount: float, now: float) -> None:
        self._owed, self._at = max(0, self._owed - (now - self._at)) + amount / self.rate, now
        if self._owed > _BURST:
            raise StylecamError("it comes faster than any camera or microphone could give it")


@dataclass(eq=False)
class Tab:
    frames: _Allowance = field(default_factory=lambda: _Allowance(MOST_FRAMES))
    sound: _Allowance = field(default_factory=lambda: _Allowance(_MOST_SOUND))
    offset: float | None = None  # from its clock to ours. Picture and sound share it, so it need never change.


class BrowserCamera:
    """The tab that has been open longest lends it. Any thread may call these methods."""

    def __init__(self, box: Box) -> None:
        self._box = box.on_camera
        self._tabs: list[Tab] = []
        self._source: BrowserSource | None = None
        self._left_at = 0.0  # when the last tab went
        self._lock = threading.Lock()

    def open(self, is_moot: Callable[[], bool]) -> BrowserSource:
        """Wait for the first frame, for however long the user takes to allow it, or until it `is_moot`."""
        source = self._source = BrowserSource(self._box, self._check_for_a_tab)
        self._left_at = time.monotonic()
        try:
            while not (source.has_frame() or is_moot()):
                pass
        except StylecamError:
            source.close()
            raise
        return source

    @contextmanager
    def offered(self) -> Iterator[Tab]:
        with self._lock:
            self._tabs.append(tab := Tab())
        try:
            yield tab
        finally:
            with self._lock:
                self._tabs.remove(tab)
                self._left_at = time.monotonic()

    def order_for(self, tab: Tab) -> dict[str, object]:
        """As `page/camera/camera.js` reads it. A new `take` is a new request for the camera."""
        if (source := self._source) is None or source.is_closed:
            return {"turn": "rest"}
        if self._tabs[0] is not tab:
            return {"turn": "wait"}
        return {"turn": "film", "take": source.opened_at, "size": min(self._box.size, LARGEST)}

    def receive(self, tab: Tab, received: bytes) -> PixelLayout:
        """Raises if no page of the studio's could have sent it."""
        now, source = time.perf_counter(), self._lent_by(tab)
        try:
            message = message_from(received)
            is_sound = message.layout is PixelLayout.SOUND
            (tab.sound if is_sound else tab.frames).spend(message.seconds if is_sound else 1, now)
        except StylecamError as error:
            if source:
                source.fail(f"what the page sent was refused: {error}")
            raise
        if source:
            tab.offset = now - message.age - message.time if tab.offset is None else tab.offset
            source.take(message, message.time + tab.offset, now)
        return message.layout

    def report(self, tab: Tab, problem: str) -> None:
        if (source := self._lent_by(tab)) and problem == "Frozen":
            source.has_frozen = True
        elif source:
            source.fail(_PROBLEMS.get(problem, "the browser could not start it"))

    def _lent_by(self, tab: Tab) -> BrowserSource | None:
        return self._source if self._tabs[0] is tab else None

    def _check_for_a_tab(self) -> None:
        if not self._tabs and time.monotonic() - self._left_at > GRACE:
            raise StylecamError(f"{NAME}: {_NO_TAB}")


class BrowserSource:
    """Holds one frame, as it came, which a newer one replaces."""

    name, kind, rate, can_reconnect = NAME, Kind.CAMERA, 30.0, False

    def __init__(self, box: Box, check: Callable[[], None]) -> None:
        self.soundtrack: Soundtrack | None = Soundtrack()
        self.opened_at, self.is_closed = time.perf_counter(), False
        self._box, self._check = box, check
        self._changed = threading.Condition()
        self._held: tuple[Message, float, float] | None = None
        self._problem, self.has_frozen = "", False

    def take(self, message: Message, when: float, arrived: float) -> None:
        if message.layout is PixelLayout.SOUND:
            assert self.soundtrack
            self.soundtrack.add(sound_in(message), when)
            return
        with self._changed:
            self._held = message, when, arrived
            self._changed.notify_all()

    def fail(self, problem: str) -> None:
        self._problem = problem

    def has_frame(self) -> bool:
        """After waiting a moment for one. Raises if none will come."""
        with self._changed:
            self._changed.wait_for(lambda: self._held, _GLANCE)
        if self._problem:
            raise StylecamError(f"{NAME}: {self._problem}")
        self._check()
        return self._held is not None

    def frames(self, warn: Callable[[str], None], *, repeat: bool = False) -> Iterator[Frame]:
        converter, last = VideoReformatter(), 0.0
        while not self.is_closed:
            if not self.has_frame():
                continue
            if self.has_frozen:
                self.has_frozen = False
                warn(f"{NAME}: {_FROZEN}")
            with self._changed:
                assert self._held
                (message, when, arrived), self._held = self._held, None
            try:
                image = resized(picture_in(message, converter), self._box.fitted(message.size))
            except StylecamError as error:
                raise StylecamError(f"{NAME}: what the page sent was refused: {error}") from None
            last = max(when, last + _LEAST_STEP)
            yield Frame(image, last, message.age + time.perf_counter() - arrived)

    def successor(self) -> BrowserSource:
        raise StylecamError(f"{NAME}: the page must open it again")

    def close(self) -> None:
        """Any thread may call this. The tab then lets go of the camera."""
        self.is_closed = True
