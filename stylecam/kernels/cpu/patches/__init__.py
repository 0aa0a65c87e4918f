"""The kernels of Split & Match, quilting and texture transfer. The live loop starts without them.

Pictures have four bytes a pixel. A corner is int32 y, x. A leaf is int32 top, left, side, and its side is a multiple
of four. Callers pad their pictures, so that no patch reaches past an edge.
"""
