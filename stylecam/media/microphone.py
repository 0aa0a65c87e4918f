"""A microphone, heard on the cameras' timeline."""

from __future__ import annotations

import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress

import av
from av.container import InputContainer

from stylecam.errors import StylecamError
from stylecam.media import devices
from stylecam.media.alsa import prepare_alsa
from stylecam.media.clocks import DeviceClock
from stylecam.media.files import reason
from stylecam.media.packets import PATIENCE, RETRY_SECONDS, packets
from stylecam.media.sound import Soundtrack


class Microphone:
    """Fills `soundtrack` from its own thread until closed. Without a name it is the system's default.

    If it is lost, as a webcam's is with its camera, it is opened again when it comes back.
    """

    def __init__(self, name: str | None, warn: Callable[[str], None]) -> None:
        self.soundtrack = Soundtrack()
        self._name, self._warn = name, warn
        self._closing = threading.Event()
        # It is opened on that thread too: on macOS, opening one that is busy or forbidden may never return.
        opened: Future[None] = Future()
        self._thread = threading.Thread(target=self._run, args=(opened,), name="microphone", daemon=True)
        self._thread.start()
        try:
            opened.result(PATIENCE)
        except TimeoutError:
            self._closing.set()
            raise StylecamError("the microphone does not answer: it may be busy or not permitted") from None

    def close(self) -> None:
        self._closing.set()
        self._thread.join(1)  # a read from a dead device may never return

    def _run(self, opened: Future[None]) -> None:
        try:
            name = _lasting(self._name)
            container: InputContainer | None = _open(name)
        except Exception as error:
            opened.set_exception(error)
            return
        opened.set_result(None)
        while container:
            cause = self._listen(container)
            if self._closing.is_set():
                return
            self._warn(f"the microphone was lost ({cause}); the recording is silent until it is back")
            container = self._reopened(name)

    def _listen(self, container: InputContainer) -> str:
        """Until it is closed or lost. Returns why it was lost."""
        clock = DeviceClock()
        try:
            with container:
                for packet in packets(container, container.streams.audio[:1]):
                    arrived = time.perf_counter()
                    for frame in packet.decode():
                        if isinstance(frame, av.AudioFrame):
                            began = arrived - frame.samples / frame.sample_rate
                            self.soundtrack.add(frame, clock.place(frame.time, began))
                    if self._closing.is_set():
                        break
        except av.FFmpegError as error:
            return reason(error)
        return "it stopped sending"

    def _reopened(self, name: str | None) -> InputContainer | None:
        while not self._closing.wait(RETRY_SECONDS):
            with suppress(StylecamError):
                container = _open(name)
                self._warn("the microphone is back")
                return container
        return None


def _lasting(name: str | None) -> str | None:
    """The full name of a microphone, if that tells it from the others. Numbers shift when one is unplugged."""
    listed = devices.list_microphones() if name and devices.SYSTEM in ("darwin", "win32") else []
    device = devices.pick(listed, name or "")
    return device.name if device and devices.pick(listed, device.name) == device else name


def _open(name: str | None) -> InputContainer:
    address, driver = _address(name)
    modes: dict[str, list[dict[str, str]]] = {
        "alsa": [{}, {"channels": "1"}],  # ALSA is asked for stereo, which a bare webcam microphone refuses
        "avfoundation": [{}],
        "dshow": [{"audio_buffer_size": "40"}, {}],  # milliseconds; the usual default is 500
    }
    for mode in modes[driver]:
        try:
            return av.open(address, format=driver, container_options=mode)
        except av.FFmpegError as error:
            cause = reason(error)
    if name is None:
        raise StylecamError("no microphone could be opened")
    raise StylecamError(f"microphone {name}: missing, busy or not permitted ({cause})")


def _address(name: str | None) -> tuple[str, str]:
    if devices.SYSTEM not in ("darwin", "win32"):
        prepare_alsa()
        return f"plughw:{name}" if name and name.isdecimal() else name or "default", "alsa"
    if devices.SYSTEM == "darwin" and name is None:
        return "none:default", "avfoundation"
    microphones = devices.list_microphones()
    device = devices.pick(microphones, name or "0")
    if device is None:
        listed = devices.describe(microphones, "microphone")
        raise StylecamError(f"microphone {name}: no such microphone ({listed})" if name else listed)
    return device.address, device.driver
