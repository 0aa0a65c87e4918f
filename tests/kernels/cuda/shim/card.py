"""The stand-in for CuPy.

It is as strict as a card. Nothing queued is done until its stream is waited for, new memory holds rubbish, a copy
must lie within pinned and card memory, and a kernel's arguments must have the sizes that it declares.
"""

import ctypes
import threading
import weakref
from collections import Counter, defaultdict
from functools import partial
from importlib.machinery import ModuleSpec
from types import ModuleType, SimpleNamespace

import numpy as np

from tests.kernels.cuda.shim.arrays import CardArray
from tests.kernels.cuda.shim.build import library_of

_UP, _DOWN, _ACROSS = 1, 2, 3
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
        self._spans = {"card": {}, "pinned": {}}
        self._current = threading.local()
        self.reset_counts()
        self.cupy = self._module()

    def reset_counts(self):
        self.uploads, self.downloads, self.allocations, self.launches, self.waits = [], [], [], Counter(), 0

    @property
    def in_use(self):
        return sum(self._spans["card"].values())

    def check_stream(self):
        assert getattr(self._current, "stream", None), "outside the stream"
        return self._current.stream

    def queue(self, work):
        self.check_stream()
        self._queue.append(work)

    def _module(self):
        runtime = SimpleNamespace(
            getDeviceProperties=self._properties,
            driverGetVersion=lambda: self.driver,
            memcpyAsync=self._copy,
            memsetAsync=self._fill,
            memcpyHostToDevice=_UP,
            memcpyDeviceToHost=_DOWN,
            memcpyDeviceToDevice=_ACROSS,
        )
        cupy = ModuleType("cupy")
        cupy.__spec__, cupy.RawModule = ModuleSpec("cupy", None), self._raw_module
        cupy.empty, cupy.asarray = partial(CardArray.empty, self), partial(CardArray.asarray, self)
        cupy.ascontiguousarray = CardArray.contiguous
        cupy.get_default_memory_pool = lambda: SimpleNamespace(free_all_blocks=self._drain)
        cupy.cuda = SimpleNamespace(
            runtime=runtime,
            compiler=SimpleNamespace(CompileException=CompileException),
            Stream=partial(Stream, self),
            Memory=partial(self._allocate, "card"),
            PinnedMemory=partial(self._allocate, "pinned"),
            PinnedMemoryPointer=_pinned_pointer,
        )
        return cupy

    def _properties(self, device):
        if self.absent:
            raise CUDARuntimeError(self.absent, "cudaErrorUnknown: unknown error")
        return {"name": b"Shim", "totalGlobalMem": 2**33, "major": self.capability[0], "minor": self.capability[1]}

    def _allocate(self, kind, size):
        if kind == "card" and self.in_use + size > self.room:
            raise CUDARuntimeError(2, "cudaErrorMemoryAllocation: out of memory")
        self.allocations.append(size)
        memory = Memory(size)
        self._spans[kind][memory.ptr] = size
        weakref.finalize(memory, self._free, kind, memory.ptr, memory.bytes).atexit = False
        return memory

    def _free(self, kind, address, _):
        self._drain()  # as freeing does on a card
        del self._spans[kind][address]

    def _check(self, kind, address, size):
        spans = list(self._spans[kind].items())
        assert any(start <= address and address + size <= start + length for start, length in spans), f"not {kind}"

    def _copy(self, to, origin, size, way, stream):
        assert stream == Stream.ptr
        self._check("pinned" if way == _DOWN else "card", to, size)
        self._check("pinned" if way == _UP else "card", origin, size)
        defaultdict(list, {_UP: self.uploads, _DOWN: self.downloads})[way].append(size)
        self._queue.append(partial(ctypes.memmove, to, origin, size))

    def _fill(self, address, byte, size, stream):
        assert stream == Stream.ptr
        self._check("card", address, size)
        self._queue.append(partial(ctypes.memset, address, byte, size))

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
        for value in values:
            if value.dtype.names:
                self._check("card", int(value["data"][0]), 0)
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


def _pinned_pointer(memory, offset):
    pointer = (ctypes.c_byte * (len(memory.bytes) - offset)).from_buffer(memory.bytes, offset)
    pointer.mem = memory
    return pointer


class Stream:
    ptr = 0x57

    def __init__(self, card, non_blocking=False):
        self._card = card

    def __enter__(self):
        self._card._current.stream = self

    def __exit__(self, *_):
        self._card._current.stream = None

    def synchronize(self):
        self._card.waits += 1
        self._card.waits_left -= 1
        if self._card.waits_left < 0:
            raise CUDARuntimeError(719, "cudaErrorLaunchFailure: unspecified launch failure")
        self._card._drain()
