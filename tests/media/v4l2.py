"""Cameras behind FFmpeg's real Video4Linux reader, in a process that has `v4l2_driver.cpp` preloaded."""

import os
import shutil
import struct
import subprocess
import sys
from pathlib import Path

import pytest

SIZE = 320, 240
_BYTES_A_PIXEL = {"YUYV": 2, "RGB3": 3}
_PRELUDE = """
import sys
from pathlib import Path
from stylecam.media import cameras, devices, source
devices.DEVICE_FOLDER = devices.NAME_FOLDER = Path("dev")
cameras.PATIENCE = source.PATIENCE = 2
"""
COMMAND = "from stylecam.cli import main; main(sys.argv[1:])"


def built_driver(folder):
    if sys.platform != "linux" or not shutil.which("g++"):
        pytest.skip("needs Linux and g++")
    library = folder / "v4l2_driver.so"
    subprocess.run(["g++", "-shared", "-fPIC", "-o", library, Path(__file__).with_name("v4l2_driver.cpp")], check=True)
    return library


class Machine:
    def __init__(self, driver, folder):
        self.folder = folder
        (folder / "dev").mkdir()
        self._environment = {name: value for name, value in os.environ.items() if "DISPLAY" not in name} | {
            "LD_PRELOAD": str(driver),
            "MALLOC_PERTURB_": "165",  # freed memory is spoilt, so that its use shows
            "PYTHONPATH": str(Path(__file__).parents[2]),
        }

    def plug(self, number, pixels="YUYV", start_error=0, frames=-1, frame_error=0):
        """`v4l2_driver.cpp` explains the faults."""
        frame_bytes = SIZE[0] * SIZE[1] * _BYTES_A_PIXEL[pixels]
        with (self.folder / f"dev/video{number}").open("wb") as node:
            node.write(
                struct.pack("8s4s6i", b"webcam", pixels.encode(), *SIZE, frame_bytes, start_error, frames, frame_error)
            )
            node.truncate(9 << 20)

    def run(self, code, *arguments):
        command = [sys.executable, "-c", _PRELUDE + code, *arguments]
        return subprocess.run(
            command, cwd=self.folder, env=self._environment, capture_output=True, text=True, timeout=300
        )
