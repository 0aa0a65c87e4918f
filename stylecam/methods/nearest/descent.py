"""One step of descent on a picture as one ONNX graph, so that on a GPU the picture stays there for all of them.

It is Adam on a pyramid, which moves broad shapes as readily as fine ones. At each of its levels the picture is also
pulled towards an anchor, as far as that level's map says.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence

import cv2
import numpy as np

from stylecam.arrays import Array, Floats, Plane, resized
from stylecam.methods.nearest.passes import Passes
from stylecam.models.arithmetic import InFloats
from stylecam.models.graph import Graph, Value
from stylecam.models.vgg import Convolution

LEVELS = 5
MULTIPLE = 2 ** (LEVELS - 1)  # of which a picture's sides must be
_MOMENTUM, _MEMORY = 0.8, 0.95  # Adam's betas, which are short since the steps are few
# A step leaves noise of its own size, so the first level has a lower rate, and lower still for a smooth painting.
_FINEST, _USUAL_GRAIN, _SMOOTHEST = 0.45, 0.025, 0.3
_SLOWING = 0.4  # the last share of the steps, over which the rate falls to nothing


def step_model(arithmetic: InFloats, convolutions: Sequence[Convolution], depth: str) -> bytes:
    """Its inputs are those of `first_state`, `fixed_inputs`, `rates` and `Passes.gradient`; its outputs, the state."""
    graph = arithmetic.graph
    picture, rate = graph.input("picture"), graph.input("rate", 1)
    gradient = Passes(arithmetic, picture, convolutions, depth).gradient()
    gradient = graph("Conv", gradient, graph.input("colours"))
    momentum = _eased(graph, graph.input("momentum"), gradient, _MOMENTUM)
    pyramids = (_pyramid(graph, each) for each in (gradient, momentum, graph("Sub", graph.input("anchor"), picture)))
    moves, squares = [], {}
    for level, (slope, drift, stray) in enumerate(zip(*pyramids, strict=True)):
        square = graph("ReduceMean", graph("Mul", slope, slope), [1])  # one for all three, or hues would scatter
        square = squares[f"next_squares{level}"] = _eased(graph, graph.input(f"squares{level}"), square, _MEMORY)
        pace = graph(
            "Div", graph("Mul", rate, graph.input(f"freedom{level}")), graph("Add", graph("Sqrt", square), 1e-6)
        )
        moves.append(graph("Sub", graph("Mul", stray, graph.input(f"pull{level}")), graph("Mul", drift, pace)))
    move = moves.pop()
    while moves:
        move = graph("Add", moves.pop(), graph("Resize", move, "", np.array([1, 1, 2, 2], np.float32), mode="linear"))
    moved = graph("Clip", graph("Add", picture, move), 0.0, 1.0)
    return graph.model({"next_picture": moved, "next_momentum": momentum, **squares})


def first_state(picture: Floats) -> Mapping[str, Array]:
    """`picture` is (rows, columns, 3) in 0..1."""
    planes, (height, width) = planes_of(picture), picture.shape[:2]
    squares = {f"squares{level}": np.zeros((1, 1, height >> level, width >> level), "f") for level in range(LEVELS)}
    return {"picture": planes, "momentum": np.zeros_like(planes), **squares}


def fixed_inputs(
    anchor: Floats, pulls: Mapping[int, Plane], freedom: Plane, colours: Floats, grain: float
) -> dict[str, Array]:
    """`pulls` has, for some levels, the share of the way to the `anchor` that is gone in a step.

    The rate is multiplied by `freedom`, and the gradient by the matrix `colours`. `grain` is the painting's.
    """
    inputs, (height, width) = {"anchor": planes_of(anchor), "colours": colours.reshape(3, 3, 1, 1)}, anchor.shape[:2]
    roughness = min(max(grain / _USUAL_GRAIN, _SMOOTHEST), 1)
    fine = {0: _FINEST * roughness, 1: roughness**0.5}
    for level in range(LEVELS):
        size = width >> level, height >> level
        pull = resized(pulls[level], size) if level in pulls else np.zeros((1, 1), np.float32)
        inputs[f"pull{level}"] = pull[None, None]
        inputs[f"freedom{level}"] = resized(freedom, size)[None, None] * np.float32(fine.get(level, 1))
    return inputs


def rates(rate: float, steps: int) -> Iterator[dict[str, Array]]:
    for step in range(1, steps + 1):
        unbiased = (1 - _MEMORY**step) ** 0.5 / (1 - _MOMENTUM**step)
        yield {"rate": np.array([rate * unbiased * min(1, (steps + 1 - step) / (_SLOWING * steps))], np.float32)}


def planes_of(picture: Floats) -> Floats:
    return np.ascontiguousarray(picture.transpose(2, 0, 1), np.float32)[None]


def picture_of(planes: Floats) -> Floats:
    return cv2.merge(list(planes[0]))


def _eased(graph: Graph, old: Value, new: Value, kept: float) -> Value:
    return graph("Add", graph("Mul", old, kept), graph("Mul", new, 1 - kept))


def _pyramid(graph: Graph, planes: Value) -> list[Value]:
    levels = [planes]
    while len(levels) < LEVELS:
        levels.append(graph("AveragePool", levels[-1], kernel_shape=(2, 2), strides=(2, 2)))
    return levels
