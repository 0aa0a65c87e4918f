"""Reading the JSON files that people edit by hand. Each is an object with a "version"."""

from __future__ import annotations

import json
import unicodedata
from typing import Any

from stylecam.errors import StylecamError


class NewerVersionError(StylecamError):
    """The file may be sound, and must be left as it is."""


def versioned_entries(content: bytes, newest: int) -> dict[str, Any]:
    """The object in a file of version 1 to `newest`. Errors leave it to the caller to name the file."""
    try:
        entries = json.loads(content)  # which knows UTF-16 and byte-order marks
    except json.JSONDecodeError as error:
        raise StylecamError(f"not valid JSON at line {error.lineno}, column {error.colno}: {error.msg}") from None
    except (ValueError, RecursionError):
        raise StylecamError("not JSON text in UTF-8 or UTF-16") from None
    version = entries.get("version") if isinstance(entries, dict) else None
    if not isinstance(version, int | float) or isinstance(version, bool) or not version >= 1:
        raise StylecamError(f'must be a JSON object with "version": {newest}')
    if version > newest:
        raise NewerVersionError(f"is of version {version}, which needs a newer stylecam")
    return entries


def spellings(name: str) -> list[str]:
    """A typed file name, as it may be stored: an accent is one character or, as on a Mac, two."""
    return [name, *(unicodedata.normalize(form, name) for form in ("NFC", "NFD"))]
