"""Public-domain paintings from the Cleveland Museum of Art's open access API."""

from __future__ import annotations

import json
import re
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, NamedTuple
from urllib.parse import urlencode, urlsplit

from stylecam.errors import StylecamError
from stylecam.media.downloads import StatusError, download
from stylecam.style import collection
from stylecam.style.collection import one_line

NAME = "the Cleveland Museum of Art"
API = "https://openaccess-api.clevelandart.org/api/artworks/"
ORIGINS = ("https://openaccess-api.clevelandart.org", "https://openaccess-cdn.clevelandart.org")
PAGE = 24  # results
# The museum has more pots and coins than pictures, and a search can ask for only one of its types.
KINDS = {"paintings": "Painting", "drawings": "Drawing", "prints": "Print", "all": ""}
READY = {  # a search's words, and its kind
    "portraits": ("portrait", "paintings"),
    "landscapes": ("landscape", "paintings"),
    "watercolours": ("watercolor", "drawings"),
    "pastels": ("pastel", "drawings"),
    "prints": ("", "prints"),
    "woodblocks": ("color woodblock", "prints"),
}
_FIELDS = "id,title,creators,culture,creation_date,creditline,share_license_status,images"
_LISTING: dict[str, Any] = {"most_bytes": 4 * 10**6, "seconds": 20}
_PREVIEW = {"most_bytes": 5 * 10**6, "seconds": 30}
_PICTURE = {"most_bytes": 60 * 10**6, "seconds": 180}


@dataclass(frozen=True)
class Work:
    number: int
    title: str
    artist: str
    year: str
    credit: str
    preview: str  # the address of the "web" image, which is too small to paint with
    picture: str  # of the "print" one; empty if there is none, or it is not public domain


class Results(NamedTuple):
    works: list[Work]
    has_more: bool


def search(words: str, kind: str | None = None, page: int = 1) -> Results:
    """One request. With no `kind`, the `words` may name a ready search; otherwise they are sought among paintings."""
    words = " ".join(words.split())
    if kind is None:
        words, kind = READY.get(words.lower().replace("color", "colour"), (words, "paintings"))
    query = {"q": words, "type": KINDS[kind], "cc0": 1, "has_image": 1, "limit": PAGE, "skip": (page - 1) * PAGE}
    answer = _asked(
        "?" + urlencode({name: value for name, value in query.items() if value != ""} | {"fields": _FIELDS})
    )
    records, total = answer.get("data"), _within(answer, "info", "total")
    if not isinstance(records, list):
        raise _unreadable()
    works = [work for each in records[:PAGE] if (work := _work(each)) and work.picture]
    return Results(works, total > page * PAGE if isinstance(total, int) else len(records) >= PAGE)


def look_up(key: str) -> Work:
    """By its number, or by the accession number that the museum's own pages show."""
    if not re.fullmatch(r"[0-9][0-9A-Za-z.-]{0,30}", key := key.strip()):
        raise StylecamError(f"{key}: is not the number of a painting; `stylecam styles --search WORDS` lists some")
    try:
        work = _work(_asked(key).get("data"))
    except StatusError as error:
        if error.status != 404:
            raise
        work = None
    if work is None:
        raise StylecamError(f"{key}: {NAME} has no work of that number")
    return work


def preview_of(work: Work) -> bytes:
    return _image(work, work.preview, _PREVIEW)


def take(work: Work) -> str:
    """Keep it in the user's collection, unless it is there already. Returns its name."""
    from stylecam.media.images import read_image_with_alpha

    if name := collection.kept_name(str(work.number)):
        return name
    picture = _image(work, work.picture, _PICTURE)
    read_image_with_alpha(f"{NAME}'s picture of {work.title}", picture)
    return collection.keep(
        work.number, picture, title=work.title, artist=work.artist, year=work.year, credit=work.credit
    )


def _image(work: Work, address: str, limits: dict[str, Any]) -> bytes:
    try:
        if address:
            return download(address, NAME, allowed=_is_the_museums, **limits).content
    except StatusError as error:
        if error.status not in (403, 404, 410):
            raise
    raise StylecamError(f"{work.title}: {NAME} has no public-domain picture of it that is large enough")


def _is_the_museums(address: str) -> bool:
    parts = urlsplit(address)
    return f"{parts.scheme}://{parts.netloc}".lower() in ORIGINS


def _asked(ending: str) -> dict[str, Any]:
    content = download(API + ending, NAME, allowed=_is_the_museums, **_LISTING).content
    with suppress(ValueError, RecursionError):
        if isinstance(answer := json.loads(content), dict):
            return answer
    raise _unreadable()


def _unreadable() -> StylecamError:
    return StylecamError(f"{NAME}: its answer could not be read. A network's sign-in page may be in the way")


def _work(record: object) -> Work | None:
    """Any field but the number may be missing or null."""

    def text(*path: str | int) -> str:
        return one_line(_within(record, *path))

    if not re.fullmatch("[0-9]{1,12}", text("id")):
        return None
    preview, picture = (text("images", size, "url") for size in ("web", "print"))
    artist = _artists(_within(record, "creators")) or text("culture", 0) or "Unknown artist"
    credit = ", ".join(filter(None, ("The Cleveland Museum of Art", text("creditline"), "CC0")))
    is_free = text("share_license_status") == "CC0"
    return Work(
        int(text("id")), text("title") or "Untitled", artist, text("creation_date"), credit, preview, picture * is_free
    )


def _artists(creators: object) -> str:
    """The first, and any others who made it or whom it follows, as "Marcantonio Raimondi, after Raphael"."""
    names: list[str] = []
    for creator in creators if isinstance(creators, list) else []:
        name, qualifier, role = (one_line(_within(creator, each)) for each in ("description", "qualifier", "role"))
        name = name.partition(" (")[0]
        if not name or _within(creator, "use_in_caption") is False or (names and not qualifier and role != "artist"):
            continue
        if qualifier.casefold() not in name.casefold():
            name = f"{name} {qualifier}" if qualifier.casefold().startswith("and ") else f"{qualifier} {name}"
        names.append(name)
    return one_line(", ".join(names))


def _within(value: Any, *path: str | int) -> object:  # noqa: ANN401
    try:
        for step in path:
            value = value[step]
    except (LookupError, TypeError):
        return None
    return value
