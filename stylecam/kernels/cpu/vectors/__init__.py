"""The kernels' inner loops as explicit LLVM vector code.

Numba's loop vectoriser gives up on loops as short as a patch row, so these are written as vectors outright.
They use generic LLVM operations, which lower to AVX-512, AVX2, SSE or NEON alike; only the multiply-adds and the
packing in `Lanes` name AVX2 instructions, where the processor has them. A pixel is four bytes;
pictures are passed whole, with pixel coordinates that the caller has already kept in bounds.
"""
