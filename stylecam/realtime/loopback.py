"""Linux's virtual cameras. pyvirtualcam would take the first, whoever's it is, and only prints a failed write."""

from __future__ import annotations

from pathlib import Path

from stylecam.media import devices

BACKEND = "v4l2loopback"  # pyvirtualcam's name
_OWN, _OBS = "stylecam", "OBS"
_ACCOUNT = Path("/proc/thread-self/io")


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


def bytes_written() -> int | None:
    """By this thread so far, if the kernel keeps count. A write that fails adds none."""
    try:
        return int(_ACCOUNT.read_text().partition("wchar:")[2].split()[0])
    except OSError:
        return None
