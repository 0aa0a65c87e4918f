"""What the real CuPy and onnxruntime-gpu can show without a card. These run where a CUDA extra is installed."""

import ctypes
import os
import sys
from importlib.util import find_spec
from operator import attrgetter
from types import SimpleNamespace

import pytest

from stylecam.doctor import State, runtime
from stylecam.kernels.cuda.program import OPTIONS
from stylecam.models.runtime import CUDA, onnx_runtime
from tests.kernels.cuda.shim.arrays import CardArray
from tests.kernels.cuda.shim.card import ShimCard
from tests.kernels.cuda.test_nvrtc import PROGRAMS

pytestmark = pytest.mark.skipif(not find_spec("cupy"), reason="needs a CUDA extra: `python start.py --cuda13 --test`")


@pytest.fixture
def cupy():
    import cupy

    return cupy


def names_in(module):
    for name, value in vars(module).items():
        if isinstance(value, SimpleNamespace):
            yield from (f"{name}.{each}" for each in names_in(value))
        elif not name.startswith("_"):
            yield name


def test_cupy_has_all_that_the_shim_stands_in_for(cupy):
    shim = ShimCard().cupy
    for name in names_in(shim):
        real, ours = attrgetter(name)(cupy), attrgetter(name)(shim)
        assert callable(real) if callable(ours) else real == ours, name


def test_cupys_arrays_can_do_all_that_the_shims_can(cupy):
    used = {name for name in vars(CardArray) if not name.startswith("_")} - {
        "empty",
        "asarray",
        "contiguous",
        "broadcast_to",
    }
    assert [
        name for name in {*used, "shape", "dtype", "size", "nbytes", "strides"} if not hasattr(cupy.ndarray, name)
    ] == []
    assert callable(cupy.cuda.MemoryPointer.memset_async)
    assert issubclass(cupy.cuda.memory.OutOfMemoryError, MemoryError)


@pytest.mark.parametrize("program", PROGRAMS, ids=lambda program: program.file)
def test_cupy_finds_its_compiler_and_compiles_every_kernel(cupy, monkeypatch, program):
    compiler = cupy.cuda.compiler
    monkeypatch.setattr(compiler, "_get_arch_for_options_for_nvrtc", lambda arch: ("-arch=sm_75", "cubin"))  # no card
    code, _ = compiler._compile_using_nvrtc_no_warning(program.text, OPTIONS)
    assert [name for name in program.entries if name.encode() not in code] == []


def test_there_is_one_onnx_runtime_and_it_is_the_gpus():
    finding = runtime.installed()
    assert (finding.state, finding.text.split()[0]) == (State.OK, "onnxruntime-gpu")
    assert CUDA in onnx_runtime().get_available_providers()


@pytest.mark.skipif(sys.platform != "linux", reason="names Linux's libraries")
def test_it_finds_cuda_and_cudnn(capsys):
    onnx_runtime().preload_dlls()
    assert capsys.readouterr().out == ""  # where it reports a missing library, unless that is cuDNN
    assert ctypes.CDLL("libcudnn.so.9", os.RTLD_NOLOAD).cudnnGetVersion() // 10_000 == 9
