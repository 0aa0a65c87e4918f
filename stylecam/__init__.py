"""Repaints you, live from the webcam, in one painting's own brushwork.

The names in `__all__` are the whole public API. Every submodule is private and may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from stylecam.errors import StylecamError
from stylecam.system.libraries import import_quietly

if TYPE_CHECKING:
    from stylecam.offline.dataset.api import stylize_dataset
    from stylecam.offline.still import stylize
    from stylecam.offline.video.api import stylize_video
    from stylecam.realtime.painter import Painter
    from stylecam.style import Style

__all__ = ["Painter", "Style", "StylecamError", "stylize", "stylize_dataset", "stylize_video"]
_HOMES = {
    "Painter": "stylecam.realtime.painter",
    "Style": "stylecam.style",
    "stylize": "stylecam.offline.still",
    "stylize_dataset": "stylecam.offline.dataset.api",
    "stylize_video": "stylecam.offline.video.api",
}


def __getattr__(name: str) -> object:
    # The engine takes seconds to import, which `stylecam --help` should not wait for.
    if name not in _HOMES:
        raise AttributeError(f"module 'stylecam' has no attribute {name!r}")
    import_quietly("av", "cv2")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return __all__
