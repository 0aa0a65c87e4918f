"""Choosing the command, and turning its failures into one line."""

from __future__ import annotations

from collections.abc import Sequence

import click

from stylecam.cli.dataset import dataset
from stylecam.cli.doctor import doctor
from stylecam.cli.guides import guides
from stylecam.cli.image import image
from stylecam.cli.learn import learn
from stylecam.cli.live import live
from stylecam.cli.messages import say
from stylecam.cli.progress import Terminal
from stylecam.cli.signals import unwinding
from stylecam.cli.studio import studio
from stylecam.cli.styles import styles
from stylecam.cli.synth import synth
from stylecam.cli.texture import texture
from stylecam.cli.video import video
from stylecam.errors import StylecamError
from stylecam.system.memory import explaining_memory
from stylecam.system.progress import reporting_to

_HELP = ["-h", "--help"]


@click.group(
    commands=[live, studio, image, video, dataset, learn, texture, guides, synth, styles, doctor],
    context_settings={"help_option_names": _HELP, "max_content_width": 100},
)
@click.version_option(package_name="stylecam", message="%(prog)s %(version)s")
def stylecam() -> None:
    """Repaint yourself, live from the webcam, in one painting's own brushwork.

    With no command, `live` is run: see `stylecam live --help`.
    """


def run(arguments: Sequence[str]) -> int:
    """Run the command that `arguments` name, and return the exit status."""
    if not arguments or (arguments[0].startswith("-") and arguments[0] not in (*_HELP, "--version")):
        arguments = ["live", *arguments]
    try:
        with unwinding(), reporting_to(Terminal()), explaining_memory(_remedy_in(arguments[0])):
            return stylecam.main(list(arguments), "stylecam", standalone_mode=False, windows_expand_args=False) or 0
    except click.ClickException as error:
        say(" ".join(error.format_message().split()))
        return error.exit_code
    except StylecamError as error:
        say(str(error))
    except click.Abort:
        return 130
    return 1


def _remedy_in(name: str) -> str:
    """For running out of memory."""
    has_size = name in stylecam.commands and any("--size" in each.opts for each in stylecam.commands[name].params)
    return "try a smaller --size" if has_size else "try smaller pictures, or close other programs"
