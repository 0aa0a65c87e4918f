"""`--method`, and each method's own options."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import fields, replace
from functools import wraps
from typing import Any

import click

from stylecam.cli.options import Command
from stylecam.engine.settings import METHODS
from stylecam.offline.settings import MethodSettings, field_of

# Each is a field of the settings of one method or more, which give its type and its default.
_TEXTS = {
    "retouch": "From 0 to 1, how far to draw in what the paint missed.",
    "segmentation_weight": "How strictly paint keeps to its part.",
    "position_weight": "How strictly paint keeps to its place on the face.",
    "appearance_weight": "More is more like the sitter, less like the painting.",
    "feature_weight": "The appearance weight at the eyes and mouth.",
    "color_transfer": "Keep the photograph's own palette as the aim.",
    "match_contrast": "Keep the photograph's own tones as the aim.",
    "smoothness_weight": "How well paint must join its neighbours.",
    "min_patch": "The smallest patch's side, a power of two.",
    "max_patch": "The largest patch's side, a power of two.",
    "candidates": "Nearest patches that each place chooses among.",
    "repetition_weight": "How much a repeated patch is avoided.",
    "split_threshold": "Lower gives smaller patches.",
    "data_weight": "How well a patch must match the photograph.",
    "overlap": "From 0 to 0.5 of a patch's side.",
    "variance_threshold": "Lower gives smaller patches on detail.",
    "distance_threshold": "Lower gives smaller patches where none fits.",
    "cut_width": "Pixels of overlap in which to cut.",
    "neighborhood": "The side of the square that is compared.",
    "random_chance": "Higher gives shorter runs of paint.",
    "passes": "Scans over the picture.",
    "temporal_weight": "How firmly paint follows the motion.",
    "levels": "Those to run, in order; one number for a single level.",
    "blend": "A weight for each --style, such as 3,1.  [equal]",
    "mask": "White where a --style goes: one for each, or for all but the last.",
    "parts": "Treat a person like the rest of the picture.",
    "model": "A folder of networks in place of the bundled ones.",
}
_VIDEO_ONLY = {"temporal_weight"}


class _Numbers(click.ParamType):
    name = "numbers"

    def __init__(self, kind: type[float]) -> None:
        self._kind = kind

    def convert(self, value: str, param: click.Parameter | None, ctx: click.Context | None) -> tuple[float, ...]:
        try:
            return tuple(map(self._kind, value.replace(",", " ").split() or [""]))
        except ValueError:
            self.fail(f"{value!r} is not a list of {'whole ' * (self._kind is int)}numbers with commas between")


# The options that are not one number or a switch.
_FORMS: dict[str, dict[str, Any]] = {
    "levels": {"type": _Numbers(int), "metavar": "N,N"},
    "blend": {"type": _Numbers(float), "metavar": "X,X"},
    "mask": {"multiple": True, "metavar": "FILE"},
    "model": {"metavar": "DIR"},
}


class _MethodOption(click.Option):
    def __init__(self, *arguments: Any, owners: Sequence[str], **keywords: Any) -> None:  # noqa: ANN401
        super().__init__(*arguments, **keywords)
        self.section = f"With --method {_listed(owners)}"


class SectionedCommand(click.Command):
    """A command whose help lists the methods' options under the methods that take them."""

    def format_options(self, context: click.Context, formatter: click.HelpFormatter) -> None:
        sections: dict[str, list[tuple[str, str]]] = {"Options": []}
        for parameter in self.get_params(context):
            if isinstance(parameter, click.Option) and (record := parameter.get_help_record(context)):
                sections.setdefault(getattr(parameter, "section", "Options"), []).append(record)
        for title, records in sections.items():
            with formatter.section(title):
                formatter.write_dl(records)


def method_options(*, video: bool = False) -> Callable[[Command], Command]:
    """Add `--method` and the methods' options, and hand them to the command as `method` and `methods`."""
    own = options_of(None, [name for name in _TEXTS if video or name not in _VIDEO_ONLY])
    text = "auto picks what suits the pair, and says which."
    choice = click.option("--method", type=click.Choice(METHODS), default=METHODS[0], help=text)
    return lambda command: choice(own(command))


def options_of(method: str | None, names: Sequence[str]) -> Callable[[Command], Command]:
    """Add the options `names`, and hand them to the command as `methods`. With no `method`, it has `--method`."""

    def decorate(command: Command) -> Command:
        @wraps(command)
        def decorated(**given: Any) -> None:  # noqa: ANN401
            chosen = {name: value for name in names if (value := given.pop(name)) not in (None, ())}
            command(methods=_settings(method or given["method"], chosen), **given)

        for name in reversed(names):
            _option(name)(decorated)
        return decorated

    return decorate


def _settings(method: str, chosen: dict[str, Any]) -> MethodSettings:
    for name in chosen:
        if method not in _defaults(name):
            raise click.UsageError(f"{_flag(name)} is for --method {_listed(list(_defaults(name)))}, not {method}")
    usual, own = MethodSettings(), field_of(method)
    return replace(usual, **{own: replace(getattr(usual, own), **chosen)}) if chosen else usual


def _defaults(name: str) -> dict[str, Any]:
    """The default of the setting `name` for each method that has it."""
    usual = MethodSettings()
    each = {field.name.replace("_", "-"): getattr(usual, field.name) for field in fields(usual)}
    return {method: getattr(settings, name) for method, settings in each.items() if hasattr(settings, name)}


def _option(name: str) -> Callable[[Command], Command]:
    defaults = _defaults(name)
    values = list(defaults.values())
    common: dict[str, Any] = {"cls": _MethodOption, "owners": list(defaults), "default": None}
    if name in _FORMS:
        text = f"{_TEXTS[name]}  [{','.join(map(str, values[0]))}]" if values[0] else _TEXTS[name]
        return click.option(_flag(name), help=text, **common, **_FORMS[name])
    if values[0] is True:
        return click.option(_flag(name), name, flag_value=False, help=_TEXTS[name], **common)
    shown = ", ".join(f"{value:g}" for value in (values if len(set(values)) > 1 else values[:1]))
    metavar = "N" if isinstance(values[0], int) else "X"
    return click.option(_flag(name), type=type(values[0]), metavar=metavar, help=f"{_TEXTS[name]}  [{shown}]", **common)


def _flag(name: str) -> str:
    return ("--no-" if any(value is True for value in _defaults(name).values()) else "--") + name.replace("_", "-")


def _listed(methods: Sequence[str]) -> str:
    return " or ".join(filter(None, [", ".join(methods[:-1]), methods[-1]]))
