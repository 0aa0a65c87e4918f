"""`stylecam live`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

import click

from stylecam.arrays import Size
from stylecam.cli.device import device_option
from stylecam.cli.help import SectionedCommand
from stylecam.cli.launch import LAUNCHED_AT
from stylecam.cli.messages import say, say_compiling
from stylecam.cli.methods import live_method_options
from stylecam.cli.options import (
    FILE,
    STYLE_HELP,
    look_options,
    painted_from_option,
    parse_size,
    photographs_for,
    style_files,
)
from stylecam.cli.signals import on_interrupt
from stylecam.engine.background import files_of
from stylecam.engine.settings import Settings
from stylecam.media.files import check_writable
from stylecam.methods.entry import Method
from stylecam.methods.table import check_style_count

if TYPE_CHECKING:
    from stylecam.media.pixels import Box

_DEFAULT_BOX, _CAMERA_BOX = (640, 640), (1280, 720)

source_option = click.option(
    "--source", metavar="CAMERA|FILE|URL", help="A camera is a number, device or name.  [default: the first]"
)
size_option = click.option(
    "--size",
    metavar="WxH",
    callback=parse_size,
    help="Fit the picture into this box.  [default: at most {}x{}; a camera, {}x{}]".format(
        *_DEFAULT_BOX, *_CAMERA_BOX
    ),
)
virtual_camera_option = click.option("--virtual-camera", is_flag=True, help="Offer the picture to calls as a camera.")
virtual_device_option = click.option(
    "--virtual-camera-device", metavar="DEVICE", help="Which one: a path, number or name.  [default: stylecam's]"
)


@click.command(cls=SectionedCommand)
@click.option("--style", metavar="S", help=STYLE_HELP)
@painted_from_option(multiple=False)
@source_option
@size_option
@click.option("--record", metavar="OUT.mp4", type=FILE, help="Record from the first frame.")
@click.option("--microphone", metavar="NAME", help="The one to record with a camera.  [default: the system's]")
@click.option("--no-audio", is_flag=True, help="Record without sound.")
@click.option("--no-window", is_flag=True, help="Show nothing.")
@virtual_camera_option
@virtual_device_option
@click.option("--frames", metavar="N", type=click.IntRange(min=1), help="Stop after painting this many.")
@click.option("--every-frame", is_flag=True, help="Paint all of a file's frames, as fast as possible.")
@click.option("--stats", metavar="OUT.json", type=FILE, help="Write frame rate, stage times and latency at the end.")
@live_method_options
@look_options
@device_option
def live(
    style: str | None,
    painted_from: Path | None,
    source: str | None,
    size: Size | None,
    record: Path | None,
    microphone: str | None,
    no_audio: bool,
    no_window: bool,
    virtual_camera: bool,
    virtual_camera_device: str | None,
    frames: int | None,
    every_frame: bool,
    stats: Path | None,
    method: Method,
    settings: Settings,
) -> None:
    """Paint a camera, video or stream as it plays. In the window, H lists the keys.

    \b
    Examples:
      stylecam live --style my-painting.jpg --record me.mp4
      stylecam live --style pere-tanguy --virtual-camera
      stylecam live --source talk.mp4 --method wct
      stylecam live --method network --model look.onnx
    """
    from stylecam.realtime.live_run import LiveOptions, LiveRun

    if source == "":
        raise click.UsageError("--source is empty")
    if microphone is not None and no_audio:
        raise click.UsageError("--microphone and --no-audio cannot be used together")
    if virtual_camera_device is not None and not virtual_camera:
        raise click.UsageError("--virtual-camera-device needs --virtual-camera")
    if not method.needs_painting:
        check_style_count(method, style is not None)
    photographs = [painted_from] if painted_from else []
    photographs_for([] if style is None else [style], photographs)
    inputs = style_files(style) + photographs + files_of(settings.background) + ([Path(source)] if source else [])
    _check_outputs(record, stats, [*inputs, *method.settings.files().values()])
    options = LiveOptions(
        style=style,
        painted_from=painted_from,
        method=method,
        settings=settings,
        source=source,
        box=box_for(size),
        window=not no_window,
        virtual_camera=virtual_camera,
        virtual_camera_device=virtual_camera_device,
        record=record,
        sound=not no_audio,
        microphone=microphone,
        frames=frames,
        every_frame=every_frame,
        stats=stats,
    )
    # Nothing is written until it runs, so until then an interrupt need not wait for the compiler.
    with on_interrupt(None):
        run = LiveRun(options, say, say_compiling, LAUNCHED_AT)
    with on_interrupt(run.stop):
        run.run()


def box_for(size: Size | None) -> Box:
    """A source is enlarged only if `--size` asks for it."""
    from stylecam.media.pixels import Box

    return Box(size, enlarge=True) if size else Box(_DEFAULT_BOX, for_cameras=_CAMERA_BOX)


def _check_outputs(record: Path | None, stats: Path | None, inputs: list[Path]) -> None:
    from stylecam.media.mp4 import check_video_name

    if record:
        check_writable(record, inputs)
        check_video_name(record)
    if stats:
        check_writable(stats, inputs)
    if record and stats and record.resolve() == stats.resolve():
        raise click.UsageError("--record and --stats name the same file")
