"""One operation with its arguments, and random arrays to make arguments of."""

from __future__ import annotations

from operator import attrgetter
from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from stylecam.arrays import Array, Bytes, Corners, Mask
from stylecam.kernels.cpu.launch import Kernel
from stylecam.kernels.cpu.vectors.stacks import new_stack
from stylecam.kernels.device import Device


class Trial:
    """`operation` is a kernel, or the name of a device's method."""

    def __init__(self, operation: Kernel | str, *arguments: object, tolerance: float = 0) -> None:
        self.operation, self.tolerance = operation, tolerance
        self.arguments = arguments

    @property
    def name(self) -> str:
        if isinstance(self.operation, str):
            return self.operation
        function = self.operation.function
        return f"{function.__module__.split('.')[3]}.{function.__name__}"

    def results(self, device: Device) -> list[Array]:
        """What it returns, and its arguments as it leaves them."""
        arguments = [_copied(each) if isinstance(each, np.ndarray) else each for each in self.arguments]
        made: Any = None
        if isinstance(self.operation, str):
            made = attrgetter(self.operation)(device)(*arguments)
        else:
            device.run(self.operation, *arguments)
        made = [] if made is None else made if isinstance(made, list) else [made]
        left = [each for each in arguments if isinstance(each, np.ndarray)]
        return [np.asarray(device.get(each)) for each in made] + left


def _copied(array: Array) -> Array:
    copy = new_stack(array.shape, array.dtype.type)
    copy[...] = array
    return copy


def noise(random: Generator, *shape: int) -> Bytes:
    """A third are black or white, which is where narrow sums would overflow."""
    return random.integers(-64, 320, shape).clip(0, 255).astype(np.uint8)


def marks(random: Generator, *shape: int, share: float = 0.7) -> Mask:
    return random.random(shape) < share


def floats(random: Generator, low: float, high: float, *shape: int) -> NDArray[np.float32]:
    return random.uniform(low, high, shape).astype(np.float32)


def corners(random: Generator, within: tuple[int, ...], *shape: int) -> Corners:
    """Below `within`, with many on its edges."""
    ends = np.array(within[:2])
    return random.integers(-ends // 8, ends + ends // 8, (*shape, 2)).clip(0, ends - 1).astype(np.int32)
