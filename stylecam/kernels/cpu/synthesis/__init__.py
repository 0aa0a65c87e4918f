"""The kernels of guided synthesis. The live loop starts without them, so `stylecam.kernels` does not import them.

Patches lie on a lattice: cell i, j has its corner at tops[i], lefts[j] of the target. A field holds each cell's
corner in the source. `vectors.stacks` describes stacks.
"""
