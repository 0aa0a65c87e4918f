"""The sink that other programs see as a camera."""

from __future__ import annotations

import threading
import time
from collections.abc import Callable, Sequence
from itertools import count
from typing import Any

import numpy as np

from stylecam.arrays import Image, Size, resized, size_of
from stylecam.errors import StylecamError
from stylecam.media import devices
from stylecam.media.files import reason
from stylecam.media.images import fit
from stylecam.media.pixels import Box
from stylecam.realtime import loopback
from stylecam.realtime.roles import PaintedFrame

RATE = 30
_ASK_EVERY = 8  # frames, whether anybody takes them
_HD, _FULL_HD = (1280, 720), (1920, 1080)  # every calling program takes these
_REMEDIES = {
    "linux": "Install v4l2loopback, on Debian and Ubuntu with `sudo apt install v4l2loopback-dkms` and load it with "
    "`sudo modprobe v4l2loopback video_nr=20 card_label=stylecam exclusive_caps=1`",
    "darwin": "Install OBS Studio 30 or later, press Start Virtual Camera in it once and allow its extension in "
    "System Settings, then press Stop Virtual Camera and quit OBS",
    "win32": "Install OBS Studio 26 or later, which brings the driver, and leave its own virtual camera stopped",
}
_NO_PACKAGE = (
    "the virtual camera needs the package pyvirtualcam: run `python start.py --virtual-camera` once, "
    "or install stylecam with its virtual-camera extra (see Extras in docs/install.md)"
)


class VirtualCamera:
    """Sends the newest painted picture `RATE` times a second, however unevenly pictures come, or if they stop.

    It is black until the first one. Its size is fixed, since a call cannot follow a change.
    `device` is the one to send to, if not the usual one.
    """

    def __init__(self, box: Box, warn: Callable[[str], None], device: str | None = None) -> None:
        fits = box.size[0] <= _HD[0] or box.size[1] <= _HD[1]
        # On a Mac, at any other size pyvirtualcam may send plain green (its issue 110).
        self.size = _HD if fits or devices.SYSTEM == "darwin" else _FULL_HD
        self._camera = _open(self.size, device)
        self.device: str = self._camera.device
        self.is_read = True  # as far as is known
        self._picture: Image | None = None
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._send, args=(warn,), name="virtual camera", daemon=True)
        self._thread.start()

    @property
    def has_picture(self) -> bool:
        return self._picture is not None

    @property
    def is_sending(self) -> bool:
        return self._thread.is_alive()

    def write(self, painted: PaintedFrame) -> None:
        self._picture = painted.image

    def close(self) -> None:
        self._closing.set()
        self._thread.join()

    def _send(self, warn: Callable[[str], None]) -> None:
        shown, frame = None, np.zeros((*self.size[::-1], 3), np.uint8)
        due, beats = time.perf_counter(), count(1)
        is_loopback = self._camera.backend == loopback.BACKEND
        written = loopback.bytes_written() if is_loopback else None
        try:
            with self._camera:
                while not self._closing.is_set():
                    if (picture := self._picture) is not None and picture is not shown:
                        shown, frame = picture, _between_bars(picture, self.size)
                    self._camera.send(frame)
                    beat = next(beats)
                    if is_loopback and beat % _ASK_EVERY == 0:
                        self.is_read = loopback.is_read(self.device)
                    if written is not None and beat % RATE == 0:
                        before, written = written, loopback.bytes_written()
                        if written is not None and written - before < frame.size:
                            raise OSError("it takes no frames; another program may be sending to it")
                    now = time.perf_counter()
                    due = next_beat(due, now)
                    time.sleep(due - now)  # on Windows, finer than an event's time-out
        except (RuntimeError, OSError) as error:
            warn(f"the virtual camera {self.device} was lost: {reason(error)}")


def next_beat(last: float, now: float) -> float:
    """The first beat after `now`, counted from `last`. Lateness neither adds up nor is made good in a burst."""
    return last + (max(0, (now - last) * RATE) // 1 + 1) / RATE


def _open(size: Size, wanted: str | None) -> Any:  # noqa: ANN401 (the package is optional)
    try:
        import pyvirtualcam
    except ImportError:
        raise StylecamError(_NO_PACKAGE) from None
    found: Sequence[str | None] = [wanted] if wanted else []
    if devices.SYSTEM == "linux":
        found = loopback.candidates(wanted)
    said = []
    for device in found or [None]:
        try:
            return pyvirtualcam.Camera(*size, RATE, device=device)
        except RuntimeError as error:
            said.append(reason(error))
    if found:
        remedy = "Stop any other program that sends to it, or name another with --virtual-camera-device"
        raise StylecamError(f"the virtual camera {found[0]} cannot be used. {remedy} (the driver said: {said[0]})")
    remedy = _REMEDIES.get(devices.SYSTEM, "It exists for Linux, macOS and Windows only")
    raise StylecamError(f"the virtual camera's driver is missing or busy. {remedy} (the driver said: {said[0]})")


def _between_bars(picture: Image, size: Size) -> Image:
    picture = resized(picture, fit(size_of(picture), size))
    columns, rows = np.subtract(size, size_of(picture))
    return np.pad(picture, ((rows // 2, rows - rows // 2), (columns // 2, columns - columns // 2), (0, 0)))
