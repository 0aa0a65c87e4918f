"""What turns a stray access by vector code into a crash. Numba's bounds checks do not see intrinsics."""

import ctypes
import mmap

import numpy as np
from llvmlite import ir
from numba.core import cgutils

from stylecam.kernels.cpu.vectors.lanes import I64

_NO_ACCESS = 0


def fenced(arguments, at_end):
    """The arguments with each block of memory copied between two forbidden pages, flush against one of them.

    Views of one block stay views of one block. It also returns the pairs of block and copy.
    """
    blocks, moved = {}, []
    for argument in arguments:
        if isinstance(argument, np.ndarray):
            block = _bytes_behind(argument)
            if block.ctypes.data not in blocks:
                blocks[block.ctypes.data] = block, _fenced_copy(block, at_end)
            start = argument.ctypes.data - block.ctypes.data
            argument = np.ndarray(argument.shape, argument.dtype, blocks[block.ctypes.data][1], start, argument.strides)
        moved.append(argument)
    return moved, blocks.values()


def _bytes_behind(array):
    owner = each = array
    while (each := getattr(each, "base", None)) is not None:
        owner = each if isinstance(each, np.ndarray) else owner
    return owner.ravel("K").view(np.uint8)


def _fenced_copy(block, at_end):
    room = len(block) + -len(block) % mmap.PAGESIZE
    pages = np.frombuffer(mmap.mmap(-1, room + 2 * mmap.PAGESIZE), np.uint8)
    for offset in (0, mmap.PAGESIZE + room):
        fence = ctypes.c_void_p(pages.ctypes.data + offset)
        assert ctypes.CDLL(None).mprotect(fence, ctypes.c_size_t(mmap.PAGESIZE), _NO_ACCESS) == 0
    start = mmap.PAGESIZE + (room - len(block) if at_end else 0)
    copy = pages[start : start + len(block)]
    copy[:] = block
    return copy


def _bytes_in(number):
    return number.width // 8 if isinstance(number, ir.IntType) else {"float": 4, "double": 8}[str(number)]


def trapping(locate):
    """A method of `Lanes` that points into an array, made to trap if that is outside a kernel's own scratch array.

    Those have no fences, and are known by having no Python object behind them.
    """

    def checked(lanes, array, *place):
        b, pointer = lanes.builder, locate(lanes, array, *place)
        start = b.sub(b.ptrtoint(pointer, I64), b.ptrtoint(array.data, I64))
        kind = pointer.type.pointee  # LLVM's own size of a vector is padded to a power of two
        end = b.add(start, I64(getattr(kind, "count", 1) * _bytes_in(getattr(kind, "element", kind))))
        outside = b.or_(b.icmp_signed("<", start, I64(0)), b.icmp_signed(">", end, b.mul(array.nitems, array.itemsize)))
        with b.if_then(b.and_(outside, cgutils.is_null(b, array.parent))):
            b.call(cgutils.get_or_insert_function(b.module, ir.FunctionType(ir.VoidType(), []), "llvm.trap"), [])
        return pointer

    return checked
