"""A virtual X screen, with a keyboard."""

import os
import shutil
import subprocess
from contextlib import contextmanager

import numpy as np
import pytest
from PIL import ImageGrab

from tests.realtime.fakes import wait_until


class Desktop:
    def __init__(self, display):
        self.display = display
        self.environment = {
            name: value for name, value in os.environ.items() if not name.startswith(("SDL_", "WAYLAND"))
        }
        self.environment["DISPLAY"] = display
        self._window = None

    def find_window(self, seconds=30):
        self._window = wait_until(lambda: self._xdotool("search", "--onlyvisible", "--class", "^stylecam$"), seconds)
        self._xdotool("windowfocus", "--sync", self._window)

    def press(self, *keys):
        self._xdotool("key", *keys)

    def hide(self):
        self._xdotool("windowunmap", "--sync", self._window)

    def show(self):
        self._xdotool("windowmap", "--sync", self._window)

    def resize(self, width, height):
        self._xdotool("windowmove", self._window, "0", "0", "windowsize", self._window, str(width), str(height))

    def screenshot(self):
        """The window's pixels."""
        lines = self._xdotool("getwindowgeometry", "--shell", self._window).split()
        place = {name: int(value) for name, value in (line.split("=") for line in lines)}
        screen = np.asarray(ImageGrab.grab(xdisplay=self.display).convert("RGB"))
        return screen[place["Y"] :, place["X"] :][: place["HEIGHT"], : place["WIDTH"]]

    def _xdotool(self, *arguments):
        done = subprocess.run(["xdotool", *arguments], env=self.environment, capture_output=True, text=True, timeout=30)
        return done.stdout.strip()


@contextmanager
def virtual_desktop():
    for program in ("Xvfb", "xdotool"):
        if not shutil.which(program):
            pytest.skip(f"{program} is not installed")
    command = ["Xvfb", "-displayfd", "1", "-screen", "0", "1280x800x24", "-nolisten", "tcp", "-noreset"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as server:
        try:
            yield Desktop(f":{server.stdout.readline().strip()}")
        finally:
            server.terminate()
