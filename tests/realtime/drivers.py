"""A virtual camera's driver for a machine that has none, registered with pyvirtualcam as any other would be."""

from collections import deque

import pytest


class Driver:
    """The only back end. It keeps the last `frames` that it was sent, and counts all in `sent`."""

    def __init__(self, monkeypatch, device="Test Camera", name="test"):
        pyvirtualcam = pytest.importorskip("pyvirtualcam")
        monkeypatch.setattr(pyvirtualcam.camera, "BACKENDS", {})
        pyvirtualcam.register_backend(name, self._open)
        self.frames = deque(maxlen=300)
        self.sent = 0
        self.asked, self.busy = [], set()  # devices
        self.mode = None  # width, height and rate while it is open
        self.failure = None  # with which opening and sending fail
        self._device = device

    def _open(self, *, width, height, fps, fourcc, device):
        self._check()
        self.asked.append(device)
        if device in self.busy:
            raise RuntimeError(f"{device} is not a video output device")
        self.mode = width, height, fps
        return self

    def _check(self):
        if self.failure:
            raise RuntimeError(self.failure)

    def send(self, frame):
        self._check()
        self.frames.append(frame.reshape(self.mode[1], self.mode[0], 3))
        self.sent += 1

    def device(self):
        return self._device

    def close(self):
        self.mode = None
