"""What the commands say on standard error."""

from __future__ import annotations

from contextlib import suppress
from functools import cache

import click


def say(text: str) -> None:
    """One line, even if a file's name holds a line break."""
    with suppress(OSError):  # a terminal that has gone must not stop a recording from being closed
        click.echo("stylecam: " + " ".join(text.splitlines()), err=True)


@cache
def say_compiling() -> None:
    say("compiling the painting kernels; this happens on the first run only")
