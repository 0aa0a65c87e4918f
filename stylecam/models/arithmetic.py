"""The operations of a convolutional network and of its gradient, as ONNX nodes: in floats for a GPU, and in bytes.

Bytes are four times as fast on a processor with VNNI. Arrays are (1, rows, columns, channels), as ONNX Runtime's
byte kernels want them; around its float ones the transposes cancel.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from stylecam.arrays import Floats
from stylecam.models.graph import Graph, Value

TO_PLANES, FROM_PLANES = (0, 3, 1, 2), (0, 2, 3, 1)
_LARGEST_WEIGHT = 64  # AVX2 adds two products in 16 bits, which larger ones could overflow
_PADS = (1, 1, 1, 1)


class Coding(NamedTuple):
    """A byte stands for (byte - zero) * step."""

    step: float
    zero: int = 0

    @property
    def operands(self) -> tuple[np.float32, np.uint8]:
        return np.float32(self.step), np.uint8(self.zero)


class Coded(NamedTuple):
    value: Value
    coding: Coding  # which floats ignore, until they are made bytes


class InFloats:
    def __init__(self, graph: Graph) -> None:
        self.graph = graph

    def from_floats(self, value: Value, coding: Coding) -> Coded:
        return Coded(value, coding)

    def from_bytes(self, value: Value, coding: Coding) -> Coded:
        return Coded(self.graph("DequantizeLinear", value, *coding.operands), coding)

    def floats(self, given: Coded) -> Value:
        return given.value

    def bytes(self, given: Coded) -> Value:
        return self.graph("QuantizeLinear", given.value, *given.coding.operands)

    def convolved(self, given: Coded, weight: Floats, bias: Floats, coding: Coding, *, pad: bool = True) -> Coded:
        """A coding whose zero is 0 has no negative numbers, so this is then followed by a ReLU."""
        made = self._on_planes("Conv", given.value, weight, bias, pads=np.multiply(_PADS, pad).tolist())
        return Coded(made if coding.zero else self.graph("Relu", made), coding)

    def largest(self, given: Coded) -> Coded:
        """Of each 2x2."""
        return given._replace(value=self._on_planes("MaxPool", given.value, kernel_shape=(2, 2), strides=(2, 2)))

    def mean(self, given: Coded, side: int, channels: int) -> Coded:
        window = (side, side)
        return given._replace(value=self._on_planes("AveragePool", given.value, kernel_shape=window, strides=window))

    def sum(self, one: Coded, other: Coded, coding: Coding) -> Coded:
        return Coded(self.graph("Add", one.value, other.value), coding)

    def product(self, one: Coded, other: Coded, coding: Coding) -> Coded:
        return Coded(self.graph("Mul", one.value, other.value), coding)

    def is_positive(self, given: Coded) -> Coded:
        """Of what has been through a ReLU: 1 or 0."""
        return Coded(self.graph("Sign", given.value), Coding(1))

    def repeated(self, given: Coded, side: int, like: Coded) -> Coded:
        """Each sample becomes a square. This is several times as fast as Resize."""
        graph = self.graph
        squares = graph("Expand", graph("Unsqueeze", given.value, [2, 4]), [1, 1, side, 1, side, 1])
        return given._replace(value=graph("Reshape", squares, graph("Shape", like.value)))

    def _on_planes(self, operator: str, value: Value, *operands: object, **attributes: Any) -> Value:  # noqa: ANN401
        made = self.graph(operator, self.graph("Transpose", value, perm=TO_PLANES), *operands, **attributes)
        return self.graph("Transpose", made, perm=FROM_PLANES)


class InBytes(InFloats):
    """What lies beyond a coding's range is clipped."""

    def from_floats(self, value: Value, coding: Coding) -> Coded:
        return Coded(super().bytes(Coded(value, coding)), coding)

    def from_bytes(self, value: Value, coding: Coding) -> Coded:
        return Coded(value, coding)

    def floats(self, given: Coded) -> Value:
        return super().from_bytes(*given).value

    def bytes(self, given: Coded) -> Value:
        return given.value

    def convolved(self, given: Coded, weight: Floats, bias: Floats, coding: Coding, *, pad: bool = True) -> Coded:
        steps = np.abs(weight).max(axis=(1, 2, 3)) / _LARGEST_WEIGHT + np.float32(1e-12)
        weights = np.rint(weight / steps[:, None, None, None]).astype(np.int8), steps, np.zeros(len(steps), np.int8)
        offsets = np.rint(bias / steps / given.coding.step).astype(np.int32)
        operands = *_operands(given), *weights, *coding.operands, offsets
        pads = np.multiply(_PADS, pad).tolist()
        return Coded(self.graph.own("QLinearConv", *operands, pads=pads, channels_last=1), coding)

    def largest(self, given: Coded) -> Coded:
        return given._replace(value=self.graph.own("NhwcMaxPool", given.value, kernel_shape=(2, 2), strides=(2, 2)))

    def mean(self, given: Coded, side: int, channels: int) -> Coded:
        """As a convolution, since QLinearAveragePool goes by way of floats."""
        weights = np.ones((channels, 1, side, side), np.int8), side**-2.0, np.int8(0)
        operands = *_operands(given), *weights, *given.coding.operands
        made = self.graph.own("QLinearConv", *operands, strides=(side, side), group=channels, channels_last=1)
        return given._replace(value=made)

    def sum(self, one: Coded, other: Coded, coding: Coding) -> Coded:
        return Coded(self.graph.own("QLinearAdd", *_operands(one), *_operands(other), *coding.operands), coding)

    def product(self, one: Coded, other: Coded, coding: Coding) -> Coded:
        return Coded(self.graph.own("QLinearMul", *_operands(one), *_operands(other), *coding.operands), coding)

    def is_positive(self, given: Coded) -> Coded:
        return Coded(self.graph("Clip", given.value, np.uint8(0), np.uint8(1)), Coding(1))


def _operands(given: Coded) -> tuple[object, ...]:
    return given.value, *given.coding.operands
