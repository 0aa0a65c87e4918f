"""Writing an ONNX graph as one writes array code."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import DTypeLike
from onnx import NodeProto, TensorProto, ValueInfoProto, helper, numpy_helper

Value = str  # the name of an input, or of what a node gives
_RUNTIME = "com.microsoft"  # the domain of ONNX Runtime's own operators


class Graph:
    """Calling it adds a node, whose operands are values or constants. A Python float is a float32."""

    def __init__(self) -> None:
        self._nodes: list[NodeProto] = []
        self._constants: list[TensorProto] = []
        self._inputs: list[ValueInfoProto] = []

    def input(self, name: str, rank: int = 4, dtype: DTypeLike = np.float32) -> Value:
        kind = helper.np_dtype_to_tensor_dtype(np.dtype(dtype))
        self._inputs.append(helper.make_tensor_value_info(name, kind, [None] * rank))
        return name

    def __call__(self, operator: str, *operands: object, **attributes: Any) -> Value:  # noqa: ANN401
        names = [each if isinstance(each, Value) else self._constant(each) for each in operands]
        self._nodes.append(helper.make_node(operator, names, [f"value{len(self._nodes)}"], **attributes))
        return self._nodes[-1].output[0]

    def own(self, operator: str, *operands: object, **attributes: Any) -> Value:  # noqa: ANN401
        """The same for an operator that only ONNX Runtime has."""
        return self(operator, *operands, domain=_RUNTIME, **attributes)

    def model(self, outputs: Mapping[str, Value]) -> bytes:
        naming = [helper.make_node("Identity", [value], [name]) for name, value in outputs.items()]
        results = [helper.make_empty_tensor_value_info(name) for name in outputs]
        graph = helper.make_graph([*self._nodes, *naming], "stylecam", self._inputs, results, self._constants)
        versions = [helper.make_opsetid("", 18), helper.make_opsetid(_RUNTIME, 1)]
        return helper.make_model(graph, opset_imports=versions, ir_version=9).SerializeToString()

    def _constant(self, value: object) -> Value:
        array = np.asarray(value, np.float32 if isinstance(value, float) else None)
        self._constants.append(numpy_helper.from_array(array, f"constant{len(self._constants)}"))
        return self._constants[-1].name
