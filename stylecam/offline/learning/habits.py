"""What a look does with the light, the room and the brush. Crops are varied only in ways that it would not answer."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations_with_replacement
from typing import NamedTuple

import cv2
import numpy as np

from stylecam.arrays import Floats, Image, Plane, blurred, grown, resized
from stylecam.methods.network.planes import IMPORTANCE, Exposure
from stylecam.offline.learning.backdrop import common_backdrop
from stylecam.offline.learning.examples import Example
from stylecam.offline.learning.tiles import tiles_of

MOST_EXAMPLES, _SIZE = 32, (128, 128)
_FOLLOWS = 0.6  # of the error that is left by the levelled picture
_EDGE, _ENOUGH_EDGES = 5, 0.004  # levels, and a share of all the pixels
_UNRELATED = 0.15  # a correlation


class Habits(NamedTuple):
    follows_light: bool  # as a colour grade does, while a painter gives a dim face the same flesh as a bright one
    hides_room: bool
    tiles: Image  # of its marks
    backdrop: Image | None  # if it sets everybody before the same one

    @classmethod
    def of(cls, examples: Sequence[Example], seed: int) -> Habits:
        examples = examples[:MOST_EXAMPLES]
        small = [
            Example(*(resized(picture, _SIZE) for picture in (each.photograph, each.painted, each.parts)))
            for each in examples
        ]
        follows_light, tiles = _follows_light(small), tiles_of(examples, seed)
        backdrop = None if follows_light else common_backdrop(examples)
        return cls(follows_light, backdrop is not None or _hides_room(small), tiles, backdrop)


def _follows_light(examples: Sequence[Example]) -> bool:
    """Whether a pixel's own colour tells its paint much better than its levelled colour does."""
    painted = [each.painted for each in examples]
    levelled = [Exposure.of(each.photograph, each.parts).levelled(each.photograph) for each in examples]
    return _unexplained([each.photograph for each in examples], painted) < _FOLLOWS * _unexplained(levelled, painted)


def _unexplained(causes: Sequence[Image], effects: Sequence[Image]) -> float:
    """By the best cubic polynomial."""
    cause, effect = (np.array(each)[:, ::4, ::4].reshape(-1, 3) / 255 - 0.5 for each in (causes, effects))
    factors = [*cause.T, np.ones(len(cause))]
    terms: Floats = np.column_stack([a * b * c for a, b, c in combinations_with_replacement(factors, 3)])
    return float(np.std(terms @ np.linalg.lstsq(terms, effect, rcond=1e-6)[0] - effect))


def _hides_room(examples: Sequence[Example]) -> bool:
    """Whether the paint ignores the room's edges. Bare walls cannot tell, and then it is taken not to."""
    room = np.array([~grown(each.parts[..., IMPORTANCE] > 8, 6) for each in examples])
    seen, painted = (
        np.array([_shapes(getattr(each, side)) for each in examples]) for side in ("photograph", "painted")
    )
    edges = room & (np.abs(seen) > _EDGE)
    if edges.mean() < _ENOUGH_EDGES:
        return False
    seen, painted = seen[edges], painted[edges]
    is_alike = abs(seen @ painted) > _UNRELATED * np.linalg.norm(seen) * np.linalg.norm(painted)
    return not is_alike


def _shapes(picture: Image) -> Plane:
    grey = cv2.cvtColor(picture, cv2.COLOR_RGB2GRAY).astype(np.float32)
    return blurred(grey, 0.7) - blurred(grey, 2.5)
