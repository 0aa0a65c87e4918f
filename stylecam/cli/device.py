"""The `--device` option."""

from __future__ import annotations

from collections.abc import Callable
from functools import wraps

import click

from stylecam.cli.messages import say
from stylecam.cli.values import AnyCase
from stylecam.system.devices import DEVICES, Request, asking_for

_HELP = "cuda is an NVIDIA GPU. auto takes one for work that is quicker on it.  [default: auto]"


def device_option(command: Callable[..., None]) -> Callable[..., None]:
    """Add `--device`, and run the command on that device. It goes directly above the function.

    A command may have another spelling of it, as an option that is named `device`.
    """

    @wraps(command)
    def on_device(*arguments: object, asked: str | None, device: str | None = None, **given: object) -> None:
        device = asked or device
        with asking_for(Request(device or "auto", say, curious=device is not None)):
            if device == "cuda":
                from stylecam.kernels import current

                current(None)  # a missing GPU is reported before any work is done
            command(*arguments, **given)

    return click.option("--device", "asked", type=AnyCase(DEVICES), help=_HELP)(on_device)
