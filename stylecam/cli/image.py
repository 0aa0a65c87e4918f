"""`stylecam image`."""

from __future__ import annotations

from pathlib import Path

import click

from stylecam.arrays import Size, size_of
from stylecam.cli.messages import say, say_compiling
from stylecam.cli.options import (
    FILE,
    STYLE_HELP,
    facestyle_options,
    look_options,
    method_option,
    parse_size,
    style_files,
)
from stylecam.engine.settings import Settings
from stylecam.media.files import check_writable
from stylecam.offline.facestyle.settings import FaceStyleSettings


@click.command()
@click.argument("picture", metavar="IN", type=FILE)
@click.option("--style", metavar="S", required=True, help=STYLE_HELP)
@click.option("-o", "--output", metavar="OUT", type=FILE, required=True, help="Its ending chooses the format.")
@click.option("--size", metavar="WxH", callback=parse_size, help="Fit the picture into this box.  [default: as it is]")
@method_option
@look_options
@facestyle_options
def image(
    picture: Path,
    style: str,
    output: Path,
    size: Size | None,
    method: str,
    settings: Settings,
    facestyle: FaceStyleSettings,
) -> None:
    """Paint one picture. Its transparency is kept."""
    from stylecam.media.images import check_image_name, fit, read_image_with_alpha, resize, write_image

    check_image_name(output)
    check_writable(output, [picture, *style_files(style)])
    photograph, alpha = read_image_with_alpha(picture)
    if size:
        size = fit(size_of(photograph), size)
        photograph, alpha = resize(photograph, size), None if alpha is None else resize(alpha, size)

    from stylecam.kernels import warm_up
    from stylecam.offline.still import Still
    from stylecam.style import Style

    painting = Style(style)
    warm_up(say_compiling)
    write_image(output, Still(painting, method, settings, facestyle, say).paint(photograph, str(picture)), alpha)
