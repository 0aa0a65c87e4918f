"""Which device is used, and what is said about it."""

import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from stylecam import Painter, StylecamError
from stylecam.kernels import CPU, choice, current
from stylecam.system.devices import Request, asking_for


def chosen(name, told, family="live", **options):
    with asking_for(Request(name, told.append, **options)):
        return current(family).name


def miscounting(code):
    return code.replace("16 * grey(y, x)", "15 * grey(y, x)")


def test_auto_takes_a_gpu_that_passes_and_checks_it_once(card, told):
    assert chosen("auto", told) == "cuda"
    assert card.launches["lay"]
    card.reset_counts()
    assert (chosen("auto", told), told, card.launches) == ("cuda", [], {})


def test_the_cpu_and_other_threads_leave_the_gpu_alone(card, told):
    assert chosen("cpu", told) == "cpu"
    with asking_for(Request("cuda")), ThreadPoolExecutor(1) as other:
        assert other.submit(current).result() is CPU
    assert card.allocations == []


@pytest.mark.parametrize(
    ("fault", "reason"),
    [
        ({"absent": 100}, "no NVIDIA card was found: see that `nvidia-smi`"),
        ({"absent": 35, "driver": 0}, "no NVIDIA driver was found: install one"),
        ({"absent": 35, "driver": 12040}, "the NVIDIA driver is for CUDA 12"),
        ({"absent": 999}, "CUDA does not start: cudaErrorUnknown"),
        ({"capability": (5, 2)}, "the Shim is too old"),
        ({"room": 0}, "the GPU is out of memory"),
        ({"waits_left": 0}, "the GPU failed: cudaErrorLaunchFailure"),
        ({"edit": miscounting}, "the GPU's pictures.sixteenths does not match the CPU's"),
    ],
)
def test_auto_says_once_why_not_and_cuda_is_an_error(card, told, fault, reason):
    vars(card).update(fault)
    assert [chosen("auto", told) for _ in range(2)] == ["cpu", "cpu"]
    assert [line.startswith(f"using the CPU: {reason}") for line in told] == [True]
    with pytest.raises(StylecamError, match=f"^cannot use the GPU: {reason}"):
        chosen("cuda", told)


def test_a_family_that_fails_is_left_to_the_cpu_and_the_others_are_not(card, told):
    card.edit = lambda code: code.replace("spread > SEAM", "spread > 99 * SEAM")
    assert [chosen("auto", told, family) for family in ("offsets", "live")] == ["cpu", "cuda"]
    assert told == ["using the CPU: the GPU's offsets.carry does not match the CPU's; see `stylecam doctor`"]


def test_a_gpu_that_is_lost_in_a_later_check_is_no_error(card, told):
    assert chosen("cuda", told) == "cuda"
    card.waits_left = 0
    assert [chosen("cuda", told, family) for family in ("offsets", "live")] == ["cpu", "cpu"]
    assert [line.endswith("going on with the CPU") for line in told] == [True]


@pytest.mark.parametrize(("nvidia", "curious", "lines"), [(False, False, 0), (False, True, 1), (True, False, 1)])
def test_a_missing_cupy_is_mentioned_only_to_those_it_concerns(monkeypatch, told, nvidia, curious, lines):
    monkeypatch.setitem(sys.modules, "cupy", None)
    monkeypatch.setattr(choice._chooser, "_has_nvidia", nvidia)
    assert chosen("auto", told, curious=curious) == "cpu"
    assert ["not installed: for an NVIDIA card, run `python start.py" in line for line in told] == [True] * lines


def test_an_unknown_device_is_refused(starry):
    with pytest.raises(StylecamError, match="device must be one of auto, cpu, cuda, not 'tpu'"):
        Painter(starry, device="tpu")
