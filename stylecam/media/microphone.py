"""A microphone, heard on the cameras' timeline."""

from __future__ import annotations

import threading
import time
from collections.abc import Callable

import av
from av.container import InputContainer

from stylecam.errors import StylecamError
from stylecam.media import devices
from stylecam.media.alsa import prepare_alsa
from stylecam.media.clocks import DeviceClock
from stylecam.media.files import reason
from stylecam.media.packets import packets
from stylecam.media.sound import Soundtrack


class Microphone:
    """Fills `soundtrack` from its own thread until closed. Without a name it is the system's default."""

    def __init__(self, name: str | None, warn: Callable[[str], None]) -> None:
        self.soundtrack = Soundtrack()
        self._warn = warn
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._listen, args=(_open(name),), name="microphone", daemon=True)
        self._thread.start()

    def close(self) -> None:
        self._closing.set()
        self._thread.join(1)  # a read from a dead device may never return

    def _listen(self, container: InputContainer) -> None:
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
                        return
        except av.FFmpegError as error:
            self._warn(f"the microphone was lost ({reason(error)}); the rest of the recording is silent")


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
