"""A process that fills the disk cache with the kernels that it is given as "module:name", in that order."""

import gc
import sys
from contextlib import suppress
from pkgutil import resolve_name

from stylecam.kernels.cpu.compiler import TakenError

if __name__ == "__main__":
    gc.disable()
    for name in sys.argv[1:]:
        with suppress(TakenError):
            if not (kernel := resolve_name(name)).is_ready:
                kernel.compile(cached=True, wait=False)
