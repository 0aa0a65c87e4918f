"""One run of learning, from the pairs to the network and its sheet."""

from __future__ import annotations

import threading
import time
from collections import deque
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import closing
from dataclasses import dataclass, field, replace
from importlib.util import find_spec
from itertools import count
from pathlib import Path
from statistics import median_low
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from stylecam.arrays import size_of
from stylecam.errors import StylecamError
from stylecam.media.files import check_writable, replacing
from stylecam.media.images import write_image
from stylecam.methods.network.labels import Labels
from stylecam.methods.network.settings import ENDING
from stylecam.offline.learning import proofs
from stylecam.offline.learning.checkpoint import Checkpoint, keys_of
from stylecam.offline.learning.crops import Batch, batch_of
from stylecam.offline.learning.examples import Example, Pool
from stylecam.offline.learning.export import exported
from stylecam.offline.learning.habits import MOST_EXAMPLES, Habits
from stylecam.offline.learning.pairs import PairFiles, Pairs, pairs_in
from stylecam.offline.learning.settings import LearningSettings
from stylecam.offline.learning.wiring import Weights
from stylecam.system.cores import thread_count
from stylecam.system.devices import Request
from stylecam.system.heap import keep_freed_pictures

if TYPE_CHECKING:
    from stylecam.offline.learning.training import Machine

_SAVING = 60  # seconds between checkpoints
_READING = 8  # steps between pairs, once enough have been read to begin with
_SHOWN, _SAMPLE = 4, 16  # pairs on the sheet; and crops that stand for the look
_LOOKS_THE_SAME = 34  # decibels between int8 and float32


class Summary(NamedTuple):
    seconds: float  # in all runs
    steps: int
    is_finished: bool
    was_finished: bool  # before this run
    is_int8: bool
    decibels: float  # on the sheet
    is_unseen: bool  # whether the sheet's pairs were held back


@dataclass(frozen=True)
class LearningJob:
    folder: Path
    output: Path
    settings: LearningSettings
    device: Request
    tell: Callable[[str], None] = lambda notice: None
    progress: Callable[[float], None] = lambda share: None
    stopping: threading.Event = field(default_factory=threading.Event)  # set it to end early, with nothing lost

    @property
    def sheet(self) -> Path:
        return self.output.with_suffix(".sheet.jpg")

    @property
    def checkpoint(self) -> Path:
        return self.output.with_suffix(".learning.npz")

    def run(self) -> Summary:
        began = time.monotonic()
        pairs = self.check()
        from stylecam.offline.learning.network import starting_weights
        from stylecam.offline.learning.training import Machine

        machine = Machine.asked_for(self.device)
        before = Checkpoint.resumed(self.checkpoint, keys_of(pairs.training), starting_weights())
        was_finished = self._share(before) == 1
        if before.steps and not was_finished:
            self.tell(f"going on from step {before.steps}, after {before.seconds / 60:.1f} minutes")
        keep_freed_pictures()
        pool = self._pool_of(pairs.training, MOST_EXAMPLES)
        unseen = self._pool_of(pairs.validation, _SHOWN).examples if pairs.validation else []
        habits, first = Habits.of(pool.examples, self.settings.seed), pool.examples
        after = before if was_finished else self._trained(before, began, pool, habits, machine)
        assert after.weights
        labels = Labels(median_low(min(size_of(each.painted)) for each in first), habits.tiles, habits.backdrop)
        is_int8, decibels = self._publish(after.weights, labels, first[:_SHOWN], unseen or first[:_SHOWN])
        return Summary(
            after.seconds, after.steps, self._share(after) == 1, was_finished, is_int8, decibels, bool(unseen)
        )

    def check(self) -> Pairs:
        """Raise if the job cannot be done. Nothing is written."""
        pairs = pairs_in(self.folder, self.settings.style, reverse=self.settings.reverse)
        if self.output.suffix.lower() != ENDING:
            raise StylecamError(f"{self.output}: a network's name must end in {ENDING}")
        for path in (self.output, self.sheet, self.checkpoint):
            check_writable(path)
        if not find_spec("torch"):
            raise StylecamError("learning needs stylecam's learn extra, which docs/learn.md shows how to add")
        return pairs

    def _share(self, done: Checkpoint) -> float:
        return self.settings.share_done(done.seconds, done.steps)

    def _pool_of(self, pairs: Sequence[PairFiles], least: int) -> Pool:
        pool = Pool(pairs, self.settings.seed, self.tell)
        while not pool.is_whole and len(pool.examples) < least:
            pool.read_one()
        return pool

    def _trained(self, before: Checkpoint, began: float, pool: Pool, habits: Habits, machine: Machine) -> Checkpoint:
        """At least one step further, and saved."""
        from stylecam.offline.learning.training import Training

        sample = batch_of(pool.examples, habits, _SAMPLE, machine.side, np.random.default_rng(self.settings.seed))
        training = Training(before.weights, sample, habits, machine, self.settings.seed)
        now, saved = before, time.monotonic()
        with closing(self._batches(pool, habits, machine, before.steps)) as batches:
            for batch in batches:
                training.step(batch, now.steps, self._share(now))
                now = replace(now, seconds=before.seconds + time.monotonic() - began, steps=now.steps + 1)
                self.progress(self._share(now))
                is_last = self._share(now) == 1 or self.stopping.is_set()
                if is_last or time.monotonic() - saved > _SAVING:
                    now, saved = replace(now, weights=training.network.weights()), time.monotonic()
                    now.save(self.checkpoint)
                if is_last:
                    break
        return now

    def _batches(self, pool: Pool, habits: Habits, machine: Machine, first: int) -> Generator[Batch]:
        """They are cut ahead of time, on other threads. A GPU needs several to keep it fed."""
        cutters, coming = 1 if machine.device == "cpu" else thread_count(), deque[Future[Batch]]()
        with ThreadPoolExecutor(cutters, "stylecam-crops") as threads:
            for step in count(first):
                if step % _READING == 0 and not pool.is_whole:
                    pool.read_one()
                random = np.random.default_rng([self.settings.seed, step])
                coming.append(threads.submit(batch_of, pool.examples, habits, machine.crops, machine.side, random))
                if len(coming) > cutters:
                    yield coming.popleft().result()

    def _publish(
        self, weights: Weights, labels: Labels, typical: Sequence[Example], shown: Sequence[Example]
    ) -> tuple[bool, float]:
        """Returns whether it is in int8, and how near it comes to the paintings of the sheet."""
        from stylecam.offline.learning.training import spans_of

        spans = spans_of(weights, [proofs.planes_for(each, labels) for each in typical])
        exact, small = exported(weights, labels), exported(weights, labels, spans)
        by_exact, by_small = (proofs.proofs_of(model, labels, shown) for model in (exact, small))
        is_int8 = proofs.decibels(by_exact, by_small) >= _LOOKS_THE_SAME
        model, made = (small, by_small) if is_int8 else (exact, by_exact)
        with replacing(self.output) as draft:
            draft.write_bytes(model)
        write_image(self.sheet, proofs.sheet_of(shown, made))
        return is_int8, proofs.decibels(made, [each.painted for each in shown])
