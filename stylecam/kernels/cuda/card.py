"""An NVIDIA card, through CuPy.

There is one stream, which every thread shares. Work is thus done in the order in which it was queued, and CuPy's pool
can hand memory that one thread has finished queuing for to another at once.
"""

from __future__ import annotations

import os
import tempfile
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from stylecam.errors import StylecamError
from stylecam.kernels.cuda.program import OPTIONS, Entry, Program
from stylecam.kernels.device import DeviceLostError

INSTALL = (
    "run `python start.py --cuda12`, or `--cuda13` with a driver of version 580 or later; "
    "without start.py, see Extras in docs/install.md"
)
_OLDEST = (6, 1)  # the compute capability that brought `__dp4a`
_OUT_OF_MEMORY, _OLD_DRIVER, _NO_DEVICE = 2, 35, 100  # statuses of the CUDA runtime; the driver's first is the same


class Card:
    """The first card that CUDA lists."""

    def __init__(self) -> None:
        self.cupy = import_cupy()
        self._runtime = self.cupy.cuda.runtime
        self._modules: dict[Program, Any] = {}
        self._functions: dict[Entry, Any] = {}
        try:
            facts = self._runtime.getDeviceProperties(0)
            self.stream = self.cupy.cuda.Stream(non_blocking=True)
        except RuntimeError as error:
            raise StylecamError(self._explain(error)) from error
        self.name, self.memory = facts["name"].decode(errors="replace"), facts["totalGlobalMem"]
        self.capability = facts["major"], facts["minor"]
        self._serial = facts.get("uuid")
        if self.capability < _OLDEST:
            raise StylecamError(f"the {self.name} is too old: it takes a GeForce GTX 10 series card or later")

    @property
    def identity(self) -> tuple[object, ...]:
        """The card, and the versions of all that drives it."""
        versions = self._runtime.driverGetVersion(), _driver_build(), self._runtime.runtimeGetVersion()
        return self.name, self._serial, self.capability, *versions, self.cupy.__version__

    @contextmanager
    def queuing(self) -> Iterator[None]:
        """Within the block, CuPy uses the stream, and its errors become `DeviceLostError`.

        Those of CUDA, NVRTC and missing libraries are all RuntimeErrors. An OSError is from its cache of kernels.
        """
        try:
            with self.stream:
                yield
        except (MemoryError, RuntimeError, OSError, self.cupy.cuda.compiler.CompileException) as error:
            if isinstance(error, MemoryError) or getattr(error, "status", None) == _OUT_OF_MEMORY:
                raise DeviceLostError("the GPU is out of memory") from error
            raise DeviceLostError(f"the GPU failed: {first_line(error)}") from error

    def launch(self, entry: Entry, blocks: tuple[int, int], values: Sequence[object]) -> None:
        """While `queuing`. `values` are NumPy scalars, and arrays of one element, which CuPy passes by value."""
        if entry not in self._functions:
            if entry.program not in self._modules:
                self._modules[entry.program] = self.cupy.RawModule(code=entry.program.text, options=OPTIONS)
            self._functions[entry] = self._modules[entry.program].get_function(entry.name)
        self._functions[entry](blocks, (entry.threads,), tuple(values))

    def free_idle_memory(self) -> None:
        with suppress(RuntimeError):  # after a fault, every call fails
            self.cupy.get_default_memory_pool().free_all_blocks()

    def _explain(self, error: RuntimeError) -> str:
        status = getattr(error, "status", None)
        if status == _NO_DEVICE:
            return "no NVIDIA card was found: see that `nvidia-smi` lists it, and CUDA_VISIBLE_DEVICES does not hide it"
        if status != _OLD_DRIVER:
            return f"CUDA does not start: {first_line(error)}"
        if not (version := self._runtime.driverGetVersion()):
            return "no NVIDIA driver was found: install one, until `nvidia-smi` lists the card"
        return (
            f"the NVIDIA driver is for CUDA {version // 1000}, which is too old for this CuPy: update it, or {INSTALL}"
        )


def _driver_build() -> str:
    """CUDA tells only which of its versions a driver is for. On Linux the driver's own is known too."""
    with suppress(OSError):
        return Path("/proc/driver/nvidia/version").read_text(errors="replace")
    return ""


def import_cupy() -> Any:  # noqa: ANN401
    if not tempfile.gettempdir().isascii():  # CuPy compiles there, and on Windows NVRTC cannot open such a path
        os.environ.setdefault("CUPY_CACHE_IN_MEMORY", "1")
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="cupy")  # of a missing CUDA_PATH, which its wheels do without
            import cupy
    except ImportError as error:
        cause = "CuPy is not installed" if error.name == "cupy" else f"CuPy does not load ({first_line(error)})"
        raise StylecamError(f"{cause}: for an NVIDIA card, {INSTALL}") from error
    return cupy


def first_line(error: Exception) -> str:
    return next((line.strip() for line in str(error).splitlines() if line.strip("= ")), type(error).__name__)
