"""Gives the copies of a picture one split, so that no network is tested on what it was trained on."""

from __future__ import annotations

import json
import sqlite3
from base64 import b64decode, b64encode
from collections import defaultdict
from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from itertools import islice

import numpy as np

from stylecam.arrays import Floats, Mask
from stylecam.offline.dataset.fingerprints import ALIKE, LENGTH, VERSION, as_vectors, correlations, fingerprints_of
from stylecam.offline.dataset.items import PASSING, Item, split_of
from stylecam.offline.dataset.layout import FINGERPRINTS, PHOTO
from stylecam.offline.dataset.settings import DatasetSettings
from stylecam.offline.dataset.sources import Source
from stylecam.offline.dataset.store import Store
from stylecam.system.cores import core_count

_TABLES = """
PRAGMA journal_mode = OFF;
CREATE TABLE contents (sha256 TEXT PRIMARY KEY, split TEXT, photo TEXT, fingerprints BLOB);
CREATE TABLE needed (sha256 TEXT PRIMARY KEY);
"""
_MOST_READERS = 8  # each may hold a whole decoded picture
_BLOCK = 2048  # fingerprints that are compared with as many at once
_SHARED = 0.5  # of the shorter video's frames. Two that only open with the same titles are not copies.


class Splits:
    """The split of each file's content. Like the index, it is a temporary database."""

    def __init__(self, store: Store, settings: DatasetSettings) -> None:
        self._store, self._settings = store, settings
        self._database = sqlite3.connect("")
        self._database.executescript(_TABLES)
        self._run = self._database.execute

    def close(self) -> None:
        self._database.close()

    def recall(self, items: Iterable[Item]) -> None:
        """Take the splits of earlier `items` as settled."""
        for item in (each for each in items if each.sha256 and (each.files or each.status not in PASSING)):
            is_as_it_came = PHOTO in item.files and not (self._settings.align or item.variation)
            photo = item.files[PHOTO]["path"] if is_as_it_came else None
            self._run("INSERT OR IGNORE INTO contents VALUES (?, ?, ?, NULL)", (item.sha256, item.split, photo))
        for row in self._store.rows(FINGERPRINTS):
            with suppress(ValueError, TypeError, KeyError):
                if row["version"] == VERSION and len(data := b64decode(row["fingerprints"])) % LENGTH == 0:
                    self._note(row["sha256"], data)

    def assign(self, sources: Iterable[tuple[Source, str]]) -> None:
        """Find splits for all the `sources` at once, each given with its hash, so that their order does not matter.

        Copies take the split that one of them has already, or else that of the one whose hash is lowest.
        """
        self._take(sources)
        photos = self._run("SELECT photo, sha256 FROM contents WHERE fingerprints IS NULL AND photo IS NOT NULL")
        self._take((Source(name, self._store.folder / name), sha256) for name, sha256 in photos)  # sources are gone
        self._save("1")
        for group in _groups(self._copies()):
            settled = (split for sha256 in sorted(group) if (split := self._known(sha256)))
            split = next(settled, None) or split_of(min(group), self._settings.shares)
            for sha256 in group:
                self._run("UPDATE contents SET split = ? WHERE sha256 = ? AND split IS NULL", (split, sha256))

    def of(self, sha256: str) -> str:
        return self._known(sha256) or split_of(sha256, self._settings.shares)

    def save(self, items: Iterable[Item]) -> None:
        """Store the fingerprints of just these `items`' sources."""
        self._database.executemany("INSERT OR IGNORE INTO needed VALUES (?)", ((item.sha256,) for item in items))
        self._save("sha256 IN needed")

    def _known(self, sha256: str) -> str | None:
        return next((split for (split,) in self._run("SELECT split FROM contents WHERE sha256 = ?", (sha256,))), None)

    def _note(self, sha256: str, fingerprints: bytes) -> None:
        if fingerprints:
            self._run("INSERT OR IGNORE INTO contents (sha256) VALUES (?)", (sha256,))
            self._run("UPDATE contents SET fingerprints = ? WHERE sha256 = ?", (fingerprints, sha256))

    def _take(self, sources: Iterable[tuple[Source, str]]) -> None:
        taken = "SELECT 1 FROM contents WHERE sha256 = ? AND fingerprints IS NOT NULL"
        lacking = (each for each in sources if not self._run(taken, (each[1],)).fetchone())
        readers = min(core_count(), _MOST_READERS)
        with ThreadPoolExecutor(readers, "stylecam-fingerprints") as threads:
            while batch := list(islice(lacking, 4 * readers)):
                found = threads.map(lambda each: fingerprints_of(each[0], self._settings.fps), batch)
                for (_, sha256), fingerprints in zip(batch, found, strict=True):
                    self._note(sha256, fingerprints)

    def _rows(self, test: str, *values: str) -> sqlite3.Cursor:
        query = f"SELECT sha256, fingerprints FROM contents WHERE fingerprints NOT NULL AND {test} ORDER BY sha256"
        return self._run(query, values)

    def _save(self, test: str) -> None:
        def lines() -> Iterator[str]:
            for sha256, data in self._rows(test):
                yield json.dumps({"version": VERSION, "sha256": sha256, "fingerprints": b64encode(data).decode()})
                yield "\n"

        if any(lines()):
            self._store.publish(FINGERPRINTS, lines)
        else:
            self._store.remove(FINGERPRINTS)

    def _copies(self) -> Iterator[tuple[str, str]]:
        """Pairs of hashes, of which the first has no split yet."""
        for names, starts, vectors in _blocks(self._rows("split IS NULL")):
            for others, other_starts, rest in _blocks(self._rows("(split NOT NULL OR sha256 >= ?)", names[0])):
                alike = correlations(vectors, rest) > ALIKE
                shares = np.maximum(_matched(alike, starts, other_starts), _matched(alike.T, other_starts, starts).T)
                yield from ((names[i], others[j]) for i, j in np.argwhere(shares >= _SHARED) if names[i] != others[j])


def _blocks(rows: Iterable[tuple[str, bytes]]) -> Iterator[tuple[list[str], list[int], Floats]]:
    """Some sources' hashes, the row at which each one's fingerprints start, and all of those."""
    names, starts, data = list[str](), list[int](), bytearray()
    for sha256, fingerprints in rows:
        names.append(sha256)
        starts.append(len(data) // LENGTH)
        data += fingerprints
        if len(data) >= _BLOCK * LENGTH:
            yield names, starts, as_vectors(bytes(data))
            names, starts, data = [], [], bytearray()
    if names:
        yield names, starts, as_vectors(bytes(data))


def _matched(alike: Mask, starts: list[int], other_starts: list[int]) -> Floats:
    """For each source and each other one, the share of its frames that are like some frame of the other."""
    found = np.logical_or.reduceat(alike, other_starts, axis=1)
    return np.add.reduceat(found, starts, dtype=np.float32) / np.diff([*starts, len(alike)]).astype("f")[:, None]


def _groups(pairs: Iterable[tuple[str, str]]) -> Iterable[list[str]]:
    """The connected components, by union-find."""
    parents: dict[str, str] = {}

    def root(name: str) -> str:
        while parents.setdefault(name, name) != name:
            parents[name] = name = parents[parents[name]]
        return name

    for first, second in pairs:
        parents[root(first)] = root(second)
    groups = defaultdict(list)
    for name in parents:
        groups[root(name)].append(name)
    return groups.values()
