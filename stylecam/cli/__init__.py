"""The command line. The engine takes seconds to import, so each command checks its arguments first."""

from __future__ import annotations

import sys
from collections.abc import Sequence
from typing import NoReturn

import stylecam.cli.launch  # noqa: F401 (it notes the time)
from stylecam.system.libraries import import_quietly, remedy_for


def main(arguments: Sequence[str] | None = None) -> NoReturn:
    """Run a command and exit: 0 on success, 1 for bad input, 2 for bad usage, 128 plus a signal's number."""
    try:
        import_quietly("av", "cv2")
        from stylecam.cli.commands import run

        sys.exit(run(sys.argv[1:] if arguments is None else arguments))
    except KeyboardInterrupt:
        sys.exit(130)
    except ImportError as error:
        if not (remedy := remedy_for(error)):
            raise
        sys.exit(f"stylecam: {remedy}")
