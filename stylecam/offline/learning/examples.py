"""Pairs in memory, with what perception finds in their photographs."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import cv2
import numpy as np

from stylecam.arrays import Floats, Image, resized, size_of, size_within
from stylecam.errors import StylecamError
from stylecam.methods.network.planes import IMPORTANCE, parts_of
from stylecam.offline.learning.marks import Marks
from stylecam.offline.learning.pairs import PairFiles
from stylecam.perception.stream import Perception

LARGEST_SIDE = 720  # the short one: a larger pair is reduced to a webcam's size
_LONGEST_SIDE = 4 * LARGEST_SIDE
_MOST_PIXELS = 70_000_000  # in the pool, at fourteen bytes each
_SPOTS = 32  # each way, from which a crop's middle is chosen


@dataclass(frozen=True, eq=False)
class Example:
    photograph: Image
    painted: Image
    parts: Image

    @classmethod
    def of(cls, photograph: Image, painted: Image) -> Example:
        size = size_of(painted)
        size = size_within(size, min(max(size) * min(1, LARGEST_SIDE / min(size)), _LONGEST_SIDE))
        scene = Perception().see(resized(photograph, size))
        parts = cv2.resize(parts_of(scene.shares, scene.faces, scene.size), size)
        return cls(scene.image, resized(painted, size), parts)

    @cached_property
    def marks(self) -> Marks:
        return Marks.of(self.photograph, self.painted, self.parts)

    def spot(self, random: np.random.Generator, room: float) -> Floats:
        """Somewhere to learn from, as x and y. A spot of the `room` comes up that often, beside one of the eyes."""
        chances = np.cumsum(self._interest + room + 1e-6)
        row, column = divmod(int(np.searchsorted(chances, random.random() * chances[-1])), _SPOTS)
        return (np.array([column, row]) + random.random(2)) / _SPOTS * size_of(self.painted)

    @cached_property
    def _interest(self) -> Floats:
        return (resized(cv2.extractChannel(self.parts, IMPORTANCE), (_SPOTS, _SPOTS)) / 255) ** 2


class Pool:
    """Reads pairs one by one, in a random order. If they do not all fit, new ones take the place of the oldest."""

    def __init__(self, pairs: Sequence[PairFiles], seed: int, warn: Callable[[str], None]) -> None:
        self.examples: list[Example] = []
        self._waiting = deque(pairs[each] for each in np.random.default_rng(seed).permutation(len(pairs)))
        self._held: deque[PairFiles] = deque()
        self._warn, self._faults = warn, list[str]()

    @property
    def is_whole(self) -> bool:
        return not self._waiting

    def read_one(self) -> None:
        """A pair that cannot be read is passed over. It is an error if none can."""
        while self._waiting:
            pair = self._waiting.popleft()
            try:
                example = Example.of(*pair.read())
            except StylecamError as error:
                self._faults.append(str(error))
                continue
            self._take(pair, example)
            break
        if not self.examples:
            raise StylecamError(f"none of the pairs can be read: {self._faults[0]}")
        self._tell_faults()

    def _take(self, pair: PairFiles, example: Example) -> None:
        examples = [*self.examples, example]  # a new list, since another thread may be choosing from the old
        self._held.append(pair)
        while sum(each.painted.size // 3 for each in examples) > _MOST_PIXELS:
            examples.pop(0)
            self._waiting.append(self._held.popleft())
        self.examples = examples

    def _tell_faults(self) -> None:
        while self._faults:
            self._warn(f"{self._faults.pop(0)}; that pair is passed over")
