"""The hot loops. Everything above imports them from here."""

from stylecam.kernels.cpu import propagate, render, repair
from stylecam.kernels.cpu.launch import warm_up
from stylecam.kernels.cpu.propagate import NODE, NODE_BITS
from stylecam.kernels.cpu.vectors import CELL, PATCH

__all__ = ["CELL", "NODE", "NODE_BITS", "PATCH", "propagate", "render", "repair", "warm_up"]
