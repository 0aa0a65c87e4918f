"""One run of `stylecam live`: a session, put together from the user's choices."""

from __future__ import annotations

import os
import time
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from stylecam.engine.settings import Settings
from stylecam.errors import StylecamError
from stylecam.media.cameras import find_camera, has_camera, is_camera_address, open_default_camera
from stylecam.media.files import check_writable, reason
from stylecam.media.microphone import Microphone
from stylecam.media.opening import file_behind, open_file, open_source
from stylecam.media.pixels import Box
from stylecam.media.source import Kind, VideoSource
from stylecam.methods.entry import Method
from stylecam.models.networks import NETWORKS
from stylecam.realtime.capture import Capture
from stylecam.realtime.controls import Controls, dated_path
from stylecam.realtime.notices import Notices
from stylecam.realtime.roles import Sink
from stylecam.realtime.session import Session, load_kernels
from stylecam.realtime.stats import Stats

_OUTPUTS = "add --record me.mp4 or --virtual-camera, or run `stylecam studio`"


@dataclass(frozen=True, kw_only=True)
class LiveOptions:
    style: str | None  # None: the default painting
    painted_from: Path | None = None
    method: Method
    settings: Settings
    source: str | None  # None: the first camera, or else the sample
    box: Box
    window: bool  # if there is a screen
    virtual_camera: bool
    virtual_camera_device: str | None = None
    record: Path | None
    sound: bool
    microphone: str | None
    frames: int | None
    every_frame: bool
    stats: Path | None


class LiveRun:
    """Making one opens the source and loads the engine, and writes nothing. `run` it once."""

    def __init__(
        self, options: LiveOptions, say: Callable[[str], None], on_compile: Callable[[], None], launched_at: float
    ) -> None:
        self._options = options
        self._notices = Notices(say)
        self._stats = Stats(launched_at)
        self._stopped = False
        self._session = session = Session(options.box, self._notices.tell, options.microphone)
        with ExitStack() as outlasting, ExitStack() as resources:
            self._window = options.window and _has_screen()
            has_output = self._window or options.virtual_camera or bool(options.record or options.stats)
            source, self._why_sample = _open(options, self._notices.tell, has_output=has_output)
            repeat = bool(self._why_sample) and (self._window or options.virtual_camera or options.frames is not None)
            self._capture = Capture(
                source, self._notices.tell, every_frame=options.every_frame, repeat=repeat, reconnect=True
            )
            self._notices.standing = lambda: self._capture.outage
            resources.callback(self._capture.close)
            if source.kind is Kind.STREAM and options.window and not has_output:
                raise StylecamError(f"{source.name}: no screen found to show it on: {_OUTPUTS}")
            self._is_file = source.kind is Kind.FILE
            _check_fit(options, source, self._notices.tell)
            if options.virtual_camera:
                session.start_virtual_camera(options.virtual_camera_device)
                outlasting.callback(session.stop_virtual_camera)

            with NETWORKS.starting():  # slow, so the source is judged first
                from stylecam.kernels import compiling_ahead
                from stylecam.methods.loading import kernels_for
                from stylecam.realtime.paintings import choices_from

                painted_over = options.painted_from is not None
                kernels = kernels_for(options.method, painted_over=painted_over)
            resources.enter_context(compiling_ahead(kernels))
            choices = choices_from(
                options.style,
                options.method,
                deterministic=options.every_frame,
                painted_from=options.painted_from,
                tell=self._notices.tell,
            )
            _spare_inputs(options)
            load = partial(load_kernels, on_compile, options.method, painted_over=painted_over)
            if all(each.is_ready for each in kernels) or (options.record and not self._is_file):
                load()
            else:  # the first frame needs only some, and is shown meanwhile. A camera's recording would keep the pause.
                on_compile()
                self._capture.before_playing = load
            self._switcher = resources.enter_context(session.prepared(choices, options.settings, self._notices.tell))
            resources.enter_context(session.connected(self._capture))
            self._resources, self._outlasting = resources.pop_all(), outlasting.pop_all()

    def run(self) -> None:
        """Paint until the end. However that comes, the recording is closed and the figures are saved."""
        with self._outlasting:
            try:
                self._paint()
            except Exception as error:
                self._hold_picture(error)
                raise

    def stop(self) -> None:
        """End `run` after the frame in hand. Any thread or a signal handler may call this."""
        self._stopped = True
        self._capture.stop()

    def _paint(self) -> None:
        with self._resources as resources:
            if self._why_sample:
                self._notices.tell(self._why_sample)
            self._begin_recording()
            if self._options.stats:
                resources.callback(self._stats.save, self._options.stats)
            resources.callback(self._session.stop_recording)
            if device := self._session.virtual_device:
                self._notices.tell(f"sending to the virtual camera {device}")
            sinks: list[Sink] = [self._stats]
            options, window = self._options, None
            is_counted = bool(options.stats or options.frames or options.every_frame)

            def are_watched() -> bool:
                return is_counted or bool(window and window.is_shown)

            loop = partial(self._session.run, sinks, self._notices.tell, are_watched, options.frames)
            if self._window:
                from stylecam.realtime.window.view import MirrorWindow

                window = MirrorWindow(Controls(self._switcher, self._session, self._notices, self._options.sound))
                sinks.append(window)
                window.show(loop, self._capture.stop)
            else:
                loop()

    def _hold_picture(self, error: Exception) -> None:
        """Keep the virtual camera going after a failure: a call that lost it might turn to the real camera."""
        camera = self._session.virtual_camera
        if camera and camera.has_picture and camera.is_sending and not self._stopped:
            self._notices.tell(f"painting stopped ({reason(error)}); the virtual camera holds its picture until Ctrl-C")
            while camera.is_sending and not self._stopped:
                time.sleep(0.1)  # a signal handler could not safely set an event

    def _begin_recording(self) -> None:
        """Only a file is recorded unasked: it ends, and nobody is in front of it."""
        screen_missing = self._options.window and not (self._window or self._options.virtual_camera)
        path = self._options.record or (dated_path(".mp4") if screen_missing and self._is_file else None)
        if path:
            self._session.start_recording(path, sound=self._options.sound, essential=True)
        if path and screen_missing:
            self._notices.tell(f"no screen found: recording to {path} (Ctrl-C stops)")


