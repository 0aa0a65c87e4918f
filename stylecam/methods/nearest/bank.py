"""A painting's features at one size, and the search for those nearest to a picture's."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product

import numpy as np

from stylecam.arrays import Array, Bytes, Floats, Ints, Plane, between, blurred, resized, size_of
from stylecam.methods.nearest.descent import planes_of
from stylecam.methods.nearest.networks import GROUP, Networks
from stylecam.methods.nearest.passes import FULL_WEIGHT, usual_bytes
from stylecam.style import Style

_AREA = 720**2  # pixels of the painting, for a picture of 512x512
_TILE, _READ = 512, 1.1e6  # pixels: the longest side that is read at once, and how many are read in all
_KEYS, _AXES = 128 * GROUP, 64  # features that are kept of each layer, and the principal axes that they are compared on
_WHITENING = 0.4  # the power of their covariance by which a picture's features are divided; 0.5 gives the painting's
_CALM = (0, 0.2)  # of the difference between the means is kept, for figure and ground: or a bare wall gets any marks
_BOLDER = 1.25  # targets that disagree can only be met halfway, which would leave the marks faint
# A target that is fainter than what it replaces is raised by that ratio, up to this and to this power.
_BOLDEST, _KEPT = 2, 0.75
_QUIET = 0.25  # of the usual square of a feature: fainter ones get no more weight


@dataclass(frozen=True, eq=False)
class _Features:
    """Of one layer."""

    features: Bytes  # (count, channels)
    lengths: Floats
    usual: float  # length
    axes: Floats  # (channels, _AXES), each divided by the deviation along it
    mean: Floats  # along those
    keys: Floats  # (_AXES, count): of unit length about their mean, times those deviations

    @classmethod
    def of(cls, name: str, features: Bytes) -> _Features:
        values = features.astype(np.float32)
        lengths, usual = _lengths(values), usual_bytes(name) * math.sqrt(values.shape[1])
        values -= (mean := values.mean(axis=0))
        some = values[:: math.ceil(3 * len(values) / _KEYS)]
        variances, axes = np.linalg.eigh(some.T @ some / len(some))
        deviations, axes = np.sqrt(np.maximum(variances[-_AXES:], 0.01)), axes[:, -_AXES:]
        keys = values @ axes
        keys *= deviations / (np.linalg.norm(keys, axis=1, keepdims=True) + 1e-6)
        return cls(features, lengths, usual, axes / deviations, mean @ axes / deviations, np.ascontiguousarray(keys.T))

    def queries(self, features: Bytes, figure: Plane) -> Floats:
        """The figure has its own mean taken off, so that it draws on the whole painting."""
        queries = np.concatenate([row.astype(np.float32) @ self.axes for row in features])
        sides = np.stack([share := resized(figure, size_of(features)).ravel(), 1 - share])
        means = np.stack([share @ queries / (share.sum() + 1e-3), queries.mean(axis=0)])
        queries -= sides.T @ between(means, self.mean, np.array(_CALM, np.float32)[:, None])
        variances, axes = np.linalg.eigh(queries.T @ queries / len(queries))
        return queries @ (axes * np.maximum(variances, 1e-3) ** -_WHITENING @ axes.T)

    def targets_for(self, own: Bytes, best: Ints) -> tuple[Bytes, Bytes]:
        """With their weights, by which a faint one counts for as much as a bold one."""
        targets, lengths = self.features[best], self.lengths[best]
        for row, (mine, theirs) in enumerate(zip(own, lengths, strict=True)):
            gains = _BOLDER * np.clip(_lengths(mine.astype(np.float32)) / theirs, 1, _BOLDEST) ** _KEPT
            targets[row] = np.minimum(targets[row] * gains[:, None] + 0.5, 255)
        weights = np.clip(FULL_WEIGHT / ((lengths / self.usual) ** 2 + _QUIET), 1, 255).astype(np.uint8)
        return targets[None], weights[None, ..., None]


class Bank:
    """The painting is read at `zoom` times its usual size, in tiles that are turned all four ways."""

    def __init__(self, networks: Networks, style: Style, zoom: float, depth: str, seed: int) -> None:
        self._networks, self._depth, random = networks, depth, np.random.default_rng(seed)
        found: dict[str, list[Bytes]] = {}
        grains = []
        for tile, usable in _tiles(style, zoom, random):
            grains.append(np.abs(tile - blurred(tile, 1)).mean())
            for name, features in networks.features(planes_of(tile), depth).items():
                clean = resized(usable, size_of(features))
                found.setdefault(name, []).append(features[clean >= 0.9 * clean.max()])
        self.grain = float(np.mean(grains))  # the strength of its finest detail
        self._layers = {name: _Features.of(name, _drawn(np.concatenate(each), random)) for name, each in found.items()}

    def targets(self, planes: Array, figure: Plane) -> dict[str, Array]:
        """The inputs of `Passes.gradient`: layer by layer, the painting's nearest feature by cosine."""
        inputs: dict[str, Array] = {}
        for name, features in self._networks.features(planes, self._depth).items():
            layer = self._layers[name]
            best = self._networks.nearest(layer.queries(features, figure), layer.keys).reshape(features.shape[:2])
            inputs[f"target{name}"], inputs[f"weight{name}"] = layer.targets_for(features, best)
        return inputs


def _lengths(features: Floats) -> Floats:
    return np.sqrt(np.einsum("ij,ij->i", features, features) + 1)


def _drawn(features: Bytes, random: np.random.Generator) -> Bytes:
    """If there are too few, some come twice."""
    return features[np.resize(random.permutation(len(features)), min(_KEYS, -(-len(features) // GROUP) * GROUP))]


def _tiles(style: Style, zoom: float, random: np.random.Generator) -> Iterator[tuple[Floats, Plane]]:
    """Each with its mask of what lends paint. All of the painting is read once before any of it is read again."""
    size = size_of(style.image)
    scale, usable = zoom * math.sqrt(_AREA / math.prod(size)), style._usable(size).astype(np.float32)
    cuts = [np.linspace(0, side, min(side, math.ceil(side * scale / _TILE)) + 1).astype(int) for side in size[::-1]]
    boxes = [box for box in product(*(map(slice, each[:-1], each[1:]) for each in cuts)) if usable[box].any()]
    boxes, read = [boxes[each] for each in random.permutation(len(boxes))], 0
    for lap, (number, box) in product(range(4), enumerate(boxes)):
        width, height = (int(np.clip(round(side * scale / 8) * 8, 16, _TILE)) for side in size_of(usable[box]))
        tile, mask = (np.rot90(resized(each[box], (width, height)), lap + number) for each in (style.image, usable))
        yield tile / np.float32(255), np.ascontiguousarray(mask)
        if (read := read + width * height) > _READ:
            return
