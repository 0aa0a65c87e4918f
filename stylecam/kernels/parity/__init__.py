"""Holds a GPU's results against the CPU's, on made-up inputs.

Each family of kernels has a module whose `trials(random, size)` gives at least one trial of each of its operations.
"""

from __future__ import annotations

from dataclasses import dataclass
from importlib import import_module

import numpy as np

from stylecam.arrays import Size
from stylecam.kernels.device import CPU, Device

_SIZE = (75, 50)  # a few blocks each way, and the last ones partly empty


@dataclass(frozen=True)
class Finding:
    name: str
    gap: float  # the largest difference in any result
    tolerance: float

    @property
    def agrees(self) -> bool:
        return self.gap <= self.tolerance


def compare(device: Device, family: str, seed: int = 0, size: Size = _SIZE) -> list[Finding]:
    """`size` is about that of the pictures, and 16 or more each way."""
    findings = []
    for trial in import_module(f"{__name__}.{family}").trials(np.random.default_rng(seed), size):
        gaps = [
            np.abs(np.subtract(ours, theirs, dtype=float)).max(initial=0) if ours.shape == theirs.shape else np.inf
            for ours, theirs in zip(trial.results(device), trial.results(CPU), strict=True)
        ]
        findings.append(Finding(trial.name, float(np.max(gaps)), trial.tolerance))
    return findings
