"""`stylecam image`."""

from __future__ import annotations

import math
from pathlib import Path

import click

from stylecam.arrays import Grey, Image, Size, size_of
from stylecam.cli.device import device_option
from stylecam.cli.help import SectionedCommand, help_all_option
from stylecam.cli.messages import say
from stylecam.cli.methods import method_options
from stylecam.cli.options import (
    FILE,
    STYLES_HELP,
    look_options,
    painted_from_option,
    parse_size,
    photographs_for,
    require_style,
    style_files,
    styles_from,
)
from stylecam.engine.background import files_of
from stylecam.engine.settings import Settings
from stylecam.media.files import check_readable, check_writable
from stylecam.methods.entry import Method
from stylecam.methods.table import check_style_count
from stylecam.system.ahead import beside
from stylecam.system.devices import painting_only

_LARGE_FILE = 1 << 20  # bytes, which are decoded while the engine is imported


@click.command(cls=SectionedCommand)
@click.argument("picture", metavar="IN", type=FILE)
@click.option("--style", "styles", metavar="S", multiple=True, help=STYLES_HELP)
@painted_from_option(multiple=True)
@click.option("-o", "--output", metavar="OUT", type=FILE, required=True, help="Its ending chooses the format.")
@click.option("--size", metavar="WxH", callback=parse_size, help="Fit the picture into this box.  [default: as it is]")
@method_options()
@look_options
@help_all_option
@device_option
def image(
    picture: Path,
    styles: tuple[str, ...],
    painted_from: tuple[Path, ...],
    output: Path,
    size: Size | None,
    method: Method,
    settings: Settings,
) -> None:
    """Paint one picture. Its transparency is kept.

    \b
    Examples:
      stylecam image me.jpg --style pere-tanguy -o painted.png
      stylecam image street.heic --style mine.jpg --method quilt -o painted.jpg
    """
    from stylecam.media.images import check_image_name, holds_alpha, write_image
    from stylecam.media.transparency import GROUNDS
    from stylecam.models.networks import NETWORKS

    require_style(styles, method)
    check_style_count(method, len(styles))
    check_image_name(output)
    inputs = [*method.settings.files().values(), *(file for style in styles for file in style_files(style))]
    photographs = photographs_for(styles, painted_from)
    check_writable(output, [picture, *painted_from, *inputs, *files_of(settings.background)])
    check_readable(picture)
    with beside(_read, picture, size) as reading:
        if picture.stat().st_size < _LARGE_FILE:
            reading.result()  # so that a fault is told at once
        with NETWORKS.starting():
            from stylecam.kernels import compiling_ahead, load_until
            from stylecam.methods.loading import kernels_for
            from stylecam.models.parts import parts_network
            from stylecam.offline.still import Still
            from stylecam.perception.stream import scene_of

            kernels = kernels_for(method, painted_over=bool(painted_from))
    photograph, alpha = reading.result()
    with compiling_ahead(kernels), painting_only(math.prod(size_of(photograph))), beside(scene_of, photograph) as scene:
        paintings = styles_from(styles, photographs, method)
        check_writable(output, [file for painting in paintings for file in painting._files])  # its corrections too
        still = Still(paintings, method, settings, say)
        still.check()
        parts_network()
        load_until(scene.done, kernels)
        painted = still.paint_scene(scene.result(), str(picture), alpha)
    write_image(output, *painted)
    if painted.alpha is not None and not holds_alpha(output):
        ground = GROUNDS[painted.ground]
        say(f"{output}: this format has no transparency, so the picture is laid on {ground}; a .png keeps it")


def _read(picture: Path, box: Size | None) -> tuple[Image, Grey | None]:
    from stylecam.media.images import fit, read_photograph, resize

    photograph, alpha = read_photograph(picture)
    if not box:
        return photograph, alpha
    size = fit(size_of(photograph), box)
    return resize(photograph, size), None if alpha is None else resize(alpha, size)
