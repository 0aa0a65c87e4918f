"""One HTML page, with no script and nothing to fetch, by which to judge a dataset."""

from __future__ import annotations

import base64
from collections.abc import Iterable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from html import escape
from pathlib import Path

import numpy as np

from stylecam.errors import StylecamError
from stylecam.media.images import read_image
from stylecam.offline.dataset import items
from stylecam.offline.dataset.encoding import preview_file
from stylecam.offline.dataset.index import AT_RANDOM, WORST_FIRST, Index
from stylecam.offline.dataset.items import KEPT, Item
from stylecam.offline.dataset.layout import MANIFEST, PAINTED, PAIR, PHOTO, PREVIEW
from stylecam.offline.dataset.recipe import Recipe
from stylecam.system.cores import thread_count

_SAMPLE, _WORST, _SET_ASIDE = 24, 12, 12
_HEIGHT = 192
_MOST_READERS = 4  # each holds a whole pair
_SCORES = ("likeness", "face_offset", "figure", "stray")
_REASONS = {
    items.NO_FACE: "No face",
    items.SMALL_FACE: "Face too small",
    items.PADDED: "Too much padding",
    items.POOR_MATCH: "Poor match",
    items.DAMAGED: "Damaged, or not a picture",
    items.UNREADABLE: "Could not be read",
    items.CRASHED: "Crashed its worker",
    items.FAILED: "Failed",
}
_HEAD = """<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>stylecam dataset</title>
<style>
:root { color-scheme: light dark; font: 15px/1.4 system-ui, sans-serif }
body { max-width: 84rem; margin: 2rem auto; padding: 0 1rem }
h2 { margin: 2rem 0 0.5rem }
.tables { display: flex; flex-wrap: wrap; gap: 1rem 3rem; align-items: start }
caption, th { text-align: left; white-space: nowrap } caption { font-weight: 600 } th { font-weight: 400 }
td { padding-left: 1.5rem; text-align: right; font-variant-numeric: tabular-nums }
.items { display: grid; grid-template-columns: repeat(auto-fill, minmax(19rem, 1fr)); gap: 1rem }
figure { margin: 0 } img { display: block; max-width: 100%; max-height: 192px }
figcaption { font-size: 0.85rem; overflow-wrap: anywhere } small { display: block; font-size: inherit; opacity: 0.7 }
</style>
"""


def report(folder: Path, recipe: Recipe, index: Index) -> str:
    return "\n".join(_page(folder, recipe, index)) + "\n"


def _page(folder: Path, recipe: Recipe, index: Index) -> Iterator[str]:
    def gallery(title: str, note: str, shown: Iterable[Item]) -> str:
        with ThreadPoolExecutor(min(thread_count(), _MOST_READERS)) as readers:
            figures = "\n".join(readers.map(partial(_figure, folder, with_style=len(recipe.styles) > 1), shown))
        return f'<h2>{title}</h2>\n<p>{note}</p>\n<div class="items">\n{figures}\n</div>'

    counts = index.counts("status")
    kept, total = counts.get(KEPT, 0), sum(counts.values())
    reasons = {status: title for status, title in _REASONS.items() if status in counts}
    yield _HEAD
    yield f"<h1>{kept:,} of {total:,} pairs kept ({kept / max(1, total):.1%})</h1>"
    yield '<div class="tables">'
    yield _table("Outcome", {"Kept": kept} | {title: counts[status] for status, title in reasons.items()})
    yield _table("Kept, by split", index.counts("split", status=KEPT))
    yield _table("Kept, by style", index.counts("style", status=KEPT))
    yield _table("Kept, by likeness", index.counts("printf('%.1f', likeness)", status=KEPT))
    yield "</div>"
    if kept:
        yield gallery("Sample", "Kept pairs, picked at random.", index.items(AT_RANDOM, _SAMPLE, status=KEPT))
        worst = index.items(WORST_FIRST, _WORST, status=KEPT)
        yield gallery("Worst pairs", "The kept pairs that are least like their photographs.", worst)
    for status, title in reasons.items():
        note = f"{min(_SET_ASIDE, counts[status])} of {counts[status]:,}. All are listed in {MANIFEST}."
        yield gallery(f"Set aside: {title.lower()}", note, index.items(AT_RANDOM, _SET_ASIDE, status=status))
    yield "<h2>Settings</h2>"
    yield _table("", {name: str(value) for name, value in recipe.settings.items()})


def _table(caption: str, rows: Mapping[str, int | str]) -> str:
    cells = {name: escape(value) if isinstance(value, str) else f"{value:,}" for name, value in rows.items()}
    body = "".join(f"<tr><th>{escape(name)}</th><td>{cell}</td></tr>" for name, cell in cells.items())
    return f"<table><caption>{caption}</caption>{body}</table>"


def _figure(folder: Path, item: Item, *, with_style: bool) -> str:
    moment = "" if item.time is None else f" at {item.time:g} s"
    moment += f", variation {item.variation}" if item.variation else ""
    scores = [f"{name.replace('_', ' ')} {item.scores[name]:g}" for name in _SCORES if name in item.scores]
    facts = [item.style] * with_style + ([item.split, *scores] if item.status == KEPT else [item.detail])
    caption = f"<bdi>{escape(item.source)}</bdi>{moment}<small>{escape(' · '.join(facts))}</small>"
    return f"<figure>{_picture(folder, item)}<figcaption>{caption}</figcaption></figure>"


def _picture(folder: Path, item: Item) -> str:
    paths = [folder / item.files[role]["path"] for role in (PHOTO, PAINTED, PAIR, PREVIEW) if role in item.files]
    with suppress(StylecamError, ValueError):  # it has no picture, or somebody has spoilt one
        data = preview_file(np.hstack([read_image(path) for path in paths]), _HEIGHT)
        return f'<img alt="" src="data:image/jpeg;base64,{base64.b64encode(data).decode()}">'
    return ""
