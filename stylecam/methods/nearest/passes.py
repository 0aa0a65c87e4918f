"""VGG-16's forward pass to a picture's features, and the backward one from their distance to some targets.

A feature is a layer's channels as bytes, at a quarter of the picture's size or less.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from stylecam.models.arithmetic import FROM_PLANES, TO_PLANES, Coded, Coding, InFloats
from stylecam.models.graph import Value
from stylecam.models.vgg import DEVIATION, MEAN, Convolution

GRID = 4  # pixels between features, at the least
FULL_WEIGHT = 32  # the byte that gives a feature the weight 1
_PICTURE, _PICTURE_SLOPE = Coding(1 / 255), Coding(0.023, 128)
# Of a pooled sample's gradient, each of its four inputs gets this. Giving it all to the largest leaves grain.
_UNPOOLED = 0.4


class Layer(NamedTuple):
    """The ranges were measured on twelve paintings and three photographs."""

    weight: float  # in the distance; 0 if it is only passed through
    most: float  # one value in 10,000 is larger
    usual: float  # their root mean square
    slope: float  # the step of its gradient's bytes, in thousandths: about a fifteenth of their deviation


LAYERS = {
    "1_1": Layer(0, 8.75, 0.65, 0.245),
    "1_2": Layer(0.65, 17.3, 1.37, 0.118),
    "2_1": Layer(0.65, 20.3, 1.91, 0.114),
    "2_2": Layer(1.3, 33, 2.6, 0.094),
    "3_1": Layer(1, 44.3, 3.66, 0.111),
    "3_2": Layer(1, 46.5, 3.92, 0.08),
    "3_3": Layer(0, 52.7, 3.6, 0.073),
    "4_1": Layer(1.5, 54.3, 3.82, 0.174),
    "4_2": Layer(1, 40.6, 2.86, 0.119),
}


class _Passed(NamedTuple):
    convolution: Convolution
    output: Coded
    features: Coded | None
    pooled: Coded | None = None  # its output, as the next layer takes it


def matched(depth: str) -> list[str]:
    """The layers whose features count, up to that one."""
    return [name for name, layer in LAYERS.items() if layer.weight and name <= depth]


def stride_of(name: str) -> int:
    return 2 ** (int(name[0]) - 1)


def usual_bytes(name: str) -> float:
    return LAYERS[name].usual * 255 / LAYERS[name].most


class Passes:
    """Adds the forward pass of `picture`, which is (1, 3, rows, columns) in 0..1, as far as the layer `depth`."""

    def __init__(self, arithmetic: InFloats, picture: Value, convolutions: Sequence[Convolution], depth: str) -> None:
        self._in, graph = arithmetic, arithmetic.graph
        self._passed: list[_Passed] = []
        rimmed = graph("Pad", picture, [0, 0, 1, 1] * 2, mode="edge")  # zeros would draw a frame around it
        flowing = arithmetic.from_floats(graph("Transpose", rimmed, perm=FROM_PLANES), _PICTURE)
        for each in (_for_plain_rgb(convolutions[0]), *convolutions[1:]):
            if each.name > depth:
                break
            if _follows_pooling(each):
                flowing = arithmetic.largest(flowing)
                self._passed[-1] = self._passed[-1]._replace(pooled=flowing)
            coding = Coding(LAYERS[each.name].most / 255)
            flowing = arithmetic.convolved(flowing, each.weight, each.bias, coding, pad=bool(self._passed))
            features, side = flowing if LAYERS[each.name].weight else None, _window_of(each)
            if features and side > 1:
                features = arithmetic.mean(features, side, len(each.bias))
            self._passed.append(_Passed(each, flowing, features))

    def features(self) -> dict[str, Value]:
        return {each.convolution.name: self._in.bytes(each.features) for each in self._passed if each.features}

    def gradient(self) -> Value:
        """Of the picture. It adds two inputs of bytes for each matched layer: "target" and "weight", and its name."""
        arithmetic, slope = self._in, None
        for passed, below in zip(self._passed[::-1], [*self._passed[-2::-1], None], strict=True):
            coding, convolution = _slope_of(passed), passed.convolution
            slope = self._with_own(passed, slope)
            slope = arithmetic.product(slope, arithmetic.is_positive(passed.output), coding)
            turned = convolution.weight.transpose(1, 0, 2, 3)[..., ::-1, ::-1]
            turned = turned * np.float32(_UNPOOLED if _follows_pooling(convolution) else 1)
            no_bias = np.zeros(len(turned), np.float32)
            slope = arithmetic.convolved(slope, turned, no_bias, _slope_of(below) if below else _PICTURE_SLOPE)
        assert slope
        return arithmetic.graph("Transpose", arithmetic.floats(slope), perm=TO_PLANES)

    def _with_own(self, passed: _Passed, above: Coded | None) -> Coded:
        """The two slopes of a layer are summed while they are still small."""
        arithmetic, pooled, slope = self._in, passed.pooled if above else None, above
        if passed.features:
            own, side = self._own_slope(passed, passed.features), _window_of(passed.convolution) // (2 if pooled else 1)
            own = arithmetic.repeated(own, side, pooled or passed.output) if side > 1 else own
            slope = arithmetic.sum(above, own, _slope_of(passed)) if above else own
        assert slope
        return arithmetic.repeated(slope, 2, passed.output) if pooled else slope

    def _own_slope(self, passed: _Passed, features: Coded) -> Coded:
        """Of half the squared distance, over the layer's usual square, for each 4x4 of the picture."""
        arithmetic, graph, name = self._in, self._in.graph, passed.convolution.name
        layer, step = LAYERS[name], features.coding.step
        negated = arithmetic.from_bytes(graph.input(f"target{name}", dtype=np.uint8), Coding(-step))
        scale = layer.weight * (stride_of(name) / GRID) ** 2 / (layer.usual**2 * len(passed.convolution.bias))
        weight = arithmetic.from_bytes(graph.input(f"weight{name}", dtype=np.uint8), Coding(scale / FULL_WEIGHT))
        return arithmetic.product(arithmetic.sum(features, negated, Coding(step, 128)), weight, _slope_of(passed))


def _for_plain_rgb(first: Convolution) -> Convolution:
    weight = first.weight / np.array(DEVIATION, np.float32)[:, None, None]
    return first._replace(weight=weight, bias=first.bias - weight.sum(axis=(2, 3)) @ np.array(MEAN, np.float32))


def _follows_pooling(convolution: Convolution) -> bool:
    return convolution.name.endswith("1") and stride_of(convolution.name) > 1


def _window_of(convolution: Convolution) -> int:
    return max(1, GRID // stride_of(convolution.name))


def _slope_of(passed: _Passed) -> Coding:
    return Coding(LAYERS[passed.convolution.name].slope / 1000, 128)
