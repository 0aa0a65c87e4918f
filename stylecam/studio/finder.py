"""The museum, as the page may ask it. The page names only numbers that a search has given, and never an address."""

from __future__ import annotations

import threading
from collections.abc import Mapping
from typing import Any

from stylecam.errors import StylecamError
from stylecam.studio import previews
from stylecam.style import museum

_REMEMBERED, _MOST_PAGES, _LONGEST_WORDS = 2000, 10_000, 200


class Finder:
    def __init__(self) -> None:
        self._found: dict[int, museum.Work] = {}
        self._lock = threading.Lock()

    def search(self, asked: Mapping[str, object]) -> dict[str, Any]:
        words, kind, page = asked.get("words"), asked.get("kind"), asked.get("page", 1)
        if not isinstance(words, str) or len(words) > _LONGEST_WORDS or not all(map(str.isprintable, words.split())):
            raise StylecamError(f"a search is at most {_LONGEST_WORDS} letters of text")
        if not (isinstance(kind, str) and kind in museum.KINDS and isinstance(page, int) and 1 <= page <= _MOST_PAGES):
            raise StylecamError("there is no such kind or page of results")
        works, has_more = museum.search(words, kind, page)
        with self._lock:
            self._found = dict(list(self._found.items())[-_REMEMBERED:]) | {each.number: each for each in works}
        shown = ("number", "title", "artist", "year")
        return {"works": [{name: getattr(each, name) for name in shown} for each in works], "more": has_more}

    def preview(self, number: int) -> bytes:
        """Made anew, so that nothing that the museum sent reaches the browser."""
        work = self._work(number)
        return previews.thumbnail_from(museum.preview_of(work), work.title)

    def take(self, number: int) -> str:
        return museum.take(self._work(number))

    def _work(self, number: int) -> museum.Work:
        if (work := self._found.get(number)) is None:
            raise StylecamError("that painting is not among the results; search again")
        return work
