"""What goes to a worker, and what comes back."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from stylecam.arrays import Image
from stylecam.offline.dataset.items import Item

OUT_OF_MEMORY = "out of memory: try fewer --workers, or a smaller --size"


@dataclass(frozen=True, eq=False)
class Task:
    items: Sequence[Item]  # of one variation: one for each style that is still wanted
    picture: bytes | Image  # a photograph's file, or a video's frame


@dataclass(frozen=True, eq=False)
class Outcome:
    items: list[Item] = field(default_factory=list)
    files: dict[str, bytes] = field(default_factory=dict)  # by their paths within the dataset
    notices: Sequence[str] = ()  # such as why the worker's GPU is not used

    @classmethod
    def without_files(cls, items: Sequence[Item], status: str, detail: str) -> Outcome:
        return cls([replace(item, status=status, detail=detail) for item in items])
