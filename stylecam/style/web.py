"""A painting at an http(s) address. A copy is kept, which serves while it is unchanged and when the server fails."""

from __future__ import annotations

import json
import re
from collections.abc import Callable
from contextlib import suppress
from http import HTTPStatus
from pathlib import Path, PurePosixPath
from urllib.parse import unquote, urlsplit

from stylecam.errors import StylecamError
from stylecam.media.downloads import Download, StatusError, download
from stylecam.media.files import cache_folder, digest_of, make_folder, replacing
from stylecam.media.images import READ_ENDINGS, read_image_with_alpha

_MOST_BYTES, _SECONDS = 100 * 10**6, 180
_LONGEST_STEM = 50
_THUMBNAIL = re.compile(r"(.+/wikipedia/[^/]+/thumb/.+[/-])([0-9]{1,5})(px-[^/]+)")
_WIDTHS = (20, 40, 60, 120, 250, 330, 500, 960, 1280, 1920, 3840)  # the only ones that Wikimedia now serves


def downloaded(address: str, tell: Callable[[str], None]) -> Path:
    """The server is asked each time, since it may have changed. Messages leave out the query: it may hold a secret."""
    address = address.strip()
    who = re.sub(r"(?<=//)[^/]*@|[?#].*", "", address)
    note = cache_folder() / "addresses-v1" / f"{digest_of([ascii(address).encode()])[:32]}.json"
    copy, tag = _noted(note, address)
    try:
        content, tag = _fetched(address, who, tag)
        _check(content, who)
    except StylecamError as error:
        if copy is None:
            raise
        if not (isinstance(error, StatusError) and error.status == HTTPStatus.NOT_MODIFIED):
            tell(f"{error}; using the copy that was fetched before")
        return copy
    digest = digest_of([content])[:32]
    _write(path := _place(address, digest), content)
    _write(note, json.dumps({"digest": digest, "tag": tag}).encode())
    return path


def _noted(note: Path, address: str) -> tuple[Path | None, str]:
    """The copy and its tag, if it is whole."""
    with suppress(OSError, ValueError, LookupError, TypeError):
        entries = json.loads(note.read_bytes())
        if digest_of([(copy := _place(address, entries["digest"])).read_bytes()])[:32] == entries["digest"]:
            return copy, str(entries["tag"])
    return None, ""


def _fetched(address: str, who: str, tag: str) -> Download:
    """Older pages link to Wikimedia's pictures at widths that it refuses, so the nearest on either side are tried."""
    others = []
    if found := _THUMBNAIL.fullmatch(address):
        wider, narrower = [n for n in _WIDTHS if n > int(found[2])], [n for n in _WIDTHS if n < int(found[2])]
        others = [f"{found[1]}{width}{found[3]}" for width in wider[:1] + narrower[-1:]]
    while True:
        try:
            return download(address, who, most_bytes=_MOST_BYTES, seconds=_SECONDS, unless_tag=tag)
        except StatusError as error:
            if error.status != HTTPStatus.BAD_REQUEST or not others:
                raise
            address = others.pop(0)


def _check(content: bytes, who: str) -> None:
    if content.lstrip()[:1] == b"<":
        raise StylecamError(f"{who}: is a web page, not a picture. Right-click the picture, and copy its address")
    try:
        read_image_with_alpha("download", content)
    except StylecamError as error:
        raise StylecamError(who + str(error).removeprefix("download")) from None


def _place(address: str, digest: str) -> Path:
    named = PurePosixPath(unquote(urlsplit(address).path))
    stem = re.sub(r"[^\w-]+", "-", named.stem)[:_LONGEST_STEM].strip("-") or "painting"
    return (
        cache_folder() / "downloads" / digest / (stem + (named.suffix if named.suffix.lower() in READ_ENDINGS else ""))
    )


def _write(path: Path, content: bytes) -> None:
    make_folder(path.parent)
    with replacing(path) as draft:
        draft.write_bytes(content)
