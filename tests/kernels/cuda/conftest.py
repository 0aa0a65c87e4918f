import shutil
import sys
from contextlib import contextmanager

import pytest

from stylecam.errors import StylecamError
from stylecam.kernels import choice, current
from stylecam.kernels.cuda.gpu import Gpu
from stylecam.kernels.verdicts import forget_verdicts
from stylecam.system.devices import Request, asking_for
from tests.kernels.cuda.shim.arrays import install_provider
from tests.kernels.cuda.shim.card import ShimCard


@pytest.fixture(autouse=True)
def _no_gpu_chosen_yet(monkeypatch):
    monkeypatch.setattr(choice, "_chooser", choice._Chooser())
    forget_verdicts()


@pytest.fixture
def card(monkeypatch):
    """The shim, installed as CuPy and as ONNX Runtime's CUDA provider."""
    if sys.platform != "linux" or not shutil.which("g++"):
        pytest.skip("the shim needs Linux and g++")
    card = ShimCard()
    monkeypatch.setitem(sys.modules, "cupy", card.cupy)
    install_provider(card, monkeypatch)
    return card


@pytest.fixture(params=["shim", "real"])
def either(request):
    """Runs a test on the shim, and again on a real GPU."""
    if request.param == "shim":
        request.getfixturevalue("card")
        return
    try:
        Gpu()
    except StylecamError as error:
        pytest.skip(f"needs a real GPU: {error}")


@pytest.fixture
def told():
    return []


@pytest.fixture
def on_gpu(told):
    """Within `with on_gpu() as gpu`, the GPU is asked for. What it has to say goes to `told`."""

    @contextmanager
    def on_gpu():
        with asking_for(Request("cuda", told.append)):
            yield current(None)

    return on_gpu
