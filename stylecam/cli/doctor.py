"""`stylecam doctor`."""

from __future__ import annotations

import click

from stylecam.cli.messages import say_compiling
from stylecam.errors import StylecamError


@click.command()
def doctor() -> None:
    """Check this machine, and say how to get what it lacks.

    It opens the camera and the virtual camera for a moment. With a GPU, it compares every kernel with the CPU's, and
    times both at 1080p.
    """
    from stylecam.doctor import State, examine

    failed = []
    for finding in examine(say_compiling):
        click.echo(f"{finding.state.value:<8} {finding.topic:<20} {finding.text}")
        if finding.state is State.FAILED:
            failed.append(finding.topic)
    if failed:
        raise StylecamError(f"these checks failed: {', '.join(dict.fromkeys(failed))}")
