"""`--method`, and each method's own options."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, fields
from functools import wraps
from typing import Any

import click

from stylecam.cli.options import Command
from stylecam.cli.values import AnyCase
from stylecam.methods.entry import Method
from stylecam.methods.settings import Option
from stylecam.methods.table import AUTO, METHODS


class _Numbers(click.ParamType):
    name = "numbers"

    def __init__(self, kind: type[float]) -> None:
        self._kind = kind

    def convert(self, value: str, param: click.Parameter | None, ctx: click.Context | None) -> tuple[float, ...]:
        try:
            return tuple(map(self._kind, value.replace(",", " ").split() or [""]))
        except ValueError:
            self.fail(f"{value!r} is not a list of {'whole ' * (self._kind is int)}numbers with commas between")


class _MethodOption(click.Option):
    def __init__(self, *arguments: Any, owners: Sequence[str], **keywords: Any) -> None:  # noqa: ANN401
        super().__init__(*arguments, **keywords)
        self.section = f"With --method {_listed(owners)}"


@dataclass
class _Flag:
    """A setting of one method or more. Its help and its kind are the first one's."""

    name: str
    option: Option
    defaults: dict[str, Any] = field(default_factory=dict)  # for each method that has it

    @property
    def is_switch(self) -> bool:
        return isinstance(self._default, bool)

    @property
    def spelling(self) -> str:
        return ("--no-" if self._default is True else "--") + self.name.replace("_", "-")

    def add_to(self, command: Command) -> None:
        form = self._form() | {"owners": list(self.defaults), "default": None, "help": self._help()}
        click.option(self.spelling, self.name, cls=_MethodOption, **form)(command)

    @property
    def _default(self) -> Any:  # noqa: ANN401
        return next(iter(self.defaults.values()))

    def _form(self) -> dict[str, Any]:
        each, metavar = self.option.each, self.option.metavar
        if self.is_switch:
            return {"flag_value": not self._default}
        if each:
            return {"metavar": metavar, **({"multiple": True} if each is str else {"type": _Numbers(each)})}
        if metavar:
            return {"metavar": metavar}
        return {"metavar": "N" if isinstance(self._default, int) else "X", "type": type(self._default)}

    def _help(self) -> str:
        values = list(self.defaults.values())
        if self.is_switch or self._default in (None, ()):
            return self.option.help
        if self.option.each:
            return f"{self.option.help}  [{','.join(map(str, self._default))}]"
        shown = [each if isinstance(each, str) else f"{each:g}" for each in values]
        return f"{self.option.help}  [{', '.join(shown) if len(set(shown)) > 1 else shown[0]}]"


def method_options(*, video: bool = False) -> Callable[[Command], Command]:
    """Add `--method` and the methods' options, and hand them to the command together, as `method`."""
    own = _options_of(None, [flag for flag in _flags() if video or not flag.option.video_only])
    return lambda command: _choice(help="auto is strokes as a rule, and says what it picks.")(own(command))


def live_method_options(command: Command) -> Command:
    own = _options_of(None, [flag for flag in _flags() if flag.option.live])
    return _choice(metavar="M", help=f"{', '.join(METHODS)}.")(own(command))


def options_of(method: Method, names: Sequence[str]) -> Callable[[Command], Command]:
    """The same for a command that has one method, and offers the settings `names`."""
    return _options_of(method, [flag for flag in _flags() if flag.name in names])


def _choice(**form: Any) -> Callable[[Command], Command]:  # noqa: ANN401
    return click.option("--method", type=AnyCase(list(METHODS)), default=AUTO.name, **form)


def _options_of(only: Method | None, flags: Sequence[_Flag]) -> Callable[[Command], Command]:
    def decorate(command: Command) -> Command:
        @wraps(command)
        def decorated(**given: Any) -> None:  # noqa: ANN401
            method, chosen = only or METHODS[given.pop("method")], {}
            for flag in flags:
                if (value := given.pop(flag.name)) in (None, ()):
                    continue
                if method.name not in flag.defaults:
                    owners = _listed(list(flag.defaults))
                    raise click.UsageError(f"{flag.spelling} is for --method {owners}, not {method.name}")
                chosen[flag.name] = value
            command(method=method.with_settings(**chosen), **given)

        for flag in reversed(flags):
            flag.add_to(decorated)
        return decorated

    return decorate


def _flags() -> list[_Flag]:
    """Those that the most methods share come first."""
    flags: dict[str, _Flag] = {}
    for method in METHODS.values():
        for each in fields(method.settings):
            flag = flags.setdefault(each.name, _Flag(each.name, each.metadata["option"]))
            flag.defaults[method.name] = getattr(method.settings, each.name)
    return sorted(flags.values(), key=lambda flag: -len(flag.defaults))


def _listed(methods: Sequence[str]) -> str:
    return " or ".join(filter(None, [", ".join(methods[:-1]), methods[-1]]))
