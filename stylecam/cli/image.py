"""`stylecam image`."""

from __future__ import annotations

from dataclasses import asdict
from pathlib import Path

import click

from stylecam.arrays import Size, size_of
from stylecam.cli.messages import say_compiling
from stylecam.cli.options import FILE, STYLE_HELP, look_options, parse_size, style_files
from stylecam.engine.settings import Settings
from stylecam.media.files import check_writable


@click.command()
@click.argument("picture", metavar="IN", type=FILE)
@click.option("--style", metavar="S", required=True, help=STYLE_HELP)
@click.option("-o", "--output", metavar="OUT", type=FILE, required=True, help="Its ending chooses the format.")
@click.option("--size", metavar="WxH", callback=parse_size, help="Fit the picture into this box.  [default: as it is]")
@look_options
def image(picture: Path, style: str, output: Path, size: Size | None, settings: Settings) -> None:
    """Paint one picture. Its transparency is kept."""
    from stylecam.media.images import check_image_name, fit, read_image_with_alpha, resize, write_image

    check_image_name(output)
    check_writable(output, [picture, *style_files(style)])
    photograph, alpha = read_image_with_alpha(picture)
    if size:
        size = fit(size_of(photograph), size)
        photograph, alpha = resize(photograph, size), None if alpha is None else resize(alpha, size)

    from stylecam.kernels import warm_up
    from stylecam.offline.still import stylize
    from stylecam.style import Style

    painting = Style(style)
    warm_up(say_compiling)
    write_image(output, stylize(photograph, painting, **asdict(settings)), alpha)
