"""Which device the caller has asked for. It is kept apart from the kernels, which take a second to import."""

from __future__ import annotations

import logging
import math
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, replace

from stylecam.checks import choice_of

DEVICES = ("auto", "cpu", "cuda")


@dataclass(frozen=True)
class Request:
    name: str
    tell: Callable[[str], None] = logging.getLogger("stylecam").warning  # why the GPU is not used, or no longer
    curious: bool = False  # whether to tell even on a machine with no sign of an NVIDIA card
    pixels: float = math.inf  # that the job paints, which may be too few for "auto" to start a GPU

    def __post_init__(self) -> None:
        object.__setattr__(self, "name", choice_of("device", self.name, DEVICES))


_request: ContextVar[Request | None] = ContextVar("request", default=None)


@contextmanager
def asking_for(request: Request) -> Iterator[None]:
    """Within the block, what this thread starts runs on the device of `request`. Other threads keep to the CPU."""
    token = _request.set(request)
    try:
        yield
    finally:
        _request.reset(token)


def painting_only(pixels: float) -> AbstractContextManager[None]:
    """Within the block, this thread's request is for a job of that size."""
    return asking_for(replace(requested(), pixels=pixels))


def requested() -> Request:
    return _request.get() or Request("cpu")
