"""The command line. The engine takes seconds to import, so each command checks its arguments first."""

from __future__ import annotations

import os
import sys
from collections.abc import Sequence
from typing import NoReturn

import stylecam.cli.launch  # noqa: F401 (it notes the time)
from stylecam.system.heap import importing
from stylecam.system.libraries import import_quietly, remedy_for
from stylecam.system.memory import MemoryShortageError, explaining_memory, make_room

_LIBRARIES = 600 << 20  # bytes of address space. With less, OpenBLAS crashes as it loads.


def main(arguments: Sequence[str] | None = None) -> NoReturn:
    """Run a command and exit: 0 on success, 1 for bad input, 2 for bad usage, 128 plus a signal's number."""
    os.environ.setdefault("OPENBLAS_THREAD_TIMEOUT", "4")  # its least: idle threads would spin on the other cores
    try:
        with explaining_memory("there is too little to start with; raise the limit on it, or close other programs"):
            if "cv2" not in sys.modules:
                make_room(_LIBRARIES)
            import_quietly("av", "cv2")
            with importing():
                from stylecam.cli.commands import run

        sys.exit(run(sys.argv[1:] if arguments is None else arguments))
    except KeyboardInterrupt:
        sys.exit(130)
    except MemoryShortageError as error:
        sys.exit(f"stylecam: {error}")
    except ImportError as error:
        if not (remedy := remedy_for(error)):
            raise
        sys.exit(f"stylecam: {remedy}")
