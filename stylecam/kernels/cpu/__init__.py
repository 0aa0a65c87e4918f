"""The kernels as Numba functions."""
