"""The command line. The engine takes seconds to import, so each command checks its arguments first."""

from __future__ import annotations

import re
import sys
from collections.abc import Sequence
from typing import NoReturn

import stylecam.cli.launch  # noqa: F401 (it notes the time)


def main(arguments: Sequence[str] | None = None) -> NoReturn:
    """Run a command and exit: 0 on success, 1 for bad input, 2 for bad usage, 128 plus a signal's number."""
    try:
        from stylecam.cli.commands import run

        sys.exit(run(sys.argv[1:] if arguments is None else arguments))
    except KeyboardInterrupt:
        sys.exit(130)
    except ImportError as error:  # pip's OpenCV wants a desktop's libraries
        if not (missing := re.match(r"(lib\S+): cannot open shared object", str(error))):
            raise
        sys.exit(f"stylecam: the system lacks {missing[1]}; on Debian or Ubuntu: apt-get install libgl1 libglib2.0-0")
