"""The live engine with its outputs. `stylecam live` and the studio each steer one."""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager
from pathlib import Path

from stylecam.engine.settings import Settings
from stylecam.errors import StylecamError
from stylecam.media.images import write_image
from stylecam.media.pixels import Box
from stylecam.media.transparency import off_green
from stylecam.methods.entry import Method
from stylecam.methods.table import AUTO
from stylecam.realtime.capture import Capture
from stylecam.realtime.loop import run_loop
from stylecam.realtime.recording import Recording
from stylecam.realtime.roles import PaintedFrame, Perceiver, Sink
from stylecam.realtime.switcher import Choice, StyleSwitcher
from stylecam.realtime.virtual_camera import VirtualCamera
from stylecam.system.cores import spare_the_live_loop
from stylecam.system.heap import settle_libraries


class Session:
    """Paint by `run`, within `prepared` and `connected`. Any thread may call the other methods.

    The virtual camera outlasts a source, and keeps its last picture when frames stop coming.
    """

    def __init__(self, box: Box, tell: Callable[[str], None], microphone: str | None = None) -> None:
        spare_the_live_loop()
        self.switcher: StyleSwitcher | None = None
        self.capture: Capture | None = None
        self.virtual_camera: VirtualCamera | None = None
        self._box, self._tell, self._microphone = box, tell, microphone
        self._perception: Perceiver
        self._peopled: set[str] = set()  # the sources in which somebody has been: their rooms stay hidden after a rest
        self._recording: Recording | None = None
        self._lock = threading.RLock()  # never taken for an ordinary frame

    @property
    def recorded_seconds(self) -> float | None:
        return recording.seconds if (recording := self._recording) else None

    @property
    def virtual_device(self) -> str | None:
        return camera.device if (camera := self.virtual_camera) and camera.is_sending else None

    @contextmanager
    def prepared(
        self, choices: Sequence[Choice], settings: Settings, warn: Callable[[str], None]
    ) -> Iterator[StyleSwitcher]:
        """Make the first choice's renderer, which may take seconds. `warn` is told if a later one cannot be made."""
        with closing(StyleSwitcher(choices, settings, warn)) as switcher:
            self.switcher = switcher
            try:
                yield switcher
            finally:
                self.switcher = None

    @contextmanager
    def connected(self, capture: Capture, key: str = "") -> Iterator[None]:
        """Within the block, frames come from `capture`, whose source goes by `key`. A recording ends with it."""
        self._perception = live_perception()
        self._perception.has_seen_somebody = key in self._peopled
        self.capture = capture
        try:
            yield
        finally:
            if self._perception.has_seen_somebody:
                self._peopled.add(key)
            self.disconnect()

    def disconnect(self) -> None:
        with self._lock:
            self.capture = None
            self.stop_recording()

    def run(
        self,
        sinks: Sequence[Sink],
        tell: Callable[[str], None],
        are_watched: Callable[[], bool],
        limit: int | None = None,
    ) -> None:
        """Paint until the source ends, `stop` is called or `limit` frames are done. `tell` is the governor's.

        It idles unless the `sinks` `are_watched`, or its own are.
        """

        def is_watched() -> bool:
            camera = self.virtual_camera
            return are_watched() or self.recorded_seconds is not None or bool(camera and camera.is_read)

        if (capture := self.capture) and (switcher := self.switcher):
            run_loop(capture, self._perception, switcher, [self, *sinks], limit, tell, is_watched)

    def stop(self) -> None:
        """End `run` after the frame in hand. A signal handler may call this."""
        if capture := self.capture:
            capture.stop()

    def write(self, painted: PaintedFrame) -> None:
        for sink in (self.virtual_camera, self._recording):
            if sink:
                sink.write(painted)

    def start_recording(
        self, path: Path, *, sound: bool, essential: bool = False, ended: Callable[[], None] = lambda: None
    ) -> None:
        """Unless one is running. If writing fails, an `essential` recording ends the loop. `ended` is always called."""
        with self._lock:
            if self.capture is None:
                ended()
                raise StylecamError("there is no picture to record yet")
            if self.recorded_seconds is not None:
                return ended()
            source, keep_all = self.capture.source, self.capture.every_frame
            self._recording = Recording(source, self._tell, sound=sound, microphone=self._microphone, keep_all=keep_all)
            self._recording.start(path, essential=essential, ended=ended)

    def stop_recording(self) -> None:
        with self._lock:
            recording, self._recording = self._recording, None
            if recording:
                recording.stop()

    def start_virtual_camera(self, device: str | None = None) -> str:
        """Returns its device."""
        with self._lock:
            if not (self.virtual_camera and self.virtual_camera.is_sending):
                self.virtual_camera = VirtualCamera(self._box, self._tell, device)
            return self.virtual_camera.device

    def stop_virtual_camera(self) -> None:
        with self._lock:
            camera, self.virtual_camera = self.virtual_camera, None
            if camera:
                camera.close()


def save_snapshot(painted: PaintedFrame, path: Path) -> None:
    write_image(path, off_green(painted.image, painted.alpha), painted.alpha)


# The engine is imported this late so that a bad source is reported at once, and a camera wakes meanwhile.
def load_kernels(on_compile: Callable[[], None], method: Method = AUTO, *, painted_over: bool = False) -> None:
    from stylecam.kernels import warm_up
    from stylecam.methods.loading import kernels_for

    warm_up(on_compile, kernels_for(method, painted_over=painted_over))
    settle_libraries()


def live_perception() -> Perceiver:
    from stylecam.perception.stream import Perception

    return Perception(live=True)
