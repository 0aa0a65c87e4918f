"""The stand-ins for CuPy's arrays, and for ONNX Runtime's CUDA provider, which is played by its CPU one.

As on a card, an operation is only queued, its result holds rubbish until then, and host arrays cannot take part.
"""

import operator
from functools import partial
from types import SimpleNamespace

import numpy as np

from stylecam.models.runtime import onnx_runtime

CUDA = "CUDAExecutionProvider"


class CardArray:
    __array_ufunc__ = None

    def __init__(self, card, values, memory):
        self._card, self._values, self._memory = card, values, memory
        for name in ("shape", "dtype", "size", "nbytes", "strides"):
            setattr(self, name, getattr(values, name))

    @classmethod
    def empty(cls, card, shape, dtype):
        memory = card.allocate(int(np.prod(shape)) * np.dtype(dtype).itemsize)
        values = memory.bytes.view(dtype).reshape(shape)
        card.arrays[memory.ptr] = values
        return cls(card, values, memory)

    @classmethod
    def asarray(cls, card, array):
        if isinstance(array, cls):
            return array
        assert array.flags.c_contiguous  # CuPy would keep another order
        made, copy = cls.empty(card, array.shape, array.dtype), array.copy()
        card.uploads.append(array.nbytes)
        card.queue(partial(np.copyto, made._values, copy))
        return made

    @property
    def data(self):
        return SimpleNamespace(ptr=self._values.ctypes.data, memset_async=self._fill)

    @property
    def __cuda_array_interface__(self):
        return self._values.__array_interface__

    @property
    def T(self):
        return self._view(self._values.T)

    def reshape(self, *shape):
        return self._view(self._values.reshape(*shape, copy=False))

    def view(self, dtype):
        return self._view(self._values.view(dtype))

    def squeeze(self, axis):
        return self._view(self._values.squeeze(axis))

    def broadcast_to(self, shape):
        return self._view(np.broadcast_to(self._values, shape))

    def __getitem__(self, box):
        return self._view(self._values[box])

    def __array__(self, *_, **__):
        raise TypeError("Implicit conversion to a NumPy array is not allowed")

    def get(self):
        self._card.check_stream().synchronize()
        self._card.downloads.append(self.nbytes)
        return self._values.copy()

    def copy(self):
        return self._queued(lambda own, _: own, self, self.shape)

    def _view(self, values):
        return CardArray(self._card, values, self._memory)

    def _fill(self, byte, size, stream):
        assert (size, stream) == (self.nbytes, self._card.check_stream())
        self._card.queue(partial(self._memory.bytes.fill, byte))

    def contiguous(self):
        return self if self._values.flags.c_contiguous else self.copy()

    def take(self, places, axis):
        shape = (*self.shape[:axis], *places.shape, *self.shape[axis + 1 :])
        return self._queued(lambda own, places: own.take(places, axis), places, shape)

    def __matmul__(self, other):
        return self._queued(operator.matmul, other, (self.shape[0], other.shape[1]))

    def __sub__(self, other):
        return self._queued(operator.sub, other, self.shape)

    def __mul__(self, other):
        return self._queued(operator.mul, other, self.shape)

    def __iadd__(self, other):
        return self._queued(operator.add, other, self.shape, self)

    def __imul__(self, other):
        return self._queued(operator.mul, other, self.shape, self)

    def _queued(self, operation, other, shape, made=None):
        assert isinstance(other, CardArray)
        made = made or CardArray.empty(self._card, shape, self._values.dtype)
        out, operands = made._values, (self._values, other._values)
        self._card.queue(lambda: np.copyto(out, operation(*operands), "no"))
        return made


def install_provider(card, monkeypatch):
    runtime = onnx_runtime()

    class Binding:
        def __init__(self, real):
            self.real = real

        def bind_input(self, name, *place):
            self.real.bind_input(name, *self._on_host(*place))

        def bind_output(self, name, device, *place):
            assert device == "cuda"
            self.real.bind_output(name, *(self._on_host(device, *place) if place else ["cpu"]))

        def __getattr__(self, name):
            return getattr(self.real, name)

        def _on_host(self, device, index, dtype, shape, address):
            assert (device, card.arrays[address].size, card.arrays[address].dtype) == ("cuda", np.prod(shape), dtype)
            return "cpu", index, dtype, shape, address

    class Session(runtime.InferenceSession):
        """It does not wait for what CuPy has queued."""

        def __init__(self, model, options, providers, **others):
            super().__init__(model, options, providers=["CPUExecutionProvider"], **others)
            self.cuda = isinstance(providers[0], tuple) and providers[0][0] == CUDA and card.has_cudnn
            if self.cuda and "user_compute_stream" in providers[0][1]:
                assert int(providers[0][1]["user_compute_stream"]) == card.cupy.cuda.Stream().ptr

        def get_providers(self):
            return [CUDA] * self.cuda + super().get_providers()

        def run(self, *arguments):
            self._launch()
            return super().run(*arguments)

        def _launch(self):
            if self.cuda:
                card.launches["network"] += 1
                if not card.room:
                    raise RuntimeError("Failed to allocate memory for requested buffer")

        def io_binding(self):
            return Binding(super().io_binding()) if self.cuda else super().io_binding()

        def run_with_iobinding(self, binding):
            self._launch()
            super().run_with_iobinding(binding.real if self.cuda else binding)

    monkeypatch.setattr(runtime, "InferenceSession", Session)
    monkeypatch.setattr(runtime, "get_available_providers", lambda: [CUDA, "CPUExecutionProvider"])
    monkeypatch.setattr(runtime, "preload_dlls", lambda: None)
