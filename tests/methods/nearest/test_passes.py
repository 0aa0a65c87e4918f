"""The graphs, against NumPy."""

import cv2
import numpy as np
import pytest
from numpy.lib.stride_tricks import sliding_window_view

from stylecam.kernels import CPU
from stylecam.methods.nearest.descent import planes_of
from stylecam.methods.nearest.networks import GROUP, networks_for
from stylecam.methods.nearest.passes import FULL_WEIGHT, LAYERS, Passes, matched, stride_of
from stylecam.models.arithmetic import InBytes, InFloats
from stylecam.models.graph import Graph
from stylecam.models.runtime import open_network
from stylecam.models.vgg import DEVIATION, MEAN, convolutions
from tests.pictures import portrait, terrain

PICTURE = cv2.resize(portrait(), (48, 32), interpolation=cv2.INTER_AREA) / np.float32(255)


def in_squares(array, side):
    return array.reshape(len(array) // side, side, -1, side, array.shape[-1])


def plain_features(picture, depth):
    flowing, found = (picture - MEAN) / DEVIATION, {}
    for name, weight, bias in (each for each in convolutions() if each.name <= depth):
        if name in ("2_1", "3_1", "4_1"):
            flowing = in_squares(flowing, 2).max(axis=(1, 3))
        rimmed = np.pad(flowing, ((1, 1), (1, 1), (0, 0)), "edge" if name == "1_1" else "constant")
        flowing = np.maximum(
            np.tensordot(sliding_window_view(rimmed, (3, 3), (0, 1)), weight.T.transpose(2, 1, 0, 3), 3) + bias, 0
        )
        found[name] = in_squares(flowing, max(1, 4 // stride_of(name))).mean(axis=(1, 3)) * 255 / LAYERS[name].most
    return {name: found[name] for name in matched(depth)}


def run(arithmetic, depth, inputs, outputs):
    graph = Graph()
    model = graph.model(outputs(Passes(arithmetic(graph), graph.input("picture"), convolutions(), depth)))
    return [each[0] for each in open_network(model, 1).run(None, {"picture": planes_of(PICTURE), **inputs})]


def gradient(arithmetic, depth, targets):
    inputs = {f"target{name}": np.rint(each).clip(0, 255).astype(np.uint8)[None] for name, each in targets.items()}
    inputs |= {f"weight{name}": np.full((1, *each.shape[:2], 1), FULL_WEIGHT, "B") for name, each in targets.items()}
    return run(arithmetic, depth, inputs, lambda passes: {"gradient": passes.gradient()})[0].transpose(1, 2, 0)


@pytest.mark.parametrize(("arithmetic", "tolerance"), [(InFloats, 0.04), (InBytes, 0.2)])
def test_the_features_are_vggs(vgg, arithmetic, tolerance):
    found = run(arithmetic, "4_2", {}, Passes.features)
    for ours, plain in zip(found, plain_features(PICTURE, "4_2").values(), strict=True):
        assert np.linalg.norm(ours - plain.clip(0, 255)) < tolerance * np.linalg.norm(plain)


def test_the_gradient_is_that_of_the_distance_until_the_first_pooling(vgg):
    target = np.rint(plain_features(terrain(48, 32) / 255, "1_2")["1_2"]).clip(0, 255)
    layer, nudge = (
        LAYERS["1_2"],
        np.pad(np.random.default_rng(0).normal(0, 1e-5, (30, 46, 3)), ((1, 1), (1, 1), (0, 0))),
    )

    def distance(picture):
        squares = ((plain_features(picture, "1_2")["1_2"] - target) * layer.most / 255) ** 2
        return layer.weight * squares.mean(axis=2).sum() / layer.usual**2 / 2

    expected = (distance(PICTURE + nudge) - distance(PICTURE - nudge)) / 2
    assert np.sum(gradient(InFloats, "1_2", {"1_2": target}) * nudge) == pytest.approx(expected, rel=0.02)


def test_the_gradient_in_bytes_is_nearly_that_in_floats(vgg):
    """Each has its own targets, since the weights' rounding shifts all features alike."""
    other = {"picture": planes_of(0.8 * PICTURE + 0.2 * terrain(48, 32) / 255)}
    ours, exact = (
        gradient(each, "4_2", dict(zip(matched("4_2"), run(each, "4_2", other, Passes.features), strict=True))).ravel()
        for each in (InBytes, InFloats)
    )
    assert np.corrcoef(ours, exact)[0, 1] > 0.8


def test_the_search_is_exact(vgg):
    random = np.random.default_rng(0)
    queries, keys = random.standard_normal((700, 32), "f"), random.standard_normal((32, 100 * GROUP), "f")
    np.testing.assert_array_equal(networks_for(None, 1, CPU).nearest(queries, keys), (queries @ keys).argmax(axis=1))
