"""The hot loops, and the devices that run them. Everything above imports them from here."""

from stylecam.kernels.choice import call, current, turn_down
from stylecam.kernels.cpu import bend, colour, fading, flow, follow, last_pass, masks, propagate
from stylecam.kernels.cpu.launch import compiling_ahead, load_until, warm_up
from stylecam.kernels.device import CPU, Device, DeviceLostError
from stylecam.kernels.geometry import CELL, NODE, NODE_BITS, PATCH
from stylecam.system.cores import thread_count

__all__ = [
    "CELL",
    "CPU",
    "NODE",
    "NODE_BITS",
    "PATCH",
    "Device",
    "DeviceLostError",
    "bend",
    "call",
    "colour",
    "compiling_ahead",
    "current",
    "fading",
    "flow",
    "follow",
    "last_pass",
    "load_until",
    "masks",
    "propagate",
    "thread_count",
    "turn_down",
    "warm_up",
]
