"""The kernels as CUDA C, in `sources`, and the device that runs them through CuPy."""
