"""Gradient descent that can be stopped at any moment, and taken up again."""

from __future__ import annotations

import time
from collections import Counter
from collections.abc import Callable
from pathlib import Path

import torch
from pytorch_optimizer import SOAP
from torch import Tensor, nn

Losses = dict[str, Tensor]
RATE = 3e-3
_WARM_UP = 40  # steps
_SAVE_EVERY = 60  # seconds


def save(value: object, path: Path) -> None:
    partial = path.with_suffix(".partial")
    torch.save(value, partial)
    partial.replace(path)


def has_bfloat16() -> bool:
    """Only in hardware is it faster."""
    abilities = torch.cpu.get_capabilities()
    return any(abilities.get(name) for name in ("avx512_bf16", "amx_bf16", "bf16"))


def descend(
    model: nn.Module, losses: Callable[[torch.Generator], Losses], steps: int, checkpoint: Path, rate: float = RATE
) -> None:
    """Lower the sum of `losses`, which draws a batch with the generator that it is given.

    On networks this small, a step of SOAP (Vyas et al. 2024) costs little more than one of Adam.
    """
    parameters = [parameter for parameter in model.parameters() if parameter.requires_grad]
    optimiser, done = SOAP(parameters, rate, weight_decay=1e-3, precondition_frequency=20), 0
    if checkpoint.exists():
        state = torch.load(checkpoint, weights_only=True)
        model.load_state_dict(state["model"])
        optimiser.load_state_dict(state["optimiser"])
        done = state["done"]
    saved, totals, halved = time.monotonic(), Counter[str](), has_bfloat16()
    for step in range(done, steps):
        optimiser.param_groups[0]["lr"] = rate * min((step + 1) / _WARM_UP, 1, (1 - step / steps) / 0.7)
        with torch.autocast("cpu", torch.bfloat16, enabled=halved):
            terms = losses(torch.Generator().manual_seed(step))
        optimiser.zero_grad()
        sum(terms.values()).backward()
        nn.utils.clip_grad_norm_(parameters, 5.0, error_if_nonfinite=True)
        optimiser.step()
        totals.update({name: term.item() for name, term in terms.items()})
        if time.monotonic() - saved > _SAVE_EVERY or step + 1 == steps:
            save({"model": model.state_dict(), "optimiser": optimiser.state_dict(), "done": step + 1}, checkpoint)
            means = ", ".join(f"{name} {total / (step + 1 - done):.4f}" for name, total in totals.items())
            print(f"{checkpoint.stem}, step {step + 1} of {steps}: {means}", flush=True)
            saved, totals, done = time.monotonic(), Counter(), step + 1
