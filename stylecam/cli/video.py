"""`stylecam video`."""

from __future__ import annotations

import re
from contextlib import closing
from functools import partial
from pathlib import Path

import click
from click.core import ParameterSource

from stylecam.arrays import Size
from stylecam.cli.device import device_option
from stylecam.cli.help import CompositingOption, SectionedCommand, help_all_option
from stylecam.cli.messages import say_compiling
from stylecam.cli.methods import method_options
from stylecam.cli.options import (
    FILE,
    STYLES_HELP,
    look_options,
    painted_from_option,
    parse_size,
    photographs_for,
    style_files,
    styles_from,
)
from stylecam.cli.values import AnyCase, Ratio, RatioRange
from stylecam.engine.settings import Settings
from stylecam.media.files import names_folder
from stylecam.methods.entry import Method
from stylecam.methods.table import check_style_count
from stylecam.offline.video.settings import CODECS, FLOWS, TRANSITIONS, Delivery, VideoSettings

_AS_TYPED = click.Path(readable=False)  # a `Path` would drop the slash that marks a folder
_compositing_option = partial(click.option, cls=CompositingOption)


def _parse_frames(context: click.Context, parameter: click.Parameter, text: str | None) -> tuple[int, int] | None:
    if text is None:
        return None
    if not (match := re.fullmatch(r"([0-9]{1,18}):([0-9]{1,18})", text)):
        raise click.BadParameter(f"{text!r} is not a first and a last frame such as 100:149")
    return int(match[1]), int(match[2])


@click.command(cls=SectionedCommand)
@click.argument("footage", metavar="IN", type=FILE)
@click.option("--style", "styles", metavar="S", multiple=True, help=STYLES_HELP)
@painted_from_option(multiple=True)
@click.option("--keyframes", metavar="DIR", type=FILE, help="Your own painted frames, named by frame number.")
@click.option(
    "-o", "--output", metavar="OUT", type=_AS_TYPED, required=True, help="An .mp4, or a folder for PNG files."
)
@click.option(
    "--size", metavar="WxH", callback=parse_size, help="Fit the frames into this box.  [default: as they are]"
)
@click.option(
    "--interval",
    metavar="SECONDS",
    type=Ratio(),
    default=VideoSettings.interval,
    show_default=True,
    help="Asks for keyframes, this far apart.",
)
@click.option(
    "--flow",
    metavar="NAME",
    type=AnyCase(FLOWS),
    default=FLOWS[0],
    show_default=True,
    help="dis, or the slower deepflow.",
)
@click.option("--fps", metavar="N", type=RatioRange(0.01, 480), help="Of a folder of frames.  [default: 24]")
@_compositing_option("--frames", metavar="FIRST:LAST", callback=_parse_frames, help="Paint only these, both included.")
@_compositing_option(
    "--transition",
    metavar="NAME",
    type=AnyCase(TRANSITIONS),
    default=VideoSettings.transition,
    show_default=True,
    help="Between your keyframes: adaptive, fade or cut.",
)
@_compositing_option("--only-key", metavar="FRAME", type=int, help="Write this keyframe's pass alone.")
@_compositing_option("--layer", is_flag=True, help="Write the paint alone, with transparency, as PNG frames or ProRes.")
@_compositing_option(
    "--matte", metavar="PATH", type=FILE, help="A picture, folder or video: paint goes where it is white."
)
@_compositing_option(
    "--codec", metavar="NAME", type=AnyCase(CODECS), help="h264, or prores for a .mov.  [default: h264]"
)
@_compositing_option("--keep-names", is_flag=True, help="Name the frames as those of the folder IN are named.")
@method_options(video=True)
@look_options
@help_all_option
@device_option
def video(
    footage: Path,
    styles: tuple[str, ...],
    painted_from: tuple[Path, ...],
    keyframes: Path | None,
    output: str,
    size: Size | None,
    interval: float,
    flow: str,
    fps: float | None,
    frames: tuple[int, int] | None,
    transition: str,
    only_key: int | None,
    layer: bool,
    matte: Path | None,
    codec: str | None,
    keep_names: bool,
    method: Method,
    settings: Settings,
) -> None:
    """Paint a video or a folder of frames, from a painting or your own keyframes.
    If it is interrupted, the same command goes on where it stopped.

    \b
    Examples:
      stylecam video talk.mp4 --style harvest --size 1280x720 -o painted.mp4
      stylecam video frames --keyframes keys --layer -o painted
    """
    from stylecam.cli.progress import Progress
    from stylecam.media.clips import Clip
    from stylecam.media.pixels import Box
    from stylecam.models.networks import NETWORKS
    from stylecam.system.heap import keep_freed_pictures

    _check_usage(styles, keyframes, method)
    photographs = photographs_for(styles, painted_from)
    chosen = VideoSettings(
        interval=interval, flow=flow, transition=transition, named=_is_given("interval") or _is_given("flow")
    )
    delivery = Delivery(frames=frames, layer=layer, matte=matte, codec=codec, keep_names=keep_names, only_key=only_key)
    for style in styles:
        style_files(style)
    clip = Clip(footage, Box(size, enlarge=True) if size else None, fps)

    keep_freed_pictures()
    with NETWORKS.starting():
        from stylecam.kernels import compiling_ahead, warm_up
        from stylecam.methods.loading import kernels_for, kernels_for_keyframes
        from stylecam.offline.still import Still
        from stylecam.offline.video.artist_keys import ArtistKeys
        from stylecam.offline.video.job import VideoJob

        kernels = kernels_for_keyframes() if keyframes else kernels_for(method, painted_over=bool(painted_from))
    with closing(Progress("frame")) as progress, compiling_ahead(kernels):
        paintings = styles_from(styles, photographs, method)
        keys = ArtistKeys(keyframes, clip, lifted=layer) if keyframes else None
        paint = keys or Still(paintings, method, settings, progress.say)
        job = VideoJob(
            clip, Path(output), paint, settings, chosen, progress.say, progress.report, names_folder(output), delivery
        )
        job.check()
        warm_up(say_compiling, kernels)
        job.run()


def _is_given(name: str) -> bool:
    return click.get_current_context().get_parameter_source(name) is not ParameterSource.DEFAULT


def _check_usage(styles: tuple[str, ...], keyframes: Path | None, method: Method) -> None:
    if method.needs_painting and bool(styles) == bool(keyframes):
        raise click.UsageError("give either --style or --keyframes")
    if not keyframes:
        check_style_count(method, len(styles))
    idle = (
        ("method", "stroke_size", "seed", "interval", "unpainted") if keyframes else ("interval",) * method.every_frame
    )
    for name in (*idle, *["flow"] * method.own_flow):
        if _is_given(name):
            reason = "--keyframes" if keyframes else f"--method {method.name}, which paints every frame"
            raise click.UsageError(f"--{name.replace('_', '-')} does not go with {reason}")
