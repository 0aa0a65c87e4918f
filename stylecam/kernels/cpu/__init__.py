"""The kernels in Numba. They are compiled on first use, and cached on disk.

Pixels are packed as bytes, and distances and blends are LLVM vector intrinsics that lower on AVX2, SSE2 and NEON; only
x86-64 has run them. The few that name an AVX2 instruction have a portable twin. No row reads what another writes, costs
are integers and random numbers are counter-based, so the pixels do not depend on the thread count.
"""
