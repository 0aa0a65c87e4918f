"""The sink that records, and can be started and stopped while the loop runs."""

from __future__ import annotations

import threading
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path

from stylecam.errors import StylecamError
from stylecam.media.microphone import Microphone
from stylecam.media.recorder import Recorder
from stylecam.media.sound import Soundtrack
from stylecam.media.source import Kind, LiveSource
from stylecam.realtime.roles import PaintedFrame

_NOTICED = 2.0  # seconds; a microphone may take one to start


@dataclass
class _Take:
    recorder: Recorder
    resources: ExitStack
    essential: bool
    has_sound: bool
    first: float | None = None
    seconds: float = 0.0
    still: float = 0.0  # seconds in long gaps between frames


class Recording:
    """Records `source`'s sound or, with a camera that has none, a microphone's, which is open only while recording."""

    def __init__(
        self,
        source: LiveSource,
        tell: Callable[[str], None],
        *,
        sound: bool = True,
        microphone: str | None = None,
        keep_all: bool = False,
    ) -> None:
        self._source = source
        self._tell = tell
        self._sound = sound
        self._microphone = microphone
        self._keep_all = keep_all
        self._take: _Take | None = None
        self._lock = threading.Lock()

    @property
    def seconds(self) -> float | None:
        """The length so far, or None when not recording."""
        take = self._take
        return take.seconds if take else None

    def start(self, path: Path, *, essential: bool = False, ended: Callable[[], None] = lambda: None) -> None:
        """Record from the next frame on. If writing fails, an `essential` recording ends the loop."""
        with ExitStack() as resources:
            resources.callback(ended)
            sound, live = self._soundtrack(resources), self._source.kind is Kind.CAMERA
            recorder = Recorder(path, self._source.rate, sound, keep_all=self._keep_all, live=live)
            resources.callback(recorder.close)
            self._take = _Take(recorder, resources.pop_all(), essential, sound is not None)

    def stop(self) -> None:
        """Finish the file, if one is being written."""
        with self._lock:
            take, self._take = self._take, None
        if take is None:
            return
        take.resources.close()
        recorder = take.recorder
        if recorder.written:
            lost = f" ({recorder.skipped} frames left out: writing stalled)" if recorder.skipped else ""
            self._tell(f"saved {recorder.path}{lost}")
            if self._source.kind is Kind.CAMERA and (flaws := self._flaws(take)):
                self._tell(f"{recorder.path.name}: {'; '.join(flaws)}")

    def write(self, painted: PaintedFrame) -> None:
        with self._lock:
            if (take := self._take) is None:
                return
            try:
                take.recorder.write(painted.image, painted.frame.time)
            except StylecamError as error:
                self._take = None
                take.resources.close()
                if take.essential:
                    raise
                self._tell(str(error))
            take.first = painted.frame.time if take.first is None else take.first
            before, take.seconds = take.seconds, painted.frame.time - take.first
            take.still += gap if (gap := take.seconds - before) > _NOTICED else 0

    def _flaws(self, take: _Take) -> list[str]:
        """What a camera's recording lacks. Gaps are told only of the browser's; the others' are told as they happen."""
        is_lent, unheard, flaws = self._source.soundtrack is not None, take.seconds - take.recorder.heard, []
        if is_lent and take.still:
            flaws.append(f"its picture stands still for {take.still:.0f} seconds, in which no frame came")
        if take.has_sound and take.recorder.is_silent and take.seconds > _NOTICED:
            flaws.append("it is silent: the microphone gave nothing, and may be muted or not permitted")
        elif take.has_sound and is_lent and unheard > _NOTICED:
            flaws.append(f"{unheard:.0f} seconds of it have no sound")
        return flaws

    def _soundtrack(self, resources: ExitStack) -> Soundtrack | None:
        if not self._sound:
            return None
        if self._source.soundtrack or self._source.kind is not Kind.CAMERA:
            return self._source.soundtrack
        try:
            microphone = Microphone(self._microphone, self._tell)
        except StylecamError as error:
            self._tell(f"{error}; recording without sound")
            return None
        resources.callback(microphone.close)
        return microphone.soundtrack
