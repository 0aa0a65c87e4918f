"""A microphone, heard on the cameras' timeline.

A process of its own reads it, which painting cannot hold up. Sound that is dropped all the same is recorded as silence,
and reported. One that is lost is opened again; one that does not open within 10 seconds is given up.
"""

from __future__ import annotations

import json
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import ExitStack, suppress
from pathlib import Path

from stylecam.errors import StylecamError
from stylecam.media import devices
from stylecam.media.packets import PATIENCE, RETRY_SECONDS
from stylecam.media.sound import Sound, Soundtrack
from stylecam.system.waiting import within

LOST, BACK = "the microphone was lost", "the microphone is back"
_MODES: dict[str, list[dict[str, str]]] = {
    "alsa": [{}, {"channels": "1"}],  # ALSA is asked for stereo, which a bare webcam microphone refuses
    "avfoundation": [{}],
    "dshow": [{"audio_buffer_size": "40"}, {}],  # milliseconds; the usual default is 500
}
_IMPORT_ROOT = Path(__file__).parents[2]  # where the listener starts, so that it imports this very package


class Microphone:
    """Fills `soundtrack` until closed. Without a name it is the system's default.

    If it is lost, as a webcam's is with its camera, it is opened again when it comes back.
    """

    def __init__(self, name: str | None, warn: Callable[[str], None]) -> None:
        self.soundtrack = Soundtrack()
        self._name, self._warn = _lasting(name), warn
        self._closing = threading.Event()
        self._missing = 0.0  # seconds, in gaps
        self._listener = _opened(self._name)
        self._thread = threading.Thread(target=self._run, name="microphone", daemon=True)
        self._thread.start()

    def close(self) -> None:
        self._closing.set()
        self._listener.kill()
        self._thread.join(1)  # it may be waiting for a new listener, which it then ends itself
        if self._missing:
            self._warn(f"the microphone dropped {self._missing:.2f} seconds of sound in all")

    def _run(self) -> None:
        while True:
            cause = self._hear()
            if self._closing.is_set():
                return
            self._warn(f"{LOST} ({cause}); the recording is silent until it is back")
            if not self._reopen():
                return

    def _hear(self) -> str:
        """Until it is closed or lost. Returns why it was lost."""
        with self._listener:
            while not self._closing.is_set() and not isinstance(message := self._listener.next(), str):
                if isinstance(message, Sound):
                    self.soundtrack.keep(message)
                elif message:
                    if not self._missing:
                        self._warn("the microphone is dropping sound; the gaps are recorded as silence")
                    self._missing += message
        return "closed" if self._closing.is_set() else str(message)

    def _reopen(self) -> bool:
        while not self._closing.wait(RETRY_SECONDS):
            with suppress(StylecamError):
                self._listener = _opened(self._name)
                self._warn(BACK)
                return True
        return False


class _Listener(subprocess.Popen[bytes]):
    """The process that `listener.py` describes. Leaving its block ends it."""

    def __init__(self, address: str, driver: str, modes: list[dict[str, str]]) -> None:
        command = [sys.executable, "-m", "stylecam.media.listener", json.dumps([address, driver, modes])]
        # In a session of its own, Ctrl-C does not cut off the recording's last sound.
        pipe, nowhere = subprocess.PIPE, subprocess.DEVNULL
        super().__init__(command, stdin=nowhere, stdout=pipe, stderr=nowhere, cwd=_IMPORT_ROOT, start_new_session=True)

    def next(self) -> Sound | float | str | None:
        assert self.stdout
        try:
            return pickle.load(self.stdout)
        except (EOFError, OSError, ValueError, pickle.UnpicklingError):
            return "it stopped answering"

    def __exit__(self, *details: object) -> None:
        self.kill()
        super().__exit__(None, None, None)


def _opened(name: str | None) -> _Listener:
    address, driver = _address(name)
    with ExitStack() as failing:
        listener = failing.enter_context(_Listener(address, driver, _MODES[driver]))
        try:
            cause = within(PATIENCE, listener.next)  # on macOS, opening one that is busy or forbidden may never return
        except TimeoutError:
            raise StylecamError("the microphone does not answer: it may be busy or not permitted") from None
        if cause is None:
            failing.pop_all()
            return listener
    if name is None:
        raise StylecamError("no microphone could be opened")
    raise StylecamError(f"microphone {name}: missing, busy or not permitted ({cause})")


def _lasting(name: str | None) -> str | None:
    """The full name of a microphone, if that tells it from the others. Numbers shift when one is unplugged."""
    listed = devices.list_microphones() if name and devices.SYSTEM in ("darwin", "win32") else []
    device = devices.pick(listed, name or "")
    return device.name if device and devices.pick(listed, device.name) == device else name


def _address(name: str | None) -> tuple[str, str]:
    if devices.SYSTEM not in ("darwin", "win32"):
        return f"plughw:{name}" if name and name.isdecimal() else name or "default", "alsa"
    if devices.SYSTEM == "darwin" and name is None:
        return "none:default", "avfoundation"
    microphones = devices.list_microphones()
    device = devices.pick(microphones, name or "0")
    if device is None:
        listed = devices.describe(microphones, "microphone")
        raise StylecamError(f"microphone {name}: no such microphone ({listed})" if name else listed)
    return device.address, device.driver
