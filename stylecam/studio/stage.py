"""Runs the live loop while its pictures are wanted, and lets go of the camera when they are not."""

from __future__ import annotations

import threading
import time
import traceback
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager

from stylecam.engine.settings import Settings
from stylecam.errors import StylecamError
from stylecam.kernels import thread_count
from stylecam.media.files import reason
from stylecam.media.source import Kind
from stylecam.methods.entry import Method
from stylecam.methods.table import AUTO
from stylecam.realtime import roles
from stylecam.realtime.renderers import renderers_for
from stylecam.realtime.session import load_kernels
from stylecam.realtime.switcher import Choice
from stylecam.studio.messages import MessageQueue
from stylecam.studio.outputs import Outputs
from stylecam.studio.pausing import PausingCapture
from stylecam.studio.sources import BROWSER, Sources
from stylecam.style import Style
from stylecam.system.devices import Request, asking_for

RETRY_SECONDS = 4.0  # after a source has failed: it may be plugged in again, or let go by another program
_GLANCE = 0.05
_FEW_CORES = 3  # or fewer: the loop leaves none free for preparing a look
_LONGEST_WAIT = 0.3  # seconds between frames while it gives way


class Stage:
    """Any thread may call its methods. `refused` is called when a look cannot be prepared and the old one stays.

    `status` is "resting", "starting", "live", or "failed" with a `problem`.
    """

    def __init__(
        self,
        sources: Sources,
        key: str | None,
        outputs: Outputs,
        messages: MessageQueue,
        device: Request,
        refused: Callable[[Choice], None],
    ) -> None:
        self.status, self.problem = "resting", ""
        self.source_key = key  # of the source in use, or the one asked for
        self.is_camera = self.is_compiling = False
        self._sources, self._outputs, self._messages, self._refused = sources, outputs, messages, refused
        self._device, self._asked_key = device, key
        self._choice: Choice
        self._settings: Settings
        self._session = outputs.session
        self._capture: PausingCapture | None = None
        self._not_before = 0.0
        self._loading: list[None] = []  # an entry for each painting that is being looked at
        self._lock = threading.Lock()
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._run, name="stage", daemon=True)

    @property
    def is_preparing(self) -> bool:
        """Whether the picture is still in a look that has been replaced."""
        switcher = self._session.switcher
        return switcher is not None and self._capture is not None and switcher.coming_title is not None

    @property
    def has_time_to_spare(self) -> bool:
        """For the gallery's tiles. With few cores, a recording or a call has need of them all."""
        return thread_count() > _FEW_CORES or not self._outputs.go_beyond_the_page

    def choice_of(self, style: Style, method: Method) -> Choice:
        def renderer(settings: Settings) -> roles.LiveRenderer:
            renderer_for = renderers_for(method, deterministic=False)
            self._load_kernels(method, painted_over=bool(style._pair))
            return renderer_for(style, settings)

        return Choice(style.name, renderer)

    def show(self, choice: Choice, settings: Settings) -> None:
        """The first call starts the stage."""
        with self._lock:
            self._choice, self._settings, self._not_before = choice, settings, 0
            self._steer()
            if self._thread.ident is None:
                self._thread.start()

    def use_source(self, key: str) -> None:
        with self._lock:
            same = key == self.source_key
            self._asked_key = self.source_key = key
            self._not_before = 0
            if self._capture and not same:
                self._capture.stop()

    @contextmanager
    def giving_way(self) -> Iterator[None]:
        """Within the block a painting is being loaded, which the user is waiting for."""
        self._loading.append(None)
        try:
            yield
        finally:
            self._loading.pop()

    def try_again(self) -> None:
        self._not_before = 0

    def write(self, painted: roles.PaintedFrame) -> None:
        self._outputs.feed.write(painted)
        self.status, self.problem = "live", ""
        if self._capture and not self._outputs.are_wanted:
            self._capture.stop()
        elif self._capture and (self._loading or self.is_preparing) and self._can_give_way():
            self._capture.pause(min(_LONGEST_WAIT, sum(painted.timings.values())))  # so the loop uses under one core
        elif self._capture and self._outputs.sitting.is_busy:
            self._capture.pause(0)  # frames that are lost to the gallery's tiles are no reason to paint smaller

    def close(self) -> None:
        """The recording is finished on return. The compiler, which cannot be interrupted, is not waited for."""
        self._closing.set()
        with self._lock:
            if self._capture:
                self._capture.stop()
        while self._thread.is_alive() and not self.is_compiling:
            self._thread.join(_GLANCE)
        self._leave()

    def _run(self) -> None:
        while not self._closing.wait(_GLANCE):
            if not self._outputs.are_wanted:
                self.status, self.problem, self._not_before = "resting", "", 0
                self._outputs.feed.latest = None  # the next viewer is not shown who sat here last
                self._outputs.sitting.forget()
            elif time.monotonic() >= self._not_before:
                self._attempt()

    def _attempt(self) -> None:
        asked = self._choice, self._asked_key
        try:
            with asking_for(self._device):
                self._perform()
        except StylecamError as error:
            self._fail(str(error), RETRY_SECONDS)
        except Exception as error:  # it would only fail again, so it waits for the user
            traceback.print_exc()
            self._fail(f"painting failed: {reason(error)}", float("inf"))
        if asked != (self._choice, self._asked_key):
            self.try_again()

    def _perform(self) -> None:
        if self.status != "failed":
            self.status = "starting"
        self._load_kernels()  # first, so that the camera is not on while they compile
        with self._session.prepared([self._choice], self._settings, self._warn), ExitStack() as running:
            asked = self._asked_key

            def is_moot() -> bool:
                return self._closing.is_set() or asked != self._asked_key or not self._outputs.are_wanted

            if is_moot():
                return
            key, source = self._sources.open(asked, self._messages.post, is_moot)
            if key == BROWSER:  # its reader might wait for ever
                running.callback(source.close)
            capture = running.enter_context(
                closing(PausingCapture(source, self._messages.post, repeat=source.kind is Kind.FILE))
            )
            running.enter_context(self._session.connected(capture, key))
            running.callback(self._leave)
            with self._lock:
                if is_moot():
                    return
                self._capture, self.source_key, self.is_camera = capture, key, source.kind is Kind.CAMERA
                self._steer()
            self._session.run([self], self._messages.mention, lambda: self._outputs.feed.is_watched)
            if source.kind is Kind.STREAM and self._outputs.are_wanted and key == self.source_key:
                raise StylecamError(f"{source.name}: the stream has ended")

    def _can_give_way(self) -> bool:
        """A new look matters more than a smooth preview, but not more than a recording or a call."""
        return thread_count() <= _FEW_CORES and not self._outputs.go_beyond_the_page and not self.is_compiling

    def _leave(self) -> None:
        with self._lock:
            self._capture = None
        try:
            self._session.disconnect()
        except StylecamError as error:  # the recording could not be finished
            self._messages.post(str(error))

    def _steer(self) -> None:
        if switcher := self._session.switcher:
            switcher.settings = self._settings
            switcher.choose(self._choice)

    def _load_kernels(self, method: Method = AUTO, *, painted_over: bool = False) -> None:
        def announce() -> None:
            self.is_compiling = True

        try:
            load_kernels(announce, method, painted_over=painted_over)
        finally:
            self.is_compiling = False

    def _warn(self, text: str) -> None:
        self._messages.post(text)
        if switcher := self._session.switcher:
            self._refused(switcher.shown)

    def _fail(self, problem: str, pause: float) -> None:
        if problem != self.problem and not self._closing.is_set():
            self._messages.log(problem)
        self.status, self.problem, self._not_before = "failed", problem, time.monotonic() + pause
