"""`stylecam texture`."""

from __future__ import annotations

from pathlib import Path

import click

from stylecam.arrays import Size
from stylecam.cli.device import device_option
from stylecam.cli.methods import options_of
from stylecam.cli.options import FILE, STYLE_HELP, parse_size, style_files
from stylecam.engine.settings import STROKE_SIZES, Settings
from stylecam.media.files import check_writable
from stylecam.methods.entry import Method
from stylecam.methods.table import WCT
from stylecam.methods.wct.settings import WctSettings
from stylecam.system.devices import painting_only
from stylecam.system.heap import importing


@click.command()
@click.option("--style", "styles", metavar="S", required=True, multiple=True, help=f"{STYLE_HELP} Several are blended.")
@click.option("--size", metavar="WxH", default="512x512", show_default=True, callback=parse_size, help="In pixels.")
@click.option("-o", "--output", metavar="OUT", type=FILE, required=True, help="Its ending chooses the format.")
@click.option("--passes", metavar="N", type=click.IntRange(1, 20), default=3, show_default=True, help="Of the levels.")
@click.option(
    "--stroke-size",
    type=float,
    default=Settings.stroke_size,
    show_default=True,
    help="From {:g} to {:g} times the size of the painting's own pattern.".format(*STROKE_SIZES),
)
@click.option("--seed", type=int, default=Settings.seed, show_default=True, help="Another gives another texture.")
@options_of(WCT, ["levels", "blend", "mask", "model"])
@device_option
def texture(
    styles: tuple[str, ...], size: Size, output: Path, passes: int, stroke_size: float, seed: int, method: Method
) -> None:
    """Make new texture like a painting's, from noise, by WCT."""
    from stylecam.media.images import check_image_name, write_image

    look = Settings(stroke_size=stroke_size, seed=seed)
    method.settings.check_count(len(styles))
    check_image_name(output)
    inputs = [*method.settings.files().values(), *(file for style in styles for file in style_files(style))]
    check_writable(output, inputs)

    with importing():
        from stylecam.methods.wct.method import Wct
        from stylecam.style import Style

    paintings = [Style(style) for style in styles]
    check_writable(output, [file for painting in paintings for file in painting._files])
    assert isinstance(method.settings, WctSettings)
    with painting_only(passes * size[0] * size[1]):
        write_image(output, Wct(paintings, look, method.settings).texture(size, passes))
