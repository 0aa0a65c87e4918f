"""Makes one stray access under the guards of `guarded.py`, in the way that its argument names."""

import sys

import numpy as np

from stylecam.kernels.cpu.launch import kernel
from stylecam.kernels.cpu.patches.distances import block_distance
from stylecam.kernels.cpu.vectors.lanes import Lanes
from tests.kernels.guards import fenced, trapping

Lanes.address = trapping(Lanes.address)
WAYS = ("none", "index", "after", "before", "scratch")


@kernel("u1[:,:,::1], i8")
def stray(first, step, picture, way):
    scratch = np.empty((4, 4, 4), np.uint8)
    picture[4 if way == 1 else 0, 0, 0] = block_distance(
        picture, 0, (way == 2) - (way == 3), scratch, way == 4, 0, 4, 4
    )


if __name__ == "__main__":
    way = WAYS.index(sys.argv[1])
    stray(*fenced([np.zeros((4, 4, 4), np.uint8), way], at_end=way != 3)[0])
