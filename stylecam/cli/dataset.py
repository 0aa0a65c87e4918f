"""`stylecam dataset`."""

from __future__ import annotations

import sys
from collections.abc import Callable
from contextlib import closing
from pathlib import Path
from typing import Any

import click

from stylecam.cli.help import SectionedCommand, help_all_option
from stylecam.cli.messages import say, say_compiling
from stylecam.cli.methods import method_options
from stylecam.cli.options import (
    FILE,
    STYLE_HELP,
    Command,
    look_options,
    painted_from_option,
    parse_size,
    photographs_for,
    require_style,
    style_files,
    styles_from,
)
from stylecam.cli.values import AnyCase, Ratio
from stylecam.engine.settings import Settings
from stylecam.errors import StylecamError
from stylecam.methods.entry import Method
from stylecam.offline.dataset.settings import (
    ALIGNED_SIZE,
    EXTRAS,
    FIGURE_SLACK,
    FORMATS,
    LAYOUTS,
    LEAST_FACE,
    MOST_PADDING,
    MOST_STRAY,
    DatasetSettings,
)
from stylecam.system.cores import core_count
from stylecam.system.devices import DEVICES, Request
from stylecam.system.heap import importing

_EARLY = 3  # the most workers that start before it is known how much there is to do


def _parse_split(context: click.Context, parameter: click.Parameter, text: str) -> tuple[float, ...]:
    try:
        train, validation, test = map(float, text.split(","))
    except ValueError:
        raise click.BadParameter(f"{text!r} is not three shares such as 80,10,10") from None
    return train, validation, test


def _setting(flag: str, text: str, **more: Any) -> Callable[[Command], Command]:  # noqa: ANN401
    """An option for a field of `DatasetSettings`, which has its default."""
    default = getattr(DatasetSettings, flag[2:].replace("-", "_"))
    return click.option(flag, help=text, **({"default": default, "show_default": True} | more))


@click.command(cls=SectionedCommand)
@click.argument("folder", metavar="DIR", type=FILE)
@click.option("--style", "styles", metavar="S", multiple=True, help=f"{STYLE_HELP} Repeat it for more.")
@painted_from_option(multiple=True)
@click.option("-o", "--output", metavar="DIR", type=FILE, required=True, help="A new folder, or a dataset to update.")
@click.option("--align", is_flag=True, help="Crop to the largest face, upright, as in FFHQ.")
@click.option(
    "--size",
    metavar="WxH",
    callback=parse_size,
    help="The box to fit pictures into, or to align them to.  [default: as they are, or {}x{}]".format(*ALIGNED_SIZE),
)
@_setting("--fps", "Frames to take from each second of a video.", metavar="N", type=Ratio())
@_setting("--variations", "Further pairs of each picture, in other crops, flips and light.", metavar="N")
@_setting("--layout", "Hugging Face's, or pictures side by side.", type=AnyCase(LAYOUTS))
@_setting("--format", "Of the pairs.", type=AnyCase(FORMATS))
@click.option("--save", type=AnyCase(EXTRAS), multiple=True, help="Save these too. Repeat it for more.")
@_setting(
    "--split",
    "Shares of train, validation and test.",
    metavar="A,B,C",
    callback=_parse_split,
    default=",".join(map(str, DatasetSettings.split)),
)
@click.option(
    "--min-face",
    metavar="PIXELS",
    type=int,
    help=f"Set aside pictures with no face this high.  [default: {LEAST_FACE}, where a face is needed]",
)
@_setting("--min-likeness", "Set aside pairs whose shapes correlate less; -1 keeps all.", metavar="X")
@_setting("--max-face-offset", "Set aside pairs whose landmarks lie further apart; 1 keeps all.", metavar="X")
@click.option(
    "--max-padding",
    metavar="X",
    type=float,
    help=f"Set aside aligned crops with more beyond the photograph; 1 keeps all.  [default: {MOST_PADDING}]",
)
@click.option(
    "--min-figure",
    metavar="X",
    type=float,
    help=f"As --min-likeness, with hair and clothes.  [default: {FIGURE_SLACK} less than that]",
)
@click.option(
    "--max-stray",
    metavar="X",
    type=float,
    help=f"Set aside pairs with more wall painted as figure; 1 keeps all.  [default: {MOST_STRAY}]",
)
@click.option("--workers", metavar="N", type=click.IntRange(1), help="Processes to paint with.  [default: one a core]")
@click.option("--scheduler", metavar="ADDRESS", help="Paint on this Dask cluster instead.")
@click.option("--device", type=AnyCase(DEVICES), help="Of the workers. cuda is an NVIDIA GPU.  [default: auto]")
@click.option("--prune", is_flag=True, help="Delete the pairs of files that are gone.")
@method_options()
@look_options
@help_all_option
def dataset(
    folder: Path,
    styles: tuple[str, ...],
    painted_from: tuple[Path, ...],
    output: Path,
    workers: int | None,
    scheduler: str | None,
    device: str | None,
    prune: bool,
    method: Method,
    settings: Settings,
    **chosen: Any,  # noqa: ANN401
) -> None:
    """Make a training set of pairs from the photographs and videos in a folder and its subfolders.

    Run again, it does only what is missing or changed.

    \b
    Examples:
      stylecam dataset faces --style pere-tanguy -o pairs --align
      stylecam dataset clips --style harvest -o pairs --fps 2 --layout pix2pix
    """
    from stylecam.cli.progress import Progress
    from stylecam.offline.dataset.local import starting_early

    require_style(styles, method)
    wanted = DatasetSettings(**chosen)
    photographs = photographs_for(styles, painted_from)
    for style in styles:
        style_files(style)

    if scheduler is None and "numba" not in sys.modules:  # there is a second of importing to come
        click.get_current_context().with_resource(starting_early(min(workers or _EARLY, core_count() - 1, _EARLY)))
    with importing():
        from stylecam.offline.dataset.items import KEPT
        from stylecam.offline.dataset.job import DatasetJob
        from stylecam.offline.dataset.layout import REPORT
        from stylecam.offline.dataset.recipe import Recipe

    recipe = Recipe.of(styles_from(styles, photographs, method), method, settings, wanted)
    request = Request(device or "auto", curious=device is not None)
    with closing(Progress("pair")) as bar:
        summary = DatasetJob(
            folder,
            output,
            recipe,
            request,
            workers,
            scheduler,
            prune,
            tell=bar.say,
            warn=bar.say,
            progress=bar.report,
            on_compile=say_compiling,
        ).run()
    kept, total = summary.counts[KEPT], sum(summary.counts.values())
    reasons = ", ".join(f"{count} {status}" for status, count in summary.counts.items() if status != KEPT)
    outcome = f"{kept} of {total} pairs kept" + f" (set aside: {reasons})" * bool(reasons)
    if not kept:
        raise StylecamError(f"{outcome}; see {output / REPORT}")
    earlier = f"; {total - summary.made} were done before" * (summary.made < total)
    say(f"{outcome}{earlier}; see {output / REPORT}")
