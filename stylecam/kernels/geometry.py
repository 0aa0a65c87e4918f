"""The grids that the kernels and their callers share."""

PATCH = 8  # pixels along a patch's side
CELL = 4  # pixels between the samples of the flow, and along a cell of a fading canvas
NODE_BITS = 3
NODE = 1 << NODE_BITS  # pixels between the nodes that carry motion and displacement
