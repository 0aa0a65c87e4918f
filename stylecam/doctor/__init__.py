"""What this machine has of the things that stylecam can use."""

from __future__ import annotations

from collections.abc import Callable, Iterator

from stylecam.doctor import gpu, machine, runtime
from stylecam.doctor.diagnosis import Diagnosis, State

__all__ = ["Diagnosis", "State", "examine"]


def examine(on_compile: Callable[[], None]) -> Iterator[Diagnosis]:
    """The findings as they are made, the quick ones first."""
    for check in (machine.system, machine.cameras, machine.encoders, machine.virtual_camera, machine.vectors):
        yield check()
    yield machine.networks()
    yield runtime.installed()
    yield from gpu.card(on_compile)
