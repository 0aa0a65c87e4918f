"""From what the user gives as a painting, to its file."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path

from stylecam.errors import StylecamError
from stylecam.media.files import is_address
from stylecam.style import collection
from stylecam.style.builtin import PAINTINGS, built_in_name


def file_for(text: str, tell: Callable[[str], None]) -> Path:
    """A path comes first, then an address, a built-in painting, and one that has been kept."""
    path = Path(text)
    if is_address(text):
        from stylecam.style.web import downloaded  # few runs need the libraries for HTTP

        return downloaded(text, tell)
    if path.is_file():
        return path
    if name := built_in_name(text):
        return PAINTINGS[name].path
    if name := collection.kept_name(text):
        return collection.kept_paintings()[name].path
    if not path.exists() and not path.suffix and path.name == text:
        raise StylecamError(f"{text}: no such file or built-in painting (built in: {', '.join(PAINTINGS)})")
    return path
