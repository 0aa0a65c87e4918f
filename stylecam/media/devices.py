"""The cameras and microphones that the system has, as FFmpeg addresses them."""

from __future__ import annotations

import re
import sys
from dataclasses import dataclass
from pathlib import Path

import av

from stylecam.media.logs import logged_while

SYSTEM: str = sys.platform
DEVICE_FOLDER = Path("/dev")
NAME_FOLDER = Path("/sys/class/video4linux")


@dataclass(frozen=True)
class InputDevice:
    number: int  # what the user may call it
    name: str
    address: str  # what FFmpeg opens
    driver: str  # FFmpeg's input format


def list_cameras() -> list[InputDevice]:
    if SYSTEM in ("darwin", "win32"):
        return [device for device in _enumerate("video") if not device.name.startswith("Capture screen")]
    # FFmpeg's own list leaves out the cameras that the user may not open, and those must be reported.
    nodes = [path for path in DEVICE_FOLDER.glob("video*") if re.fullmatch(r"video\d+", path.name)]
    cameras = [
        InputDevice(int(path.name.removeprefix("video")), _linux_name(path), str(path), "v4l2") for path in nodes
    ]
    return sorted(cameras, key=lambda device: device.number)


def list_microphones() -> list[InputDevice]:
    """On macOS and Windows. ALSA takes names that it does not list, so Linux has no use for this."""
    return _enumerate("audio")


def pick(devices: list[InputDevice], wanted: str) -> InputDevice | None:
    """The device with that number or name, or else the first whose name contains `wanted`."""
    if wanted.isdecimal():
        return next((device for device in devices if device.number == int(wanted)), None)
    matches = [device for device in devices if wanted and wanted.casefold() in device.name.casefold()]
    return min(matches, key=lambda device: device.name.casefold() != wanted.casefold(), default=None)


def describe(devices: list[InputDevice], kind: str) -> str:
    listed = ", ".join(f"{device.number} {device.name}" for device in devices)
    return f"{kind}s: {listed}" if devices else f"no {kind} was found"


def _enumerate(medium: str) -> list[InputDevice]:
    driver = "avfoundation" if SYSTEM == "darwin" else "dshow"
    try:
        found = [
            (each.description, each.name) for each in av.enumerate_input_devices(driver) if medium in each.media_types
        ]
    except (av.FFmpegError, ValueError):  # DirectShow's list fails as a whole if there is no microphone, or no camera
        found = _logged_by_directshow(medium) if driver == "dshow" else []
    address = f"{medium}={{}}" if driver == "dshow" else "{}:none" if medium == "video" else "none:{}"
    return [InputDevice(number, name, address.format(key), driver) for number, (name, key) in enumerate(found)]


def _logged_by_directshow(medium: str) -> list[tuple[str, str]]:
    """Each device's name and unique name, from the list that FFmpeg prints on request."""
    text = logged_while(lambda: av.open("dummy", format="dshow", container_options={"list_devices": "1"}))
    listed = re.findall(r'"([^\n]*?)" \(([a-z, ]+)\)\s*Alternative name "([^"]*)"', text)
    return [(name, key) for name, media, key in listed if medium in media]


def _linux_name(node: Path) -> str:
    try:
        return (NAME_FOLDER / node.name / "name").read_text(errors="replace").strip()
    except OSError:
        return node.name
