"""Works out what is left to do, and turns it into tasks."""

from __future__ import annotations

import hashlib
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import groupby
from pathlib import Path

from stylecam.arrays import Image
from stylecam.errors import StylecamError
from stylecam.media.files import reason
from stylecam.offline.dataset.index import Index
from stylecam.offline.dataset.items import DAMAGED, FAILED, KEPT, PASSING, UNREADABLE, Item, id_of, seed_of
from stylecam.offline.dataset.recipe import Recipe
from stylecam.offline.dataset.sampling import Sample, expected_samples, samples_of
from stylecam.offline.dataset.sources import PassedOver, Source, sources_in
from stylecam.offline.dataset.splits import Splits
from stylecam.offline.dataset.store import Store
from stylecam.offline.dataset.tasks import OUT_OF_MEMORY, Outcome, Task
from stylecam.system.memory import is_out_of_memory

_LARGEST_PHOTOGRAPH = 2**30  # bytes: more than the most pixels allowed could fill
_MANY = 200  # items, whose sources take some seconds to look through


class Plan:
    """`done` items stand from earlier runs, of about `total`. The total becomes exact as videos are read."""

    def __init__(
        self,
        recipe: Recipe,
        store: Store,
        index: Index,
        splits: Splits,
        tell: Callable[[str], None],
        warn: Callable[[str], None],
        *,
        prune: bool,
    ) -> None:
        self._recipe, self._store, self._index, self._tell, self._warn = recipe, store, index, tell, warn
        self._splits, self._prune = splits, prune
        self._is_recognised = False  # whether the folder has any source as an earlier run saw it
        self.done = self.total = 0

    def scan(self, folder: Path) -> None:
        """Leave in the index just the earlier items that still hold, and note the sources that need more."""
        index = self._index
        for item in self._store.earlier_items():
            index.add(item)
        self._splits.recall(index.items())
        passed = PassedOver(self._store.folder)
        for source in sources_in(folder, self._spare, passed):
            index.add_source(source)
        gone, known = index.count_gone()
        if passed.kinds:
            self._warn(f"{folder}: {passed}")
        if known:
            self._tell(f"checking the {known} files of the earlier run")
        for source in index.sources():
            if expected := self._lacking(source):
                index.add_pending(source, expected)
                self.total += expected
        if gone:
            lack = f"{folder}: lacks {gone} of the {known} files that {self._store.folder} was made from"
            if 2 * gone > known and not (self._is_recognised or self._prune):
                raise StylecamError(
                    f"{lack}, and may be the wrong folder; if their pairs are to be deleted, give --prune"
                )
            self._settle_gone(lack)
        if self.total:
            if self.total > _MANY:
                self._tell("looking for copies among the pictures")
            self._splits.assign(self._hashed())
        self.done = sum(index.counts("status").values())
        self.total += self.done

    def tasks(self, settle: Callable[[Outcome], None]) -> Iterator[Task]:
        """Read as they are asked for. A source that cannot be read makes no task, and goes straight to `settle`."""
        for source, expected in self._index.pending():
            for work in self._work_in(source):
                self.total += max(0, len(work.items) - expected)
                expected = max(0, expected - len(work.items))
                if isinstance(work, Task):
                    yield work
                else:
                    settle(work)
            self.total -= expected

    def _hashed(self) -> Iterator[tuple[Source, str]]:
        for source in self._index.sources():
            with suppress(OSError):  # it is reported when its turn comes
                known = next((item.sha256 for item in self._index.items(source=source.name)), None)
                yield source, known or source.sha256()

    def _spare(self, name: str, error: OSError) -> None:
        spared = 0 if self._prune and isinstance(error, FileNotFoundError) else self._index.spare(name)
        self._is_recognised |= spared > 0
        kept = f"; the pairs of its {spared} file{'s' * (spared > 1)} are kept" * (spared > 0)
        self._warn(f"{name}: is passed over, since it cannot be read: {reason(error)}{kept}")

    def _settle_gone(self, lack: str) -> None:
        """A pair may be all that is left of its source. Half of one is kept too, but out of the metadata."""
        has_kept = False
        for item in self._index.gone():
            is_there = [self._store.has(file) for file in item.files.values()]
            if self._prune or not any(is_there):
                self._index.forget(item)
                continue
            has_kept = True
            if item.status == KEPT and not all(is_there):
                self._index.add(replace(item, status=UNREADABLE, detail="it is missing, and so is part of its pair"))
        if self._prune:
            self._tell(f"{lack}; their pairs are deleted")
        elif has_kept:
            self._warn(f"{lack}; their pairs are kept, and --prune would delete them")

    def _lacking(self, source: Source) -> int:
        """About how many items `source` has yet to give."""
        items = list(self._index.items(source=source.name))
        each = len(self._recipe.styles) * (1 + self._recipe.dataset.variations)
        if any(item.sha256 for item in items):
            try:
                sha256 = source.sha256()
            except OSError as error:
                if not (self._prune and isinstance(error, FileNotFoundError)):  # a link to nothing
                    self._warn(f"{source.name}: its earlier pairs are kept, but it cannot be read: {reason(error)}")
                    return 0
                sha256 = None
            self._is_recognised |= any(item.sha256 == sha256 for item in items)
            items = self._standing(source, sha256)
        elif items:
            items = self._standing(source, None)
        samples = next((item.sample + 1 for item in items if item.last), None)
        if samples is not None:
            return max(0, samples * each - len(items))
        samples = expected_samples(source.path, self._recipe.dataset.fps) if source.is_video else 1
        return max(1, samples * each - len(items))

    def _standing(self, source: Source, sha256: str | None) -> list[Item]:
        """The items of `source` that need not be made again. The others are forgotten."""
        standing = []
        for item in list(self._index.items(source=source.name)):
            if item.sha256 == sha256 and item.status not in PASSING and self._store.is_whole(item):
                standing.append(item)
            else:
                self._index.forget(item)
        return standing

    def _work_in(self, source: Source) -> Iterator[Task | Outcome]:
        try:
            is_read = not source.is_video and source.path.stat().st_size <= _LARGEST_PHOTOGRAPH
            content = source.path.read_bytes() if is_read else None
            sha256 = source.sha256() if content is None else hashlib.sha256(content).hexdigest()
        except OSError as error:
            yield Outcome.without_files(self._wanted(source, None), UNREADABLE, reason(error))
            return
        self._standing(source, sha256)  # it may have changed since the scan
        if source.is_video:
            yield from self._frames_in(source, sha256)
        elif content is None:
            yield Outcome.without_files(self._wanted(source, sha256), DAMAGED, "the file is too large for a picture")
        else:
            yield from _tasks(self._wanted(source, sha256), content)

    def _frames_in(self, source: Source, sha256: str) -> Iterator[Task | Outcome]:
        taken = 0
        try:
            for sample in samples_of(source.path, self._recipe.dataset.fps, self._warn):
                yield from _tasks(self._wanted(source, sha256, taken, sample), sample.image)
                taken += 1
        except Exception as error:  # whatever one odd video brings about must not end a day's run
            detail = str(error).removeprefix(f"{source.path}: ") if isinstance(error, StylecamError) else reason(error)
            status = FAILED if taken else DAMAGED
            if is_out_of_memory(error):
                status, detail = FAILED, OUT_OF_MEMORY
                self._warn(f"{source.name}: {detail}")
            yield Outcome.without_files(self._wanted(source, sha256, taken), status, detail)

    def _wanted(self, source: Source, sha256: str | None, taken: int = 0, sample: Sample | None = None) -> list[Item]:
        """The items of one picture that are not in the index, with all that is known before painting."""
        recipe, frame = self._recipe, sample.frame if sample else None
        items = (
            Item(
                id=id_of(source.name, frame, variation),
                source=source.name,
                sha256=sha256,
                frame=frame,
                time=sample.time if sample else None,
                sample=taken,
                last=sample.last if sample else True,
                variation=variation,
                style=style,
                seed=seed_of(recipe.look.seed, sha256 or "", frame, variation),
                split=self._splits.of(sha256 or ""),
            )
            for variation in range(1 + recipe.dataset.variations)
            for style in recipe.styles
        )
        return [item for item in items if not self._index.has(item)]


def _tasks(items: list[Item], picture: bytes | Image) -> Iterator[Task]:
    """One for each variation, so that a few photographs keep all the workers busy."""
    return (Task(list(alike), picture) for _, alike in groupby(items, lambda item: item.variation))
