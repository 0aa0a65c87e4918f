"""From what the user gives as a painting, to its file."""

from __future__ import annotations

import hashlib
import re
from pathlib import Path, PurePosixPath
from urllib.parse import unquote, urlsplit

from stylecam.errors import StylecamError
from stylecam.media.downloads import download, is_address
from stylecam.media.files import cache_folder, make_folder, replacing
from stylecam.media.images import READ_ENDINGS, read_image_with_alpha
from stylecam.style import collection
from stylecam.style.builtin import PAINTINGS, built_in_name

_MOST_BYTES, _SECONDS = 100 * 10**6, 180
_LONGEST_STEM = 50


def file_for(text: str) -> Path:
    """A path comes first, then an address, a built-in painting, and one that has been kept."""
    path = Path(text)
    if is_address(text):
        return _downloaded(text)
    if path.is_file():
        return path
    if name := built_in_name(text):
        return PAINTINGS[name].path
    if name := collection.kept_name(text):
        return collection.kept_paintings()[name].path
    if not path.exists() and not path.suffix and path.name == text:
        raise StylecamError(f"{text}: no such file or built-in painting (built in: {', '.join(PAINTINGS)})")
    return path


def _downloaded(address: str) -> Path:
    """It is fetched each time, since it may have changed. Errors leave out the query, which may hold a secret."""
    who = re.sub(r"(?<=//)[^/]*@|[?#].*", "", address.strip())
    content = download(address, who, most_bytes=_MOST_BYTES, seconds=_SECONDS)
    if content.lstrip()[:1] == b"<":
        raise StylecamError(f"{who}: is a web page, not a picture. Right-click the picture, and copy its address")
    try:
        read_image_with_alpha("download", content)
    except StylecamError as error:
        raise StylecamError(who + str(error).removeprefix("download")) from None
    named = PurePosixPath(unquote(urlsplit(address.strip()).path))
    stem = re.sub(r"[^\w-]+", "-", named.stem)[:_LONGEST_STEM].strip("-") or "painting"
    folder = cache_folder() / "downloads" / hashlib.sha256(content).hexdigest()[:32]
    make_folder(folder)
    path = folder / (stem + (named.suffix if named.suffix.lower() in READ_ENDINGS else ""))
    with replacing(path) as draft:
        draft.write_bytes(content)
    return path
