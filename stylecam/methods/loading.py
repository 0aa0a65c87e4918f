"""Which kernels a method paints with, so that they can be loaded, or compiled, before they are needed."""

from __future__ import annotations

from stylecam.kernels.cpu.launch import Kernel, declared
from stylecam.kernels.device import family_of
from stylecam.methods.entry import Method
from stylecam.methods.table import PAINT_OVER, STROKES

_BEYOND_STROKES = {"bend", "last_pass", "offsets", "patches", "retouch", "synthesis"}  # modules and packages
_FINISHING = {"stamping", "shading", "matting"}  # a frame comes to these last: another process can be ahead of it


def kernels_for_keyframes() -> list[Kernel]:
    """Those that carry an artist's own. Call it once the video job has been imported."""
    return [each for each in declared() if family_of(each) == "offsets" or each.function.__module__.endswith("retouch")]


def kernels_for(method: Method = STROKES, *, painted_over: bool = False) -> list[Kernel]:
    """It imports the painter. For any but the default look, there may be more than it needs."""
    method = method if method.painter else PAINT_OVER if painted_over else STROKES
    method.painter_class()
    left_out = _BEYOND_STROKES if method.is_default_look else set()
    kernels = (each for each in declared() if left_out.isdisjoint(each.function.__module__.split(".")))
    return sorted(kernels, key=lambda each: _FINISHING.isdisjoint(each.function.__module__.split(".")))
