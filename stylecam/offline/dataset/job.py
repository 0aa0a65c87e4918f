"""One run over a dataset, from the scan to the report."""

from __future__ import annotations

import json
import math
import sqlite3
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass, replace
from functools import cache, partial
from importlib.util import find_spec
from pathlib import Path

from stylecam.checks import check_count
from stylecam.errors import StylecamError
from stylecam.kernels import current, warm_up
from stylecam.media.files import reason
from stylecam.methods.loading import kernels_for
from stylecam.offline.dataset.dispatch import Pool, outcomes
from stylecam.offline.dataset.index import Index
from stylecam.offline.dataset.items import KEPT
from stylecam.offline.dataset.layout import JOURNAL, MANIFEST, REPORT, Layout, metadata_of, metadata_row
from stylecam.offline.dataset.local import LocalPool
from stylecam.offline.dataset.plan import Plan
from stylecam.offline.dataset.recipe import Recipe
from stylecam.offline.dataset.report import report
from stylecam.offline.dataset.sources import sources_in
from stylecam.offline.dataset.splits import Splits
from stylecam.offline.dataset.store import Store, recipe_for
from stylecam.offline.dataset.tasks import Outcome
from stylecam.system.cores import core_count
from stylecam.system.devices import Request, asking_for

_USUAL_SIZE = (1000, 1000)  # of a photograph that is left at its own


@dataclass(frozen=True)
class Summary:
    counts: dict[str, int]  # of all the dataset's items, by status
    made: int  # by this run


@dataclass(frozen=True)
class DatasetJob:
    folder: Path
    output: Path
    recipe: Recipe
    device: Request  # of the workers
    workers: int | None = None  # on this machine; None is one for each core
    scheduler: str | None = None
    prune: bool = False
    tell: Callable[[str], None] = lambda notice: None  # what it is doing
    warn: Callable[[str], None] = lambda notice: None  # what is amiss
    progress: Callable[[int, int], None] = lambda done, total: None
    on_compile: Callable[[], None] | None = None

    def run(self) -> Summary:
        self._check()
        return replace(self, recipe=recipe_for(self.output, self.recipe))._run()

    def _run(self) -> Summary:
        store = Store(self.output, self.recipe)
        try:
            with store.claimed(), closing(Index()) as index, closing(Splits(store, self.recipe.dataset)) as splits:
                plan = Plan(self.recipe, store, index, splits, self.tell, self.warn, prune=self.prune)
                plan.scan(self.folder)
                made = self._make(plan, store, index) if plan.done < plan.total else 0
                with _resumable():
                    self._publish(store, index)
                    splits.save(index.items())
                return Summary({KEPT: 0} | index.counts("status"), made)
        except sqlite3.OperationalError as error:
            raise StylecamError(f"the system's temporary folder cannot be written: {reason(error)}") from None

    def _check(self) -> None:
        if self.workers is not None:
            check_count("workers", self.workers, 1)
        if self.scheduler is not None:
            if self.workers is not None:
                raise StylecamError("give either workers or a scheduler: a cluster has its own workers")
            if not self.scheduler.strip():
                raise StylecamError("the scheduler's address is empty")
            if not find_spec("distributed"):
                raise StylecamError("a scheduler needs stylecam's dask extra, which docs/datasets.md shows how to add")
        elif self.device.name == "cuda":
            with asking_for(self.device):
                current(None)
        if not any(sources_in(self.folder, lambda name, error: None)):
            raise StylecamError(f"{self.folder}: has no photographs or videos in it")
        if self.folder.resolve().is_relative_to(self.output.resolve()):
            raise StylecamError(f"{self.output}: holds the photographs; choose another folder for the dataset")

    def _make(self, plan: Plan, store: Store, index: Index) -> int:
        made, warn_once = 0, cache(self.warn)
        changes = {style: self._change_of_look(style, index) for style in self.recipe.styles}

        def settle(outcome: Outcome) -> None:
            nonlocal made
            with _resumable():
                store.add(outcome)
            for notice in outcome.notices:
                warn_once(notice)
            for item in outcome.items:
                index.add(item)
                if item.status == KEPT and (change := changes[item.style]):
                    warn_once(change)
            made += len(outcome.items)
            self.progress(plan.done + made, plan.total)

        for style in () if self.recipe.method.painter else self.recipe.styles:
            method, why = self.recipe.pick_for(style)
            self.tell(f"for {style}, using {method.name}: {why}")
        with closing(self._pool(plan.total)) as pool:
            self.progress(plan.done, plan.total)
            for outcome in outcomes(pool, plan.tasks(settle)):
                settle(outcome)
        self.progress(plan.done + made, plan.total)
        return made

    def _change_of_look(self, style: str, index: Index) -> str | None:
        """What to say if a pair is added to those of `style`, and will not look like them."""
        others = index.looks(style) - {(self.recipe.pick_for(style).method.name, self.recipe.edition_for(style))}
        if not others:
            return None
        methods = " and ".join(sorted({method for method, _ in others}))
        return (
            f"new pairs in {style} will look different from those that an earlier stylecam painted "
            f"(method {methods} in the manifest), which are left as they are; "
            "for one look throughout, choose a new folder"
        )

    def _pool(self, items: int) -> Pool:
        if self.scheduler is not None:
            from stylecam.offline.dataset.cluster import ClusterPool  # Dask is an extra

            return ClusterPool(self.recipe, self.device, self.scheduler, self.output, self.warn)
        # Compiled here once, the kernels are only loaded by each worker.
        for style in self.recipe.styles:
            kernels = kernels_for(self.recipe.pick_for(style).method)
            warm_up(self.on_compile, [each for each in kernels if not each.is_ready])
        # Items that were done before count too, so that a run which is resumed takes the same device.
        workers, pixels = self.workers or core_count(), math.prod(self.recipe.dataset.box or _USUAL_SIZE)
        return LocalPool(self.recipe, replace(self.device, pixels=items * pixels / workers), workers)

    def _publish(self, store: Store, index: Index) -> None:
        def metadata(split: str) -> Iterator[str]:
            return (json.dumps(metadata_row(item)) + "\n" for item in index.items(status=KEPT, split=split))

        filled = [] if Layout(self.recipe).side_by_side else list(index.counts("split", status=KEPT))
        index.add_files(map(metadata_of, filled))
        index.add_files(file["path"] for item in index.items() for file in item.files.values())
        store.tidy(index.has_file)  # while the old manifest still tells which files are the dataset's
        for split in filled:
            store.publish(metadata_of(split), partial(metadata, split))
        store.publish(MANIFEST, lambda: map(store.line, index.items()))
        page = report(self.output, self.recipe, index)
        store.publish(REPORT, lambda: [page])
        store.remove(JOURNAL)


@contextmanager
def _resumable() -> Iterator[None]:
    try:
        yield
    except StylecamError as error:
        raise StylecamError(f"{error}; once that is put right, the same command goes on from here") from None
