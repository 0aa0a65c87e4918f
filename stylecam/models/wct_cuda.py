"""WCT's networks on an NVIDIA card. Their features are CuPy arrays, which ONNX Runtime reads and writes in place.

CuPy and ONNX Runtime queue their work on one stream, so it is done in order. It is not the kernels' stream, or a
keyframe would hold up the live picture.
"""

from __future__ import annotations

import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

import numpy as np

from stylecam.arrays import Array, Floats, Ints, Plane
from stylecam.kernels.cuda.card import first_line
from stylecam.kernels.cuda.gpu import Gpu
from stylecam.kernels.device import DeviceLostError
from stylecam.models.runtime import check_cuda, is_short_of_memory, open_on_card
from stylecam.models.wct import Features, WctNetworks, files_of

if TYPE_CHECKING:
    import cupy


class CudaNetworks(WctNetworks):
    """The networks of `host`, on the card. Pictures are NumPy arrays, and features are `CudaFeatures`.

    The call that the card fails in raises `DeviceLostError`. From then on `host` does the work.
    """

    def __init__(self, host: WctNetworks, gpu: Gpu) -> None:
        self.folder, self.scales, self.host = host.folder, host.scales, host
        self.cupy, self._gpu = gpu.card.cupy, gpu
        self.lost = False
        self.trusted = False  # a failure is news only once the self-check has passed
        self._first_failure = threading.Lock()
        self._sessions = {}
        check_cuda()
        with self._watched():
            self._stream = self.cupy.cuda.Stream(non_blocking=True)
            self._sessions = {path.stem: self._load(path.read_bytes()) for path in files_of(host.folder)}

    def encode(self, level: int, picture: Floats) -> Features:
        if self.lost:
            return self.host.encode(level, picture)
        with self.queuing():
            channels = self._sessions[f"decoder{level}"].get_inputs()[0].shape[1]
            shape = channels, *(side >> level - 1 for side in picture.shape[1:])
            return CudaFeatures(self, self._bound(f"encoder{level}", self.put(picture), shape))

    def decode(self, level: int, features: Features) -> Floats:
        if not isinstance(features, CudaFeatures):
            return self.host.decode(level, features)
        with self.queuing():
            shape = 3, *(side << level - 1 for side in features.shape[1:])
            return self._bound(f"decoder{level}", features.values, shape).get()

    def put(self, array: Array, dtype: type = np.float32) -> cupy.ndarray:
        return self.cupy.asarray(np.ascontiguousarray(array, dtype))

    @contextmanager
    def queuing(self) -> Iterator[None]:
        """Within the block, CuPy uses the networks' stream, and a failure loses the card."""
        with self._watched(), self._stream:
            yield

    def _load(self, model: bytes) -> Any:  # noqa: ANN401
        # Whitening would magnify the rounding of TF32.
        return open_on_card(model, {"use_tf32": "0", "user_compute_stream": str(self._stream.ptr)})

    def _bound(self, name: str, given: cupy.ndarray, shape: tuple[int, ...]) -> cupy.ndarray:
        """Run a network from one contiguous array on the card into a new one."""
        session, made = self._sessions[name], self.cupy.empty(shape, np.float32)
        binding = session.io_binding()
        binding.bind_input("input", "cuda", 0, np.float32, (1, *given.shape), given.data.ptr)
        binding.bind_output("output", "cuda", 0, np.float32, (1, *shape), made.data.ptr)
        self._stream.synchronize()  # the input is then whole, whichever stream reads it
        session.run_with_iobinding(binding)  # which waits for the stream in its turn
        return made

    @contextmanager
    def _watched(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:  # neither library's errors have a common base
            short = is_short_of_memory(error)
            cause = "the GPU is out of memory" if short else f"the GPU failed: {first_line(error)}"
            if self._first_failure.acquire(blocking=False):
                self.lost, self._sessions = True, {}
                self._gpu.card.free_idle_memory()
                if self.trusted:
                    self._gpu.tell(f"{cause}; WCT goes on with the CPU")
            raise DeviceLostError(cause) from error


class CudaFeatures:
    """`CardFeatures` in a float32 CuPy array."""

    def __init__(self, networks: CudaNetworks, values: cupy.ndarray) -> None:
        self._networks, self.values, self.shape = networks, values, values.shape

    def mean_and_covariance(self, places: Ints, shares: Floats) -> tuple[Floats, Floats]:
        channels, put = self.shape[0], self._networks.put
        if not len(places):
            return np.zeros(channels, np.float32), np.zeros((channels, channels), np.float32)
        with self._networks.queuing():
            samples = self.values.reshape(channels, -1).take(put(places, np.int64), axis=1)
            mean = samples @ put(shares[:, None])
            centred = (samples - mean) * put(np.sqrt(shares))
            return mean.get().ravel(), (centred @ centred.T).get()

    def transform(self, maps: Sequence[Floats], weights: Sequence[Plane]) -> None:
        flat, total, put = self.values.reshape(self.shape[0], -1), None, self._networks.put
        with self._networks.queuing():
            for affine, weight in zip(maps, weights, strict=True):
                if weight.any():
                    mapped = put(affine[:, :-1]) @ flat
                    mapped += put(affine[:, -1:])
                    if weight.min() < 1:
                        mapped *= put(weight.ravel())
                    if total is not None:
                        mapped += total
                    total = mapped
            self.values = self._networks.cupy.ascontiguousarray(total).reshape(self.shape)
