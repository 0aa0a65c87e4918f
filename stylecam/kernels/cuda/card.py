"""An NVIDIA card, through CuPy. All of the kernels' calls to CuPy are here.

There is one stream, which every thread shares. Work is thus done in the order in which it was queued, and memory
that one thread has finished queuing for can be handed to another at once.
"""

from __future__ import annotations

import warnings
from collections.abc import Callable, Sequence
from functools import wraps
from typing import Any, Concatenate, ParamSpec, TypeVar

import numpy as np

from stylecam.arrays import Bytes
from stylecam.errors import StylecamError
from stylecam.kernels.cuda.program import OPTIONS, Entry, Program
from stylecam.kernels.device import DeviceLostError

INSTALL = (
    "run `python start.py --cuda12`, or `--cuda13` with a driver of version 580 or later; "
    "without start.py, see Extras in docs/install.md"
)
_OLDEST = (6, 1)  # the compute capability that brought `__dp4a`
_OUT_OF_MEMORY, _OLD_DRIVER, _NO_DEVICE = 2, 35, 100  # statuses of the CUDA runtime; the driver's first is the same

P = ParamSpec("P")
T = TypeVar("T")


class OutOfMemoryError(DeviceLostError):
    pass


def _translated(method: Callable[Concatenate[Card, P], T]) -> Callable[Concatenate[Card, P], T]:
    """CuPy's errors become `DeviceLostError`. Those of CUDA, NVRTC and missing libraries are all RuntimeErrors.

    An OSError is from its cache of compiled kernels.
    """

    @wraps(method)
    def translating(card: Card, /, *arguments: P.args, **options: P.kwargs) -> T:
        try:
            return method(card, *arguments, **options)
        except (RuntimeError, OSError, card.cuda.compiler.CompileException) as error:
            if getattr(error, "status", None) == _OUT_OF_MEMORY:
                raise OutOfMemoryError("the GPU is out of memory") from error
            raise DeviceLostError(f"the GPU failed: {first_line(error)}") from error

    return translating


class Card:
    """The first card that CUDA lists. Addresses are plain integers, and only `wait` waits."""

    def __init__(self) -> None:
        self.cupy = _import_cupy()
        self.cuda, self._runtime = self.cupy.cuda, self.cupy.cuda.runtime
        self._modules: dict[Program, Any] = {}
        self._functions: dict[Entry, Any] = {}
        try:
            facts = self._runtime.getDeviceProperties(0)
            self._stream = self.cuda.Stream(non_blocking=True)
        except RuntimeError as error:
            raise StylecamError(self._explain(error)) from error
        self.name, self.memory = facts["name"].decode(errors="replace"), facts["totalGlobalMem"]
        self.capability = facts["major"], facts["minor"]
        if self.capability < _OLDEST:
            raise StylecamError(f"the {self.name} is too old: it takes a GeForce GTX 10 series card or later")

    @_translated
    def allocate(self, size: int) -> Any:  # noqa: ANN401
        """Memory on the card at `.ptr`, which is freed when the result is dropped."""
        return self.cuda.Memory(size)

    @_translated
    def pin(self, size: int) -> Bytes:
        """Host memory that the card can copy to and from while the host goes on."""
        return np.frombuffer(self.cuda.PinnedMemoryPointer(self.cuda.PinnedMemory(size), 0), np.uint8, size)

    @_translated
    def upload(self, address: int, pinned: int, size: int) -> None:
        self._runtime.memcpyAsync(address, pinned, size, self._runtime.memcpyHostToDevice, self._stream.ptr)

    @_translated
    def download(self, pinned: int, address: int, size: int) -> None:
        self._runtime.memcpyAsync(pinned, address, size, self._runtime.memcpyDeviceToHost, self._stream.ptr)

    @_translated
    def copy(self, address: int, original: int, size: int) -> None:
        self._runtime.memcpyAsync(address, original, size, self._runtime.memcpyDeviceToDevice, self._stream.ptr)

    @_translated
    def fill(self, address: int, byte: int, size: int) -> None:
        self._runtime.memsetAsync(address, byte, size, self._stream.ptr)

    @_translated
    def launch(self, entry: Entry, blocks: tuple[int, int], values: Sequence[object]) -> None:
        """`values` are NumPy scalars, and arrays of one element, which CuPy passes by value."""
        if entry not in self._functions:
            if entry.program not in self._modules:
                self._modules[entry.program] = self.cupy.RawModule(code=entry.program.text, options=OPTIONS)
            self._functions[entry] = self._modules[entry.program].get_function(entry.name)
        with self._stream:
            self._functions[entry](blocks, (entry.threads,), tuple(values))

    @_translated
    def wait(self) -> None:
        self._stream.synchronize()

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


def _import_cupy() -> Any:  # noqa: ANN401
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
