"""What has been learned so far, kept beside the network so that a later run can go on."""

from __future__ import annotations

import os
import zlib
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from zipfile import BadZipFile

import numpy as np

from stylecam.errors import StylecamError
from stylecam.media.files import reason, replacing
from stylecam.offline.learning.pairs import PairFiles
from stylecam.offline.learning.wiring import Weights

VERSION = 1


@dataclass(frozen=True)
class Checkpoint:
    pairs: frozenset[int]  # as `keys_of` gives them
    weights: Weights | None = None  # None before the first step
    seconds: float = 0
    steps: int = 0

    @classmethod
    def resumed(cls, path: Path, pairs: frozenset[int], like: Weights) -> Checkpoint:
        """A fresh one if there is none. A dataset may have grown or shrunk meanwhile, but not be another."""
        remedy = "delete it to start afresh, or choose another name for the network"
        try:
            with path.open("rb") as file, np.load(file) as stored:
                if stored["version"] > VERSION:
                    raise StylecamError(f"{path}: was written by a newer stylecam; update this one")
                if pairs.isdisjoint(stored["pairs"].tolist()):
                    raise StylecamError(f"{path}: was learned from other pairs; {remedy}")
                weights = {name: stored[name].reshape(values.shape) for name, values in like.items()}
                return cls(pairs, weights, float(stored["seconds"]), int(stored["steps"]))
        except FileNotFoundError:
            return cls(pairs)
        except OSError as error:
            raise StylecamError(f"{path}: cannot be read: {reason(error)}") from None
        except (ValueError, KeyError, TypeError, EOFError, BadZipFile):
            raise StylecamError(f"{path}: is damaged; {remedy}") from None

    def save(self, path: Path) -> None:
        facts = {"version": VERSION, "pairs": sorted(self.pairs), "seconds": self.seconds, "steps": self.steps}
        with replacing(path) as draft, draft.open("wb") as file:
            np.savez(
                file,
                allow_pickle=False,
                **{name: np.asarray(each) for name, each in {**facts, **(self.weights or {})}.items()},
            )


def keys_of(pairs: Iterable[PairFiles]) -> frozenset[int]:
    """Each is known by its name and its length, which are quick to find and outlast a move."""
    keys = set()
    for pair in pairs:
        with suppress(OSError):  # it is reported when it is read
            keys.add(zlib.crc32(os.fsencode(f"{pair.painted.name} {pair.painted.stat().st_size} {pair.is_reversed}")))
    return frozenset(keys)
