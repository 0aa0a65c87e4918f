"""`stylecam studio`."""

from __future__ import annotations

import threading
import webbrowser
from contextlib import ExitStack, closing
from pathlib import Path

import click

from stylecam.arrays import Size
from stylecam.cli.device import device_option
from stylecam.cli.live import box_for, size_option, source_option, virtual_camera_option, virtual_device_option
from stylecam.cli.messages import say
from stylecam.cli.options import FILE, background_option, unpainted_option
from stylecam.cli.signals import on_interrupt
from stylecam.engine.background import background_of

_PORT = 7853  # always the same, since OBS remembers the picture's address


@click.command()
@source_option
@size_option
@click.option(
    "--port", metavar="N", type=click.IntRange(0, 65535), default=_PORT, show_default=True, help="0 takes a free one."
)
@click.option("--no-browser", is_flag=True, help="Only print the address.")
@virtual_camera_option
@virtual_device_option
@unpainted_option("as last set, at first paint")
@background_option("as last set, at first auto")
@click.option("--folder", metavar="DIR", type=FILE, help="For paintings, recordings and settings.  [default: your own]")
@device_option
def studio(
    source: str | None,
    size: Size | None,
    port: int,
    no_browser: bool,
    virtual_camera: bool,
    virtual_camera_device: str | None,
    unpainted: str | None,
    background: str | None,
    folder: Path | None,
) -> None:
    """Open the studio in your browser: choose a look by seeing it, record, and correct paintings.

    With --source browser the page itself opens the camera, which works in WSL, in a container and through SSH.

    \b
    Examples:
      stylecam studio
      stylecam studio --size 1280x720 --virtual-camera
      stylecam studio --source browser
      stylecam studio --source talk.mp4 --no-browser
    """
    from stylecam.models.networks import NETWORKS
    from stylecam.studio.folder import Folder
    from stylecam.studio.server import Server, listen
    from stylecam.studio.sources import Sources

    if source == "":
        raise click.UsageError("--source is empty")
    background = None if background is None else background_of(background)
    with ExitStack() as resources:
        with on_interrupt(None):
            home = resources.enter_context(closing(Folder(folder)))
            listener = resources.enter_context(listen(port))
            sources = Sources(source, box_for(size))  # last, or a studio that is running would show as a busy camera

            with NETWORKS.starting():
                from stylecam.studio.studio import Studio

            running = Studio(
                home,
                sources,
                say,
                virtual_camera=virtual_camera,
                virtual_device=virtual_camera_device,
                port_lasts=port != 0,
                unpainted=unpainted,
                background=background,
            )
            resources.callback(running.close)
            server = Server(running, listener)
        with on_interrupt(server.stop):
            click.echo(server.address)
            say(f"the studio is open at the address above, and keeps its files in {home.path} (Ctrl-C stops)")
            if not no_browser:  # a browser that was not yet running may keep the caller waiting until it quits
                threading.Thread(target=webbrowser.open, args=(server.invitation,), daemon=True).start()
            server.run()
            resources.close()  # here, where a second Ctrl-C cannot cut a recording short
