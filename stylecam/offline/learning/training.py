"""The steps of learning, on the CPU or a GPU."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import torch
from torch import Tensor

from stylecam.arrays import Bytes
from stylecam.errors import StylecamError
from stylecam.offline.learning import settings
from stylecam.offline.learning.critic import Critic
from stylecam.offline.learning.crops import Batch
from stylecam.offline.learning.descent import Descent
from stylecam.offline.learning.habits import Habits
from stylecam.offline.learning.losses import Losses
from stylecam.offline.learning.network import Network, as_tensor, starting_weights
from stylecam.offline.learning.wiring import Weights
from stylecam.system.cores import thread_count
from stylecam.system.devices import Request

_RATE = 0.025  # of a layer's size
_WARMING, _SETTLING = 15, 300  # steps: over which a run's rate rises, and after which it falls as their square root
_COOLING = 0.7  # the last share of the time, in which it falls to nothing
_CRITIC, _LISTENING = 0.4, 80  # its weight, and the steps of a run over which that is reached
_OUTLIERS = 2e-5  # of a layer's values, which int8 may clip


class Machine(NamedTuple):
    device: str
    dtype: torch.dtype
    crops: int  # in a batch
    side: int  # of each

    @classmethod
    def asked_for(cls, request: Request) -> Machine:
        if request.name != "cpu" and not (objection := _objection_to_cuda()):
            is_quick = torch.cuda.is_bf16_supported(including_emulation=False)
            return cls("cuda", torch.bfloat16 if is_quick else torch.float32, *settings.GPU_BATCH)
        if request.name == "cuda":
            raise StylecamError(f"cannot use the GPU: {objection}")
        if request.name == "auto" and request.curious:
            request.tell(f"using the CPU: {objection}")
        torch.set_num_threads(thread_count())
        is_quick = any(torch.cpu.get_capabilities().get(each) for each in ("avx512_bf16", "amx_bf16"))
        return cls("cpu", torch.bfloat16 if is_quick else torch.float32, *settings.CPU_BATCH)


class Training:
    """From `weights`, or the starting ones. `sample` is a batch like those to come. A colour grade needs no critic."""

    def __init__(self, weights: Weights | None, sample: Batch, habits: Habits, machine: Machine, seed: int) -> None:
        start = starting_weights()
        self.network, self._machine, self._steps_here = Network(weights or start, machine.device), machine, 0
        self._losses = Losses(paintings := as_tensor(sample.painted, machine.device))
        self._critic = None if habits.follows_light else Critic(self._losses.judged(paintings[:1]).levels, seed)
        self._descent = Descent(self.network.tensors, start, machine.dtype)

    def step(self, batch: Batch, steps_done: int, share_done: float) -> None:
        device = self._machine.device
        self._steps_here += 1
        rate = _RATE * min(1, self._steps_here / _WARMING) / math.sqrt(1 + steps_done / _SETTLING)
        try:
            self._find_gradients(*(as_tensor(each, device) for each in batch))
            self._descent.step(rate * min(1, (1 - share_done) / _COOLING))
        except RuntimeError as error:
            if device != "cpu":
                raise StylecamError(f"the GPU failed: {str(error).splitlines()[0]}; --device cpu goes on") from error
            if "allocate" in str(error):
                raise MemoryError from error
            raise

    def _find_gradients(self, planes: Tensor, paintings: Tensor) -> None:
        """The critic takes its own step at once."""
        quickly = partial(torch.autocast, self._machine.device, torch.bfloat16, self._machine.dtype == torch.bfloat16)
        with quickly():
            made, wanted = self._losses.judged(self.network(planes)), self._losses.judged(paintings)
            loss = self._losses(made, wanted)
            if self._critic:
                loss = loss + _CRITIC * min(1, self._steps_here / _LISTENING) * self._critic.doubt(made.levels)
        loss.backward()
        if self._critic:
            with quickly():
                error = self._critic.error(made.levels, wanted.levels)
            error.backward()
            self._critic.step()


@torch.no_grad()
def spans_of(weights: Weights, planes: Sequence[Bytes]) -> list[tuple[float, float]]:
    """The least and the greatest value that each convolution and sum gives on these pictures, in the wiring's order."""
    found = []
    for each in planes:
        network = _Watched(weights)
        network(as_tensor(each[None], "cpu"))
        found.append(network.spans)
    return [(min(low for low, _ in spans), max(high for _, high in spans)) for spans in zip(*found, strict=True)]


class _Watched(Network):
    def __init__(self, weights: Weights) -> None:
        super().__init__(weights, "cpu")
        self.spans: list[tuple[float, float]] = []

    def convolved(self, name: str, maps: Tensor, *, stride: int = 1, rectified: bool = True) -> Tensor:
        return self._noted(super().convolved(name, maps, stride=stride, rectified=rectified))

    def added(self, first: Tensor, second: Tensor) -> Tensor:
        return self._noted(first + second)

    def _noted(self, maps: Tensor) -> Tensor:
        values, count = maps.flatten(), 1 + int(_OUTLIERS * maps.numel())
        low, high = (float(values.topk(count, largest=largest).values[-1]) for largest in (False, True))
        self.spans.append((low, high))
        return maps


def _objection_to_cuda() -> str | None:
    if not torch.version.cuda:
        return "this PyTorch has no CUDA support; see docs/learn.md"
    try:
        torch.ones(8, device="cuda").sum().item()
    except (RuntimeError, AssertionError) as error:
        return f"PyTorch cannot run on it: {str(error).strip().splitlines()[0]}"
    return None
