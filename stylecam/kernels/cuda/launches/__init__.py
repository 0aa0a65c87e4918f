"""For each CPU kernel, the CUDA kernel with the same arguments, or a function that launches several.

Each family has a module with its `PROGRAMS` and `LAUNCHES`. It is imported when needed, as its CPU kernels are.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from importlib import import_module

from stylecam.kernels.cpu.launch import Kernel
from stylecam.kernels.cuda.program import Entry
from stylecam.kernels.device import family_of

Launch = Entry | Callable[..., None]


@cache
def launch_of(kernel: Kernel) -> Launch:
    return import_module(f"{__name__}.{family_of(kernel)}").LAUNCHES[kernel]
