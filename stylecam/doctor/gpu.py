"""The checks of the GPU."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from importlib import import_module
from importlib.metadata import distributions

from stylecam.doctor import benchmark, runtime
from stylecam.doctor.diagnosis import Diagnosis, State
from stylecam.errors import StylecamError
from stylecam.kernels import current, parity, warm_up
from stylecam.kernels.cuda.gpu import Gpu
from stylecam.kernels.device import FAMILIES
from stylecam.kernels.verdicts import forget_verdicts
from stylecam.methods.wct.device import networks_in
from stylecam.models.wct import BUNDLED, LEVELS
from stylecam.system.devices import Request, asking_for

SIZES = ((75, 50), (16, 17), (331, 203))  # of the pictures on which kernels are compared
_NEWEST_FOR_CUDA_12 = 9  # the last major compute capability for which that extra's ONNX Runtime has machine code
_REPORT = "use --device cpu, and please send us this report"


def card(on_compile: Callable[[], None]) -> Iterator[Diagnosis]:
    """The card; if there is one, how its kernels compare with the CPU's; and if they agree, how fast both are."""
    try:
        with asking_for(Request("cuda", lambda news: None)):
            gpu = current(None)
    except StylecamError as error:
        yield Diagnosis(State.MISSING, "GPU", str(error).partition(": ")[2])
        return
    assert isinstance(gpu, Gpu)
    forget_verdicts()
    major, minor = gpu.card.capability
    yield Diagnosis(State.OK, "GPU", f"{gpu.card.name}, {gpu.card.memory / 2**30:.0f} GiB, sm_{major}{minor}")
    if major > _NEWEST_FOR_CUDA_12 and any(distributions(name="cupy-cuda12x")):
        cause = "the cuda12 extra has no code for this card, so the driver must compile the networks', which is slow"
        remedy = "run `python start.py --cuda13`, with a driver of version 580 or later"
        yield Diagnosis(State.MISSING, "CUDA 13", f"{cause}: {remedy}")
    for family in FAMILIES:
        import_module(f"{parity.__name__}.{family}")
    warm_up(on_compile)
    findings = []
    for family in FAMILIES:
        findings.append(_compared(gpu, family))
        yield findings[-1]
    yield (networks := _networks())
    if all(each.state is State.OK for each in findings):
        yield from benchmark.timed(wct=networks.state is State.OK)


def _networks() -> Diagnosis:
    try:
        with asking_for(Request("cuda", lambda news: None)):
            networks_in(BUNDLED, 1)
    except StylecamError as error:
        cause = str(error).removeprefix("cannot use the GPU: for WCT, ").removesuffix("; see `stylecam doctor`")
        remedy = f"WCT will use the CPU. To reinstall, {runtime.REINSTALL}"
        return Diagnosis(State.FAILED, "WCT networks", f"{cause}; {remedy}")
    return Diagnosis(State.OK, "WCT networks", f"match the CPU's at all {len(LEVELS)} levels")


def _compared(gpu: Gpu, family: str) -> Diagnosis:
    topic = f"{family} kernels"
    try:
        trials = [each for seed, size in enumerate(SIZES) for each in parity.compare(gpu, family, seed, size)]
    except StylecamError as error:
        return Diagnosis(State.FAILED, topic, f"{error}; {_REPORT}")
    if wrong := {each.name: each.gap for each in trials if not each.agrees}:
        gaps = ", ".join(f"{name} by {gap:g}" for name, gap in wrong.items())
        return Diagnosis(State.FAILED, topic, f"differ from the CPU's: {gaps}; {_REPORT}")
    return Diagnosis(State.OK, topic, f"match the CPU's in {len(trials)} trials")
