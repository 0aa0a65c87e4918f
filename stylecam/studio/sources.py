"""What the studio may paint live. A page chooses among these by key, and can name no file or address."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path, PurePath

from stylecam.errors import StylecamError
from stylecam.media import devices
from stylecam.media.cameras import open_camera, open_default_camera
from stylecam.media.opening import open_file, open_source
from stylecam.media.pixels import Box
from stylecam.media.source import Kind, LiveSource
from stylecam.studio.browser_camera import BrowserCamera
from stylecam.style.builtin import SAMPLE

GIVEN, BROWSER, SAMPLE_CLIP, CAMERA = "given", "browser", "sample", "camera:"  # a camera's key goes on with its name


class Sources:
    """`given` is the command line's source. It is tried at once, so that a bad one is reported there."""

    def __init__(self, given: str | None, box: Box) -> None:
        self.box, self.browser = box, BrowserCamera(box)
        self._starts_in_browser = given is not None and given.lower() == BROWSER and not Path(given).is_file()
        self._given = given = None if self._starts_in_browser else given
        self._given_label: dict[str, str] = {}
        self._cameras: list[devices.InputDevice] = []
        self._own_device: str | None = None
        if given is not None:
            source = open_source(given, box)
            source.close()
            self._given_label[GIVEN] = PurePath(source.name).name if source.kind is Kind.FILE else source.name
        self.refresh()

    @property
    def labels(self) -> dict[str, str]:
        """By key. Linux lists most cameras twice under one name, and the first is the one with the picture."""
        cameras = {CAMERA + each.name: each.name for each in self._cameras if not self._is_own(each)}
        return self._given_label | cameras | {BROWSER: "Browser camera", SAMPLE_CLIP: "Sample clip"}

    def refresh(self) -> None:
        self._cameras = devices.list_cameras()

    def leave_out(self, device: str) -> None:
        """The virtual camera's, which would feed the picture back into itself."""
        self._own_device = device

    def check(self, key: object) -> str:
        if not isinstance(key, str) or key not in self.labels:
            raise StylecamError("there is no such camera; it may have been unplugged")
        return key

    def first_choice(self, camera: str) -> str | None:
        """The key to start with, given the remembered camera's name. None stands for any camera."""
        if self._starts_in_browser or (camera == BROWSER and self._given is None):
            return BROWSER
        return next((key for key in (GIVEN, CAMERA + camera) if key in self.labels), None)

    def open(self, key: str | None, tell: Callable[[str], None], is_moot: Callable[[], bool]) -> tuple[str, LiveSource]:
        """The source and its key. For None that is the first camera or, with none, the sample.

        The browser's is waited for, unless that `is_moot`.
        """
        self.refresh()
        if key == BROWSER:
            return key, self.browser.open(is_moot)
        if key == GIVEN and self._given:
            return key, open_source(self._given, self.box)
        if key and key.startswith(CAMERA):
            name = key.removeprefix(CAMERA)
            if (device := next((each for each in self._cameras if each.name == name), None)) is None:
                raise StylecamError(f"camera {name}: it is not plugged in")
            return key, open_camera(str(device.number), self.box)
        if key is None and (source := open_default_camera(self.box, tell)):
            for device in self._cameras:
                if source.name in (f"camera {device.address}", f"camera {device.name}") and not self._is_own(device):
                    return CAMERA + device.name, source
            source.close()
        return SAMPLE_CLIP, open_file(SAMPLE, self.box)

    def _is_own(self, device: devices.InputDevice) -> bool:
        return self._own_device in (device.address, device.name)
