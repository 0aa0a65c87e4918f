"""Linux's virtual cameras. pyvirtualcam would take the first, whoever's it is, and only prints a failed write."""

from __future__ import annotations

import os
import struct
import sys
from pathlib import Path

from stylecam.media import devices

BACKEND = "v4l2loopback"  # pyvirtualcam's name
_OWN, _OBS = "stylecam", "OBS"
_ACCOUNT = Path("/proc/thread-self/io")
# From videodev2.h, for 64 bits. The event is the driver's own, on its readers; the flag asks for it at once.
_SUBSCRIBE, _NEXT_EVENT, _SUBSCRIPTION = 0x4020565A, 0x80885659, struct.pack("3I20x", 0x10E00001, 0, 1)
_EVENT = struct.Struct("8xI124x")


def candidates(wanted: str | None) -> list[str]:
    """The devices to try, best first. If one is named stylecam, no other is taken for it unless that is `wanted`."""
    loopbacks = [each for each in devices.list_cameras() if _attribute(each, "max_openers")]
    if wanted is not None:
        return [chosen.address if (chosen := devices.pick(loopbacks, wanted)) else wanted]
    own = [each for each in loopbacks if _OWN in each.name.casefold()]
    ranked = sorted(own or loopbacks, key=lambda each: (_attribute(each, "state") == "capture", _OBS in each.name))
    return [each.address for each in ranked]


def _attribute(device: devices.InputDevice, name: str) -> str:
    """One of the driver's own. Its "state" is "capture" while some program is sending to it."""
    try:
        return (devices.NAME_FOLDER / Path(device.address).name / name).read_text().strip()
    except OSError:
        return ""


def is_read(device: str) -> bool:
    """Whether a program is taking its frames; or True if the driver does not say."""
    if sys.platform != "linux":
        return True
    import fcntl

    try:
        with open(device, "rb", 0, opener=lambda path, flags: os.open(path, flags | os.O_NONBLOCK)) as file:
            fcntl.ioctl(file, _SUBSCRIBE, _SUBSCRIPTION)
            return _EVENT.unpack(fcntl.ioctl(file, _NEXT_EVENT, bytes(_EVENT.size))) != (0,)
    except OSError:
        return True


def bytes_written() -> int | None:
    """By this thread so far, if the kernel keeps count. A write that fails adds none."""
    try:
        return int(_ACCOUNT.read_text().partition("wchar:")[2].split()[0])
    except OSError:
        return None
