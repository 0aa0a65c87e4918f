"""What one run knows of its sources and items. It is a temporary database, so that memory does not grow with them."""

from __future__ import annotations

import json
import os
import sqlite3
from collections.abc import Iterable, Iterator
from pathlib import Path

from stylecam.offline.dataset.items import KEPT, Item
from stylecam.offline.dataset.sources import Source

_TABLES = """
PRAGMA journal_mode = OFF;
CREATE TABLE sources (name TEXT PRIMARY KEY, path BLOB);
CREATE TABLE spared (name TEXT PRIMARY KEY);
CREATE TABLE pending (name TEXT PRIMARY KEY, expected INTEGER);
CREATE TABLE items (
    source TEXT, sample INTEGER, variation INTEGER, style TEXT, split TEXT, status TEXT, method TEXT, edition INTEGER,
    likeness REAL, seed INTEGER, item TEXT, PRIMARY KEY (source, sample, variation, style)
);
CREATE TABLE files (path TEXT PRIMARY KEY);
"""
_GONE = "source NOT IN (SELECT name FROM sources) AND source NOT IN (SELECT name FROM spared)"
IN_ORDER = "source, sample, variation, style"
_THE_ITEM = f"({IN_ORDER}) = (?, ?, ?, ?)"
AT_RANDOM = f"seed, {IN_ORDER}"
WORST_FIRST = f"likeness, {IN_ORDER}"


class Index:
    def __init__(self) -> None:
        self._database = sqlite3.connect("")  # SQLite keeps it in a file of its own, which nothing outlives
        self._database.executescript(_TABLES)
        self._run = self._database.execute

    def close(self) -> None:
        self._database.close()

    def add_source(self, source: Source) -> None:
        self._run("INSERT OR IGNORE INTO sources VALUES (?, ?)", (source.name, os.fsencode(source.path)))

    def sources(self) -> Iterator[Source]:
        return (_source(*row) for row in self._run("SELECT name, path FROM sources ORDER BY name"))

    def add_pending(self, source: Source, expected: int) -> None:
        self._run("INSERT INTO pending VALUES (?, ?)", (source.name, expected))

    def pending(self) -> Iterator[tuple[Source, int]]:
        """The sources with work left, each with the number of items that it was expected to add."""
        rows = self._run("SELECT name, path, expected FROM pending JOIN sources USING (name) ORDER BY name")
        return ((_source(name, path), expected) for name, path, expected in rows)

    def spare(self, folder: str) -> int:
        """Count the sources of earlier items in `folder` as present, although it cannot be listed. Returns how many."""
        sparing = "INSERT OR IGNORE INTO spared SELECT source FROM items WHERE instr(source, ?) = 1"
        return self._run(sparing, (f"{folder}/",)).rowcount

    def count_gone(self) -> tuple[int, int]:
        """How many sources of items are no longer there, and of how many."""
        (gone,) = self._run(f"SELECT count(DISTINCT source) FROM items WHERE {_GONE}").fetchone()
        return gone, self._run("SELECT count(DISTINCT source) FROM items").fetchone()[0]

    def gone(self) -> Iterator[Item]:
        """The items of those sources. The index may be changed meanwhile."""
        self._run(f"CREATE TABLE gone AS SELECT item FROM items WHERE {_GONE} ORDER BY {IN_ORDER}")
        return (Item(**json.loads(text)) for (text,) in self._run("SELECT item FROM gone"))

    def add(self, item: Item) -> None:
        columns = item.split, item.status, item.method, item.edition, item.scores.get("likeness"), item.seed
        row = (*_key(item), *columns, json.dumps(vars(item)))
        self._run("INSERT OR REPLACE INTO items VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)", row)

    def forget(self, item: Item) -> None:
        self._run(f"DELETE FROM items WHERE {_THE_ITEM}", _key(item))

    def has(self, item: Item) -> bool:
        return bool(self._run(f"SELECT 1 FROM items WHERE {_THE_ITEM}", _key(item)).fetchone())

    def items(self, order: str = IN_ORDER, limit: int = -1, **where: str) -> Iterator[Item]:
        """Those whose source, style, split or status is as given."""
        rows = self._run(f"SELECT item FROM items WHERE {_tests(where)} ORDER BY {order} LIMIT {limit}", where)
        return (Item(**json.loads(text)) for (text,) in rows)

    def counts(self, column: str, **where: str) -> dict[str, int]:
        """How many such items have each value of `column`."""
        return dict(
            self._run(f"SELECT {column}, count(*) FROM items WHERE {_tests(where)} GROUP BY 1 ORDER BY 1", where)
        )

    def looks(self, style: str) -> set[tuple[str, int]]:
        """The methods and editions of a style's pairs."""
        return set(
            self._run("SELECT DISTINCT method, edition FROM items WHERE (style, status) = (?, ?)", (style, KEPT))
        )

    def add_files(self, paths: Iterable[str]) -> None:
        self._database.executemany("INSERT OR IGNORE INTO files VALUES (?)", ((path,) for path in paths))

    def has_file(self, path: str) -> bool:
        return bool(self._run("SELECT 1 FROM files WHERE path = ?", (path,)).fetchone())


def _source(name: str, path: bytes) -> Source:
    return Source(name, Path(os.fsdecode(path)))


def _key(item: Item) -> tuple[str, int, int, str]:
    return item.source, item.sample, item.variation, item.style


def _tests(columns: Iterable[str]) -> str:
    return " AND ".join(f"{column} = :{column}" for column in columns) or "1"
