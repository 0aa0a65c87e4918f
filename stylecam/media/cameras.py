"""Opening a camera in a mode that suits the picture wanted.

The first size is tried at 60 frames a second, then each size at 30, then other rates, then the driver's default. Linux
is asked for MJPG first; on Windows the driver chooses, since PyAV cannot ask. OBS's virtual camera is never the
default. The ways of macOS and Windows follow FFmpeg's manual and source, and are tested against stand-ins only.
"""

from __future__ import annotations

import errno
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path

import av

from stylecam.errors import StylecamError
from stylecam.media import devices
from stylecam.media.camera_thread import CameraThread
from stylecam.media.devices import InputDevice
from stylecam.media.files import reason
from stylecam.media.packets import PATIENCE
from stylecam.media.pixels import Box
from stylecam.media.source import Kind, VideoSource, stalled

WEBCAM_SIZES = ((640, 480), (1280, 720), (1920, 1080))  # nearly every webcam has these
_FAST_RATE, _RATE = "60", "30"  # AVFoundation's own default, 29.97, is one that most cameras refuse
_OTHER_RATES = ("25", "60", "30000/1001", "15")  # it takes only a rate that is the fastest of one of the camera's modes
# Measuring the frame rate would hold up the first picture. A frame that FFmpeg kept from probing would be given back
# to the driver after the camera is closed.
_PROBING = {"fpsprobesize": "0", "fflags": "+nobuffer"}
_MOST_SILENT = 2  # cameras that are waited for in vain before the search ends
_OWN_OUTPUTS = ("OBS Virtual Camera", "Unity Video Capture", "stylecam")  # what --virtual-camera sends to

# Where every failure is reported as an I/O error, the message can only name the usual causes.
_USUAL_CAUSES = {
    "avfoundation": "allow your terminal in System Settings > Privacy & Security > Camera, and close programs using it",
    "dshow": "close programs using it, and allow desktop apps in Settings > Privacy & security > Camera",
}


class _NotACameraError(StylecamError):
    """Linux also lists codecs and cameras' metadata as video devices."""


class _BrokenError(_NotACameraError):
    """It offers pictures and then cannot stream them, as do the dozens of raw nodes of a laptop's image processor."""


class _SilentError(StylecamError):
    """It starts to stream, and no frame comes."""


def is_camera_address(name: str) -> bool:
    """Whether `name` is a number or a device, and so cannot mean a file."""
    return name.isdecimal() or re.match(r"/dev/(video\d|v4l/)", name) is not None


def find_camera(name: str) -> InputDevice | None:
    if is_camera_address(name) and not name.isdecimal():
        return InputDevice(0, name, name, "v4l2")
    return devices.pick(devices.list_cameras(), name)


def describe_cameras() -> str:
    return devices.describe(devices.list_cameras(), "camera")


def open_camera(name: str, box: Box | None = None) -> VideoSource:
    """Open the camera with this number, device path or name."""
    device = find_camera(name)
    if device is None:
        raise StylecamError(f"camera {name}: no such camera ({describe_cameras()})")
    return _open(device, box)


def has_camera() -> bool:
    """Whether there may be one. None is opened to find out."""
    return any(device.name not in _OWN_OUTPUTS for device in devices.list_cameras())


def open_default_camera(box: Box | None = None, tell: Callable[[str], None] = lambda news: None) -> VideoSource | None:
    """The first camera that gives a picture, or None if there is none. `tell` hears of those that should have.

    One that is busy or forbidden is an error, since the next might show what the user does not expect.
    """
    silent: list[StylecamError] = []
    broken: list[StylecamError] = []
    for device in devices.list_cameras():
        if device.name in _OWN_OUTPUTS or len(silent) == _MOST_SILENT:
            continue
        try:
            camera = _open(device, box)
        except _SilentError as error:
            silent.append(error)
        except _BrokenError as error:
            broken.append(error)
        except _NotACameraError:
            continue
        else:
            for each in silent:
                tell(f"{each}; using {camera.name} instead")
            return camera
    if silent:
        raise silent[0]
    if broken:
        more = f", nor can {len(broken) - 1} more" * (len(broken) > 1)
        tell(f"{broken[0]}{more}; a camera that needs libcamera, such as Intel's IPU6, cannot be read directly")
    return None


