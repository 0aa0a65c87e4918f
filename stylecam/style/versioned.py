"""Reading the JSON files that people edit by hand, with comments and trailing commas. Each has a "version"."""

from __future__ import annotations

import json
import re
import unicodedata
from typing import Any

from stylecam.errors import StylecamError

# Each pattern matches strings too, so that what is inside one is passed over.
_STRING = r'(?P<string>"(?:\\.|[^"\\\r\n])*")'
_COMMENT = re.compile(_STRING + r"|(?://|#)[^\r\n]*|/\*[\s\S]*?\*/")
_TRAILING_COMMA = re.compile(_STRING + r"|,(?=\s*[]}])")


class NewerVersionError(StylecamError):
    """The file may be sound, and must be left as it is."""


def versioned_entries(content: bytes, newest: int) -> dict[str, Any]:
    """The object in a file of version 1 to `newest`. Errors leave it to the caller to name the file."""
    try:
        entries = json.loads(_plain(content.decode(json.detect_encoding(content), "surrogatepass")))
    except json.JSONDecodeError as error:
        raise StylecamError(f"not valid JSON at line {error.lineno}, column {error.colno}: {error.msg}") from None
    except (ValueError, RecursionError):
        raise StylecamError("not JSON text in UTF-8 or UTF-16") from None
    version = unquoted(entries.get("version")) if isinstance(entries, dict) else None
    if not isinstance(version, int | float) or isinstance(version, bool) or not version >= 1:
        raise StylecamError(f'must be a JSON object with "version": {newest}')
    if version > newest:
        raise NewerVersionError(f"is of version {version}, which needs a newer stylecam")
    return entries


def unquoted(value: object) -> object:
    """For where a number belongs: one that was put in quotes is read, and anything else comes back as it is."""
    if isinstance(value, str) and re.fullmatch(r"\s*-?[0-9]{1,9}(\.[0-9]+)?\s*", value):
        return float(value) if "." in value else int(value)
    return value


def _plain(text: str) -> str:
    """Comments and trailing commas become spaces, so that a fault keeps its line and column."""
    for pattern in (_COMMENT, _TRAILING_COMMA):
        text = pattern.sub(lambda found: found["string"] or re.sub(r"[^\r\n]", " ", found[0]), text)
    return text


def spellings(name: str) -> list[str]:
    """A typed file name, as it may be stored: an accent is one character or, as on a Mac, two.

    Stray spaces, and those that do not break, are tried last.
    """
    typed = name, " ".join(name.split()) or name
    return [name, *(unicodedata.normalize(form, each) for each in typed for form in ("NFC", "NFD"))]
