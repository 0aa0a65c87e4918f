"""The checks of the GPU and of ONNX Runtime."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from importlib import import_module
from importlib.metadata import distributions

from stylecam.devices import Request, asking_for
from stylecam.doctor import benchmark
from stylecam.doctor.finding import Finding, State
from stylecam.errors import StylecamError
from stylecam.kernels import current, parity, warm_up
from stylecam.kernels.cuda.gpu import Gpu
from stylecam.kernels.device import FAMILIES

SIZES = ((75, 50), (16, 17), (331, 203))  # of the pictures on which kernels are compared
_RUNTIMES = ("onnxruntime", "onnxruntime-gpu")
_REINSTALL = "delete .venv and run `python start.py` again"
_REPORT = "use --device cpu, and please send us this report"


def onnx_runtime() -> Finding:
    found = {each.name: each.version for name in _RUNTIMES for each in distributions(name=name)}
    text = " and ".join(f"{name} {version}" for name, version in found.items())
    if not found:
        remedy = 'run `python start.py`, or `pip install ".[cpu]"` in the clone'
        return Finding(State.MISSING, "ONNX Runtime", f"not installed, and --method wct needs it: {remedy}")
    if len(found) > 1:
        return Finding(State.FAILED, "ONNX Runtime", f"{text} overwrite each other: {_REINSTALL}")
    return Finding(State.OK, "ONNX Runtime", text)


def card(on_compile: Callable[[], None]) -> Iterator[Finding]:
    """The card; if there is one, how its kernels compare with the CPU's; and if they agree, how fast both are."""
    try:
        with asking_for(Request("cuda", lambda news: None)):
            gpu = current(None)
    except StylecamError as error:
        yield Finding(State.MISSING, "GPU", str(error).partition(": ")[2])
        return
    assert isinstance(gpu, Gpu)
    major, minor = gpu.card.capability
    yield Finding(State.OK, "GPU", f"{gpu.card.name}, {gpu.card.memory / 2**30:.0f} GiB, sm_{major}{minor}")
    for family in FAMILIES:
        import_module(f"{parity.__name__}.{family}")
    warm_up(on_compile)
    findings = []
    for family in FAMILIES:
        findings.append(_compared(gpu, family))
        yield findings[-1]
    if all(each.state is State.OK for each in findings):
        yield from benchmark.timed()


def _compared(gpu: Gpu, family: str) -> Finding:
    topic = f"{family} kernels"
    try:
        trials = [each for seed, size in enumerate(SIZES) for each in parity.compare(gpu, family, seed, size)]
    except StylecamError as error:
        return Finding(State.FAILED, topic, f"{error}; {_REPORT}")
    if wrong := {each.name: each.gap for each in trials if not each.agrees}:
        gaps = ", ".join(f"{name} by {gap:g}" for name, gap in wrong.items())
        return Finding(State.FAILED, topic, f"differ from the CPU's: {gaps}; {_REPORT}")
    return Finding(State.OK, topic, f"match the CPU's in {len(trials)} trials")
