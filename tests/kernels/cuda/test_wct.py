"""WCT with its features on the GPU."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from stylecam import StylecamError
from stylecam.engine.settings import Settings
from stylecam.methods.wct import device
from stylecam.methods.wct.method import Wct
from stylecam.methods.wct.settings import WctSettings
from stylecam.methods.wct.transform import Moments
from stylecam.models.runtime import onnx_runtime
from stylecam.models.wct import BUNDLED, wct_networks
from stylecam.perception.stream import Perception
from stylecam.system.devices import Request, asking_for
from tests.kernels.cuda.shim.arrays import CardArray
from tests.pictures import difference, portrait

SIZE = (102, 120)


@pytest.fixture(scope="module")
def scene():
    return Perception().see(portrait())


def wct_of(style, **settings):
    return Wct([style], Settings(), WctSettings(**settings), 1)


def test_a_sitter_is_painted_as_on_the_cpu_by_a_thread_that_asked_for_nothing(either, on_gpu, told, tanguy, scene):
    with on_gpu():
        wct = wct_of(tanguy)
    with ThreadPoolExecutor(1) as worker:
        painted = worker.submit(wct.paint, scene, SIZE, 0.8).result()
    assert difference(painted, wct_of(tanguy).paint(scene, SIZE, 0.8)) < 0.5
    assert told == []


def test_at_each_level_a_picture_goes_up_and_comes_down_and_no_features_do(card, on_gpu, starry):
    with on_gpu():
        wct = wct_of(starry, levels=(1,))
    wct.texture((200, 200), 1)
    card.reset_counts()
    wct.texture((200, 200), 2)
    picture = 3 * 204 * 204 * 4
    for transfers in (card.uploads, card.downloads):
        assert [size for size in transfers if size > picture // 3] == [picture] * 2
    assert card.launches["network"] == 4


def test_a_region_that_is_out_of_view_has_no_moments(either, on_gpu):
    with on_gpu():
        features = device.networks_in(BUNDLED, 1).encode(1, np.ones((3, 8, 8), np.float32))
    moments = Moments.of(features, np.zeros((8, 8), np.float32))
    assert (moments.count, moments.mean.any(), moments.covariance.any()) == (0, False, False)


def without_cuda(card, monkeypatch):
    monkeypatch.setattr(onnx_runtime(), "get_available_providers", lambda: ["CPUExecutionProvider"])


@pytest.mark.parametrize(
    ("fault", "reason"),
    [
        (without_cuda, "this ONNX Runtime has no CUDA support"),
        (lambda card, patch: patch.setattr(card, "has_cudnn", False), "could not load CUDA and cuDNN"),
        (lambda card, patch: patch.setattr(card, "room", 0), "the GPU is out of memory"),
        (lambda card, patch: patch.setattr(CardArray, "__imul__", CardArray.__iadd__), "level 1 does not match"),
    ],
)
def test_auto_says_once_why_not_and_cuda_is_an_error(card, told, monkeypatch, fault, reason):
    fault(card, monkeypatch)
    with asking_for(Request("auto", told.append)):
        assert [device.networks_in(BUNDLED, 1) for _ in range(2)] == [wct_networks(BUNDLED, 1)] * 2
    assert [line.startswith("using the CPU: for WCT, ") and reason in line for line in told] == [True]
    with asking_for(Request("cuda")), pytest.raises(StylecamError, match=f"^cannot use the GPU: for WCT, .*{reason}"):
        device.networks_in(BUNDLED, 1)


def test_a_later_process_does_not_check_the_networks_again(card, on_gpu):
    for is_later in (False, True):
        device._on_card.cache_clear()
        card.reset_counts()
        with on_gpu():
            assert device.networks_in(BUNDLED, 1).trusted
        assert bool(card.uploads) != is_later


def test_the_cpu_takes_over_wherever_in_a_level_the_gpu_is_lost(card, on_gpu, told, starry):
    def paint(waits):
        device._on_card.cache_clear()
        card.waits_left = float("inf")
        with on_gpu():
            wct = wct_of(starry, levels=(2,))
        card.reset_counts()
        card.waits_left = waits
        return wct.texture((40, 40), 1)

    expected, waits = paint(float("inf")), card.waits
    assert max(difference(paint(wait), expected) for wait in range(waits)) < 0.5
    assert [line.endswith("WCT goes on with the CPU") for line in told] == [True] * waits


def test_a_picture_too_large_for_the_card_is_painted_on_the_cpu(card, on_gpu, told, starry):
    with on_gpu():
        wct = wct_of(starry)
    card.room = 400_000
    assert difference(wct.texture(SIZE, 1), wct_of(starry).texture(SIZE, 1)) < 0.5
    assert told == ["the GPU is out of memory; WCT goes on with the CPU"]
