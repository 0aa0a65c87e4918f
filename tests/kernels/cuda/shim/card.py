"""The stand-in for CuPy.

It is as strict as a card. Nothing queued is done until its stream is waited for, new memory holds rubbish, and a
kernel's arguments must lie on the card and have the sizes that it declares.
"""

import ctypes
import threading
import weakref
from collections import Counter
from functools import partial
from importlib.machinery import ModuleSpec
from types import ModuleType, SimpleNamespace

import numpy as np

from tests.kernels.cuda.shim.arrays import CardArray
from tests.kernels.cuda.shim.build import library_of

_ONE_AT_A_TIME = threading.RLock()  # the libraries keep their fibres in globals


class CUDARuntimeError(RuntimeError):
    def __init__(self, status, text):
        super().__init__(text)
        self.status = status


class CompileException(Exception):
    pass


class ShimCard:
    """`cupy` is the module to import. The other attributes can be set, or count what has happened."""

    def __init__(self, sanitized=False):
        self.reversed = False  # the order of blocks and threads
        self.room = float("inf")  # the most bytes of card memory in use
        self.waits_left = float("inf")  # after these every wait fails, as after a fault
        self.absent = None  # the status with which CUDA fails to start
        self.driver, self.capability = 13000, (8, 9)
        self.edit = lambda code: code
        self.has_cudnn = True
        self.arrays = weakref.WeakValueDictionary()  # CuPy's own, by address
        self._sanitized, self._queue, self._libraries = sanitized, [], {}
        self._spans = {}  # the size of each allocation, by its address
        self._current = threading.local()
        self.reset_counts()
        self.cupy = self._module()

    def reset_counts(self):
        self.uploads, self.downloads, self.allocations, self.launches, self.waits = [], [], [], Counter(), 0

    @property
    def in_use(self):
        return sum(self._spans.values())

    def check_stream(self):
        assert getattr(self._current, "stream", None), "outside the stream"
        return self._current.stream

    def queue(self, work):
        self.check_stream()
        self._queue.append(work)

    def allocate(self, size):
        self.check_stream()
        if self.in_use + size > self.room:
            raise MemoryError(f"Out of memory allocating {size:,} bytes")
        self.allocations.append(size)
        memory = Memory(size)
        self._spans[memory.ptr] = size
        weakref.finalize(memory, self._free, memory.ptr, memory.bytes).atexit = False
        return memory

    def _module(self):
        runtime = SimpleNamespace(getDeviceProperties=self._properties, driverGetVersion=lambda: self.driver)
        runtime.runtimeGetVersion = lambda: 13000
        cupy = ModuleType("cupy")
        cupy.__version__ = "14.2.0"
        cupy.__spec__, cupy.RawModule = ModuleSpec("cupy", None), self._raw_module
        cupy.empty, cupy.asarray = partial(CardArray.empty, self), partial(CardArray.asarray, self)
        cupy.ascontiguousarray, cupy.broadcast_to = CardArray.contiguous, CardArray.broadcast_to
        cupy.get_default_memory_pool = lambda: SimpleNamespace(free_all_blocks=self._drain)
        cupy.cuda = SimpleNamespace(
            runtime=runtime,
            compiler=SimpleNamespace(CompileException=CompileException),
            Stream=partial(Stream, self),
        )
        return cupy

    def _properties(self, device):
        if self.absent:
            raise CUDARuntimeError(self.absent, "cudaErrorUnknown: unknown error")
        return {"name": b"Shim", "totalGlobalMem": 2**33, "major": self.capability[0], "minor": self.capability[1]}

    def _free(self, address, memory):
        """Work that is queued may still use it, as with a pool that belongs to the stream."""
        self._queue.append(lambda: memory)
        del self._spans[address]

    def _raw_module(self, *, code, options):
        return SimpleNamespace(get_function=partial(self._function, self.edit(code)))

    def _function(self, code, name):
        if code not in self._libraries:
            self._libraries[code] = library_of(code, self._sanitized)
        library, sizes = self._libraries[code], (ctypes.c_int * 64)()
        count = library[f"sizes_{name}"](sizes)
        return partial(self._launch, name, library[f"launch_{name}"], sizes[:count])

    def _launch(self, name, function, sizes, grid, block, arguments):
        self.check_stream()
        assert all(isinstance(each, np.generic | np.ndarray) and each.size == 1 for each in arguments)
        assert [each.nbytes for each in arguments] == sizes
        assert min(grid) > 0
        assert grid[1] < 2**16
        assert block[0] in range(32, 1025, 32)
        values = [np.array(each) for each in arguments]
        for address in (int(each["data"][0]) for each in values if each.dtype.names):
            assert any(0 <= address - start <= size for start, size in list(self._spans.items())), "not on the card"
        shape = (ctypes.c_int * 4)(*grid, *block, self.reversed)

        def run():
            pointers = (ctypes.c_void_p * len(values))(*(each.ctypes.data for each in values))
            assert function(pointers, shape) == 0, f"only some threads of {name} came to a barrier"

        self.launches[name] += 1
        self._queue.append(run)

    def _drain(self):
        with _ONE_AT_A_TIME:
            while self._queue:
                self._queue.pop(0)()


class Memory:
    def __init__(self, size):
        self.bytes = np.full(size, 0xA5, np.uint8)
        self.ptr = self.bytes.ctypes.data


class Stream:
    ptr = 0x57

    def __init__(self, card, non_blocking=False):
        self._card = card

    def __enter__(self):
        current = self._card._current
        current.outer, current.stream = [*getattr(current, "outer", ()), getattr(current, "stream", None)], self

    def __exit__(self, *_):
        self._card._current.stream = self._card._current.outer.pop()

    def synchronize(self):
        self._card.waits += 1
        self._card.waits_left -= 1
        if self._card.waits_left < 0:
            raise CUDARuntimeError(719, "cudaErrorLaunchFailure: unspecified launch failure")
        self._card._drain()
