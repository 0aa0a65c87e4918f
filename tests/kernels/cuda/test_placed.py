"""A network on the device that was asked for."""

import numpy as np
import pytest

from stylecam import StylecamError
from stylecam.models.placed import PlacedNetwork
from stylecam.models.wct import BUNDLED
from stylecam.system.devices import Request, asking_for

MODEL = (BUNDLED / "encoder2.onnx").read_bytes()
INPUTS = {"input": np.random.default_rng(0).random((1, 3, 16, 16), np.float32)}


def assert_runs_as_on_the_cpu(network):
    expected = PlacedNetwork(MODEL, 1, "it").run(INPUTS)[0]
    np.testing.assert_allclose(network.run(INPUTS)[0], expected, atol=0.01 * np.abs(expected).max())


def test_it_runs_on_the_card_that_was_asked_for(either, on_gpu, told):
    with on_gpu():
        network = PlacedNetwork(MODEL, 1, "it")
    assert_runs_as_on_the_cpu(network)
    assert (network.is_on_card, PlacedNetwork(MODEL, 1, "it").is_on_card, told) == (True, False, [])


def test_the_cpu_takes_over_from_a_full_card_and_says_so_once(card, on_gpu, told):
    with on_gpu():
        network = PlacedNetwork(MODEL, 1, "it")
    card.room = 0
    for _ in range(2):
        assert_runs_as_on_the_cpu(network)
    assert told == ["the GPU is out of memory; it goes on with the CPU"]


def test_without_cudnn_auto_takes_the_cpu_and_cuda_is_an_error(card, told):
    card.has_cudnn = False
    with asking_for(Request("auto", told.append)):
        assert not PlacedNetwork(MODEL, 1, "it").is_on_card
    assert [line.startswith("using the CPU: for it, ") for line in told] == [True]
    with asking_for(Request("cuda")), pytest.raises(StylecamError, match=r"^cannot use the GPU: for it, .*cuDNN"):
        PlacedNetwork(MODEL, 1, "it")


def test_a_damaged_model_is_not_blamed_on_the_card(card, on_gpu):
    with on_gpu(), pytest.raises(StylecamError, match=r"^it: is damaged"):
        PlacedNetwork(MODEL[:999], 1, "it")
