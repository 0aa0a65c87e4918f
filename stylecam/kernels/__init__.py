"""The hot loops. Everything above imports them from here."""

from stylecam.kernels.cpu import bend, follow, propagate, render, repair
from stylecam.kernels.cpu.launch import thread_count, warm_up
from stylecam.kernels.geometry import CELL, NODE, NODE_BITS, PATCH

__all__ = [
    "CELL", "NODE", "NODE_BITS", "PATCH", "bend", "follow", "propagate", "render", "repair", "thread_count", "warm_up",
]  # fmt: skip
