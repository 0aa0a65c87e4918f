"""The grids that the kernels and their callers share."""

PATCH = 8  # pixels along a patch's side
CELL = 4  # pixels between neighbouring patches
NODE_BITS = 3
NODE = 1 << NODE_BITS  # pixels between the nodes that carry motion and displacement
# A repaired canvas's `wanted` picture has this in place of LUMA: how much each pixel matters, from 0 to 255
IMPORTANCE = 0