def _open(options: LiveOptions, tell: Callable[[str], None], *, has_output: bool) -> tuple[VideoSource, str | None]:
    """The source; and if it is the sample, why. A camera is opened only if its picture has somewhere to go."""
    closed = f"{'no screen found' if options.window else 'there is no window'}, so the camera stays closed: {_OUTPUTS}"
    if options.source is not None:
        if not has_output and _names_camera(options.source):
            raise StylecamError(closed)
        return open_source(options.source, options.box), None
    if has_output and (camera := open_default_camera(options.box, tell)):
        return camera, None
    is_closed = not has_output and has_camera()
    means_camera = not options.window or options.every_frame or options.microphone is not None
    if is_closed and means_camera:
        raise StylecamError(closed)
    from stylecam.style.builtin import SAMPLE

    why = f"{closed}. Playing the built-in sample" if is_closed else "no camera found: playing the built-in sample"
    return open_file(SAMPLE, options.box), why


def _names_camera(source: str) -> bool:
    """One that is there. Of a missing one, that is the better thing to say."""
    if is_camera_address(source) and not source.isdecimal():
        return os.path.lexists(source)
    return (source.isdecimal() or not os.path.lexists(source)) and find_camera(source) is not None


def _spare_inputs(options: LiveOptions) -> None:
    """Refuse an output that would replace an input which the command line does not name as a path."""
    from stylecam.style.corrections import corrections_path

    inputs = [corrections_path(Path(options.style))] if options.style else []
    if options.source and (file := file_behind(options.source)):
        inputs.append(file)
    for output in filter(None, (options.record, options.stats)):
        check_writable(output, inputs)


def _has_screen() -> bool:
    from stylecam.realtime.window.screen import connect_to_screen

    return connect_to_screen()


def _check_fit(options: LiveOptions, source: VideoSource, warn: Callable[[str], None]) -> None:
    """Refuse what makes no sense with this kind of source."""
    if source.kind is Kind.CAMERA and options.every_frame:
        raise StylecamError(f"{source.name}: a camera cannot wait, so --every-frame needs a file as --source")
    if options.microphone is not None:
        if source.kind is not Kind.CAMERA:
            raise StylecamError("--microphone needs a camera; a file or stream is recorded with its own sound")
        Microphone(options.microphone, warn).close()  # a wrong name is better found now than in a silent recording
