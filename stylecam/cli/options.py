"""Options that several commands share."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from dataclasses import fields
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from stylecam.arrays import Size
from stylecam.cli.messages import say
from stylecam.cli.values import AnyCase
from stylecam.engine.settings import REGIONS, STROKE_SIZES, UNPAINTED, Settings
from stylecam.media.files import check_readable, is_address
from stylecam.methods.entry import Method
from stylecam.methods.table import check_style_count, takers_of_several

if TYPE_CHECKING:
    from stylecam.style import Style

Command = Callable[..., None]

FILE = click.Path(path_type=Path, readable=False)  # the media layer checks files, and words its findings better
STYLE_HELP = "A picture file or address, or a name from `stylecam styles`."
STYLES_HELP = f"{STYLE_HELP} {takers_of_several()} take several."
_SIDES = (16, 8192)


def parse_size(context: click.Context, parameter: click.Parameter, text: str | None) -> Size | None:
    if text is None:
        return None
    match = re.fullmatch(r"(\d{1,9})x(\d{1,9})", text, re.IGNORECASE)
    if not match:
        raise click.BadParameter(f"{text!r} is not a width and a height such as 1280x720")
    size = int(match[1]), int(match[2])
    if min(size) < _SIDES[0] or max(size) > _SIDES[1]:
        raise click.BadParameter(f"each side must be from {_SIDES[0]} to {_SIDES[1]}, not {text}")
    return size


def painted_from_option(*, multiple: bool) -> Callable[[Command], Command]:
    text = "The photograph that --style was painted over."
    return click.option("--painted-from", metavar="PHOTO", type=FILE, multiple=multiple, help=text)


def unpainted_option(default: str) -> Callable[[Command], Command]:
    text = f"What shows where a painted-over photograph was left bare.  [default: {default}]"
    return click.option("--unpainted", type=AnyCase(UNPAINTED), help=text)


def background_option(default: str) -> Callable[[Command], Command]:
    text = f"Behind the figure: room, painting, transparent, a colour or a picture file.  [default: {default}]"
    return click.option("--background", metavar="WHAT", help=text)


def photographs_for(styles: Sequence[str], painted_from: Sequence[Path]) -> Sequence[Path | None]:
    """For each of `styles`, what it was painted over. A missing file is reported here, before the engine loads."""
    if painted_from and not styles:
        raise click.UsageError("--painted-from needs a --style: the painting that was made over it")
    if len(painted_from) not in (0, 1, len(styles)):
        raise click.UsageError(f"give one --painted-from, or one for each --style, not {len(painted_from)}")
    for path in painted_from:
        check_readable(path)
    return painted_from if len(painted_from) == len(styles) else [next(iter(painted_from), None)] * len(styles)


def require_style(styles: Sequence[str], method: Method) -> None:
    if method.needs_painting and not styles:
        raise click.MissingParameter(param_hint="'--style'", param_type="option")
    if not method.needs_painting:
        check_style_count(method, len(styles))


def styles_from(styles: Sequence[str], photographs: Sequence[Path | None], method: Method) -> list[Style]:
    from stylecam.style import Style

    given = [Style._telling(style, each, say) for style, each in zip(styles, photographs, strict=True)]
    return given or method.own_paintings()


def style_files(style: str | None) -> list[Path]:
    """The file that `--style` names, if it names one. A missing one is reported here, before the engine loads."""
    if style is None or is_address(style):
        return []
    path = Path(style)
    if path.is_file() or ((path.suffix or len(path.parts) > 1) and not _is_title(style)):
        check_readable(path)
        return [path]
    return []


def _is_title(text: str) -> bool:
    """Such as "Mrs. Hills", which looks like a file's name."""
    from stylecam.style.collection import kept_name

    return kept_name(text) is not None


def look_options(command: Command) -> Command:
    """Add an option for each field of `Settings`, and hand them to the command as `settings`."""

    @wraps(command)
    def with_settings(**given: object) -> None:
        look: dict[str, Any] = {field.name: given.pop(field.name) for field in fields(Settings)}
        look["unpainted"] = look["unpainted"] or ("paint" if given.get("virtual_camera") else Settings.unpainted)
        look["background"] = Settings.background if look["background"] is None else look["background"]
        command(settings=Settings(**look), **given)

    usual = Settings()
    low, high = STROKE_SIZES
    options = [
        ("--strength", float, usual.strength, "From 0, the photograph, to 1."),
        ("--stroke-size", float, usual.stroke_size, f"From {low:g} to {high:g} times the size that suits the picture."),
        ("--region", AnyCase(REGIONS), usual.region, "The rest stays photograph."),
        ("--seed", int, usual.seed, "Arranges the strokes another way."),
    ]
    decorated: Command = with_settings
    decorated = click.option("--keep-colors", is_flag=True, help="Take the brushwork, not the colours.")(decorated)
    decorated = unpainted_option("photograph; with --virtual-camera, paint")(decorated)
    decorated = background_option("auto: live, the painting; in files, the room")(decorated)
    for flag, kind, default, text in reversed(options):
        decorated = click.option(flag, type=kind, default=default, show_default=True, help=text)(decorated)
    return decorated
