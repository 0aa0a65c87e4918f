"""The kernels of Split & Match, quilting and texture transfer. The live loop starts without them.

A leaf is int32 top, left, side, and its side is a multiple of four. Callers pad their pictures, so that no patch
reaches past an edge.
"""
