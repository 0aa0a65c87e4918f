"""Loading the native libraries that come in wheels, and saying what the system lacks if one does not load."""

from __future__ import annotations

import ctypes
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module

from stylecam.errors import StylecamError
from stylecam.system.quiet import native_logs_hidden

SYSTEM: str = sys.platform
_VISUAL_CPP = "install the Microsoft Visual C++ Redistributable: `winget install Microsoft.VCRedist.2015+.x64`"
# What the wheels of MediaPipe, Numba and ONNX Runtime link to and do not bring
_WINDOWS_NEEDS = {
    "msvcp140.dll": _VISUAL_CPP,
    "msvcp140_1.dll": _VISUAL_CPP,
    "concrt140.dll": _VISUAL_CPP,
    "mfplat.dll": "on an N edition, add the Media Feature Pack under Settings > Optional features",
}


def import_quietly(*names: str) -> None:
    """On macOS, OpenCV bundles FFmpeg and SDL, as PyAV and pygame do, and the loader warns of each class in both.

    Each library uses its own copy, so the warnings are harmless. Elsewhere the imports are left until they are needed.
    """
    if SYSTEM == "darwin":
        with native_logs_hidden():
            for name in names:
                import_module(name)


@contextmanager
def explaining_imports() -> Iterator[None]:
    """Within the block, a library that does not load for want of one of the system's is a `StylecamError`."""
    try:
        yield
    except ImportError as error:
        if remedy := remedy_for(error):
            raise StylecamError(remedy) from error
        raise


def remedy_for(error: ImportError) -> str | None:
    if missing := re.match(r"(lib\S+): cannot open shared object", str(error)):  # pip's OpenCV wants a desktop's
        return f"the system lacks {missing[1]}; on Debian or Ubuntu: apt-get install libgl1 libglib2.0-0"
    if "DLL load failed" not in str(error):
        return None
    for name, remedy in _WINDOWS_NEEDS.items():
        try:
            ctypes.CDLL(name)
        except OSError:
            return f"Windows lacks {name}; {remedy}"
    return f"{error} The Visual C++ runtime may be too old; {_VISUAL_CPP}"
