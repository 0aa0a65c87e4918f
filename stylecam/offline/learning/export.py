"""The network as ONNX, from bytes to bytes. Within, it works in float32 or in int8."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import onnx
from onnx import helper

from stylecam.arrays import Array
from stylecam.methods.network.labels import INPUT, OUTPUT, Labels
from stylecam.methods.network.planes import CHANNELS, MULTIPLE, PLANES
from stylecam.models.graph import Graph
from stylecam.offline.learning.wiring import Weights, wired

_WEIGHT_LEVELS = 63  # seven bits: with eight, the sums overflow on processors that lack VNNI
_UNFOLDED, _SPARE = 12, 4  # channels of the last layer, which in int8 is five times as fast with sixteen
_LOGITS = 6.3  # beyond which a sigmoid gives black or white
_ABOUT = (
    f"A look for stylecam. Its input has three planes each of {', '.join(PLANES)}, with sides that are multiples of "
    f"{MULTIPLE}; stylecam/methods/network/planes.py makes them. Its output is RGB."
)

Span = tuple[float, float]


def exported(weights: Weights, labels: Labels, spans: Sequence[Span] | None = None) -> bytes:
    """In int8, if given the `spans` of its values."""
    graph = Graph()
    planes = graph("Transpose", graph.input(INPUT, dtype=np.uint8), perm=[0, 3, 1, 2])
    first = _Maps(graph("DequantizeLinear", planes, 1 / 255, np.uint8(128)), 1 / 255, 128)
    painted = wired(_Nodes(graph, weights, spans), first)
    model = onnx.load_from_string(graph.model({OUTPUT: graph("Transpose", painted.name, perm=[0, 2, 3, 1])}))
    for end, channels in ((model.graph.input[0], CHANNELS), (model.graph.output[0], 3)):
        end.type.CopyFrom(helper.make_tensor_type_proto(onnx.TensorProto.UINT8, [1, "height", "width", channels]))
    model.producer_name, model.doc_string = "stylecam", _ABOUT
    helper.set_model_props(model, labels.stored())
    return model.SerializeToString()


class _Maps(NamedTuple):
    name: str
    step: float = 1  # between two levels, and the level of nought, if it is in int8
    zero: int = 0


class _Nodes:
    """Each value is rounded to bytes and back, which ONNX Runtime takes as leave to work in integers throughout."""

    def __init__(self, graph: Graph, weights: Weights, spans: Sequence[Span] | None) -> None:
        self._graph, self._weights = graph, weights
        self._spans = None if spans is None else iter([*spans[:-1], tuple(np.clip(spans[-1], -_LOGITS, _LOGITS))])

    def convolved(self, name: str, maps: _Maps, *, stride: int = 1, rectified: bool = True) -> _Maps:
        weight, bias = (self._weights[f"{name}.{each}"] for each in ("weight", "bias"))
        if len(weight) == _UNFOLDED:
            weight, bias = (np.concatenate([each, np.zeros_like(each[:_SPARE])]) for each in (weight, bias))
        terms: list[str | Array] = [weight, bias]
        if self._spans:
            steps = (np.maximum(np.abs(weight).max(axis=(1, 2, 3)), 1e-4) / _WEIGHT_LEVELS).astype(np.float32)
            terms = [
                self._in_levels(weight, steps, np.int8),
                self._in_levels(bias, steps * np.float32(maps.step), np.int32),
            ]
        made = self._graph("Conv", maps.name, *terms, strides=[stride] * 2, pads=[1] * 4)
        return self._measured(self._graph("Relu", made) if rectified else made)

    def added(self, first: _Maps, second: _Maps) -> _Maps:
        return self._measured(self._graph("Add", first.name, second.name))

    def doubled(self, maps: _Maps) -> _Maps:
        larger = self._graph("Resize", maps.name, "", np.array([1, 1, 2, 2], np.float32), mode="linear")
        return self._rounded(maps._replace(name=larger))

    def unfolded(self, maps: _Maps) -> _Maps:
        levels = self._graph("QuantizeLinear", self._graph("Sigmoid", maps.name), 1 / 255, np.uint8(0))
        levels = self._graph("Slice", levels, [0], [_UNFOLDED], [1])
        return _Maps(self._graph("DepthToSpace", levels, blocksize=2, mode="CRD"))

    def _measured(self, name: str) -> _Maps:
        if not self._spans:
            return _Maps(name)
        low, high = next(self._spans)
        step = (max(high, 1e-2) - min(low, 0)) / 255
        return self._rounded(_Maps(name, step, round(-min(low, 0) / step)))

    def _rounded(self, maps: _Maps) -> _Maps:
        if not self._spans:
            return maps
        scale = np.float32(maps.step), np.uint8(maps.zero)
        return maps._replace(
            name=self._graph("DequantizeLinear", self._graph("QuantizeLinear", maps.name, *scale), *scale)
        )

    def _in_levels(self, values: Array, steps: Array, dtype: type) -> str:
        levels: Array = np.rint(values.T / steps).T.astype(dtype)
        return self._graph("DequantizeLinear", levels, steps, np.zeros(len(steps), dtype), axis=0)