def _open(device: InputDevice, box: Box | None) -> VideoSource:
    name = f"camera {device.address if device.driver == 'v4l2' else device.name}"
    box = box and box.on_camera
    for mode in _modes(device.driver, box):
        opening = partial(av.open, device.address, format=device.driver, container_options=_PROBING | mode)
        try:
            thread = CameraThread(device, opening, PATIENCE)  # it waits for a first frame
        except av.FFmpegError as error:
            failure = error
            if error.errno in (errno.EBUSY, errno.EACCES, errno.EPERM, errno.ENOENT):
                break  # no other mode would fare better
        except TimeoutError:
            advice = _USUAL_CAUSES.get(device.driver, "check its shutter or switch, or plug it in again")
            raise _SilentError(f"{stalled(name)}: {advice}") from None
        else:
            reopen = partial(_reopen, device, _namesakes(device), box)
            return VideoSource(thread.container, name, Kind.CAMERA, box, reopen, thread)
    raise _explain(failure, device, name)


def _namesakes(device: InputDevice) -> list[InputDevice]:
    return [each for each in devices.list_cameras() if each.name == device.name]


def _reopen(device: InputDevice, before: list[InputDevice], box: Box | None) -> VideoSource:
    """Numbers shift when a camera is unplugged, so it is sought by name. Its twin is not taken for it."""
    found = _namesakes(device) if before else [device]  # one that was named by its path is not listed so
    others = {each.address for each in before} - {device.address}
    if len(found) >= len(before):
        for each in sorted(found, key=lambda each: (each.address != device.address, each.address in others)):
            with suppress(_NotACameraError):
                return _open(each, box)
    raise StylecamError(f"camera {device.name}: not connected")


def _modes(driver: str, box: Box | None) -> Iterator[dict[str, str]]:
    """Options to try, best first: the smallest size that fills the box, at full rate."""
    filling = [size for size in WEBCAM_SIZES if box is None or size[0] >= box.size[0] or size[1] >= box.size[1]]
    sizes = filling + [size for size in reversed(WEBCAM_SIZES) if size not in filling]
    modes = [{"video_size": f"{width}x{height}", "framerate": _RATE} for width, height in sizes]
    if driver == "v4l2":  # the driver picks the nearest size itself; uncompressed, USB 2 cannot carry 720p at full rate
        yield {**modes[0], "framerate": _FAST_RATE, "input_format": "mjpeg"}  # and the nearest rate
        yield modes[0]
        yield {}
    elif driver == "avfoundation":
        yield {**modes[0], "framerate": _FAST_RATE, "pixel_format": "nv12"}
        unsized: list[dict[str, str]] = [{}]  # it then takes the last that the camera lists, usually the largest
        for sized in (modes, unsized):
            for rate in (_RATE, *_OTHER_RATES):
                yield from ({**mode, "framerate": rate, "pixel_format": "nv12"} for mode in sized)
    else:  # PyAV cannot ask DirectShow for a codec, but a size and a rate select MJPG where only it has them
        fast = {**modes[0], "framerate": _FAST_RATE}
        any_rate = [{"video_size": mode["video_size"]} for mode in modes]
        # The usual buffer is smaller than one frame of 1080p, and what does not fit is dropped.
        yield from ({**mode, "rtbufsize": "64M"} for mode in (fast, *modes, *any_rate, {}))


def _explain(error: av.FFmpegError, device: InputDevice, name: str) -> StylecamError:
    if error.errno == errno.EBUSY:
        return StylecamError(f"{name}: busy: another program is using it")
    if device.driver in _USUAL_CAUSES:
        return StylecamError(f"{name}: busy or not permitted: {_USUAL_CAUSES[device.driver]}")
    if error.errno in (errno.EACCES, errno.EPERM):
        return StylecamError(f"{name}: no permission: join the group that owns it, usually 'video', and log in again")
    if not Path(device.address).exists():
        return _NotACameraError(f"{name}: no such camera ({describe_cameras()})")
    if error.errno in (errno.ENODEV, errno.ENOTTY, errno.EINVAL):
        return _NotACameraError(f"{name}: this device does not capture video")
    return _BrokenError(f"{name}: cannot be opened: {reason(error)}")
