"""The coarse grid on which motion is kept: one node every NODE pixels, from the corner to past the far edges."""

from __future__ import annotations

from functools import lru_cache

import numpy as np

from stylecam.arrays import A, Places, Size, pixel_grid, sampled, size_of
from stylecam.kernels import NODE


def node_counts(frame: Size, spacing: int = NODE) -> Size:
    return -(-frame[0] // spacing) + 1, -(-frame[1] // spacing) + 1


def at_nodes(picture: A, frame: Size) -> A:
    """A picture of the whole frame, at any resolution, read at the frame's nodes."""
    return sampled(picture, _node_places(frame, size_of(picture)))


@lru_cache(maxsize=16)
def _node_places(frame: Size, size: Size) -> Places:
    return ((pixel_grid(node_counts(frame)) * NODE + 0.5) * np.divide(size, frame) - 0.5).astype(np.float32)
