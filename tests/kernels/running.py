"""Runs a kernel in a way that shows up races and stray reads or writes."""

import os
from unittest import mock

import numpy as np

FENCE = 4096  # bytes on either side of each array


def run(kernel, **arguments):
    """The arguments as `kernel` leaves them, which must be the same at any thread count. The caller's are not touched.

    Each run has other bytes around its arrays, so a read past an end changes the result, and a write there is seen.
    """
    results = []
    for threads, filling in ((1, 0x00), (2, 0xFF), (3, 0x55), (11, 0x7F)):
        values, buffers = dict(arguments), []
        for name, value in arguments.items():
            if isinstance(value, np.ndarray):
                buffers.append(np.full(value.nbytes + 2 * FENCE, filling, np.uint8))
                values[name] = buffers[-1][FENCE:-FENCE].view(value.dtype).reshape(value.shape)
                values[name][...] = value
        with mock.patch.dict(os.environ, STYLECAM_THREADS=str(threads)):
            kernel(*values.values(), work=10**9)
        assert all((each[:FENCE] == filling).all() and (each[-FENCE:] == filling).all() for each in buffers)
        results.append(values)
    for other in results[1:]:
        np.testing.assert_equal(other, results[0])
    return results[0]


def noise(random, *shape):
    return random.integers(0, 256, shape, np.uint8)


def extremes(random, *shape):
    """Only black and white, which is where narrow lanes would overflow."""
    return random.choice(np.array([0, 255], np.uint8), shape)


def bilinear(picture, x, y):
    """A picture with channels, read between its pixels, and level beyond its edges."""
    down, across = (
        np.maximum(0, 1 - np.abs(np.clip(at, 0, count - 1)[..., None] - np.arange(count)))
        for at, count in zip((y, x), picture.shape, strict=False)
    )
    return np.einsum("...r,...c,rca->...a", down, across, picture)


def rounded(value, bits):
    return (value + (1 << bits - 1)) >> bits
