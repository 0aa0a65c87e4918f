"""The three graphs that the method runs, on the device that was asked for."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import cache, lru_cache, partial
from pathlib import Path

import numpy as np

from stylecam.arrays import Array, Bytes, Floats, Ints
from stylecam.kernels import CPU, Device
from stylecam.methods.nearest.descent import step_model
from stylecam.methods.nearest.passes import Passes, matched
from stylecam.models.arithmetic import InBytes, InFloats
from stylecam.models.graph import Graph
from stylecam.models.placed import PlacedNetwork
from stylecam.models.vgg import convolutions
from stylecam.system.devices import asking_for, requested

GROUP = 64  # keys come in multiples of this
_CACHED_SCORES, _CARD_SCORES = 2 << 20, 128 << 20  # that are worked out at once
SAVING = 50  # seconds a megapixel on a GPU: at 512x512, an H100 takes under one where two cores take over twenty
_LARGE = 400_000  # pixels
_NAME = "painting by nearest features"


class Networks:
    """For the `device` that this thread has asked for. Each graph is opened when it is first needed."""

    def __init__(self, folder: Path | None, threads: int, device: Device) -> None:
        self._convolutions, self._threads, self._device = convolutions(folder), threads, device
        self._request = replace(requested(), tell=cache(requested().tell))  # each graph would tell of a lost GPU
        self._opened: dict[str, PlacedNetwork] = {}
        self._search = self._open("search", _search_model)

    def features(self, planes: Array, depth: str) -> dict[str, Bytes]:
        """Those of each matched layer, as (rows, columns, channels)."""
        network = self._open(f"features{depth}", partial(self._features_model, depth))
        found = network.run({"picture": planes}, releasing=planes[0, 0].size > _LARGE)
        return {name: each[0] for name, each in zip(matched(depth), found, strict=True)}

    def step(self, depth: str) -> PlacedNetwork:
        return self._open(f"step{depth}", lambda arithmetic: step_model(arithmetic, self._convolutions, depth))

    def nearest(self, queries: Floats, keys: Floats) -> Ints:
        """For each row of `queries`, the column of `keys` that has the largest product with it."""
        rows = (_CARD_SCORES if self._search.is_on_card else _CACHED_SCORES) // keys.shape[1]
        runs = np.split(queries, range(rows, len(queries), rows))
        return np.concatenate([self._search.run({"queries": run, "keys": keys})[0] for run in runs]).ravel()

    def _features_model(self, depth: str, arithmetic: InFloats) -> bytes:
        passes = Passes(arithmetic, arithmetic.graph.input("picture"), self._convolutions, depth)
        return arithmetic.graph.model(passes.features())

    def _open(self, key: str, model: Callable[[InFloats], bytes]) -> PlacedNetwork:
        if key not in self._opened:
            for_card = None if self._device is CPU else model(InFloats(Graph()))
            with asking_for(self._request):
                for_host = model(InBytes(Graph()))
                self._opened[key] = PlacedNetwork(for_host, self._threads, _NAME, for_card=for_card, saves=SAVING)
        return self._opened[key]


networks_for = lru_cache(maxsize=2)(Networks)


def _search_model(arithmetic: InFloats) -> bytes:
    """It finds the best group of keys first, since ReduceMax is vectorized and ArgMax is not."""
    graph = arithmetic.graph
    scores = graph("Reshape", graph("MatMul", graph.input("queries", 2), graph.input("keys", 2)), [0, -1, GROUP])
    group = graph("ArgMax", graph("ReduceMax", scores, [2], keepdims=0), axis=1)
    within = graph("ArgMax", graph("GatherND", scores, group, batch_dims=1), axis=1)
    return graph.model({"best": graph("Add", graph("Mul", group, GROUP), within)})
