"""Record what a release promises: its commands' flags, its API's signatures and its built-in paintings' names.

    python tools/record_release.py CHECKOUT tests/released/COMMIT

The tests in tests/released hold every later version to each record that is there.
"""

from __future__ import annotations

import argparse
import inspect
import json
import sys
from collections.abc import Callable
from contextlib import redirect_stdout, suppress
from importlib import import_module
from io import StringIO
from pathlib import Path
from typing import Any

import click

Record = dict[str, Any]

_KINDS = {
    click.Choice: "choice",
    click.Path: "path",
    click.types.BoolParamType: "boolean",
    click.types.IntParamType: "integer",
    click.types.FloatParamType: "number",
    click.types.StringParamType: "text",
}
_WIDTH = 160  # what fits is kept on one line


def commands() -> Record:
    """Each command's arguments in order, and its options by every spelling."""
    group = import_module("stylecam.cli.commands").stylecam
    root = click.Context(group, **group.context_settings)
    record = {"stylecam": _command(root)}
    for name in group.list_commands(root):
        record[f"stylecam {name}"] = _command(click.Context(group.get_command(root, name), root))
    return record


def api() -> Record:
    """The public names, and the public members of those that are classes, by dotted name."""
    package = import_module("stylecam")
    record: Record = {}
    for name in package.__all__:
        thing = getattr(package, name)
        if not inspect.isclass(thing):
            record[name] = {"kind": "function", "parameters": _parameters(thing)}
        elif issubclass(thing, BaseException):
            bases = [base.__name__ for base in thing.__mro__ if base.__module__ == "builtins"]
            record[name] = {"kind": "exception", "bases": bases}
        else:
            record[name] = {"kind": "class", "parameters": _parameters(thing)}
            record |= {f"{name}.{key}": _member(each) for key, each in inspect.getmembers(thing) if key[0] != "_"}
    return record


def paintings() -> list[str]:
    """The names that `stylecam styles` lists."""
    with redirect_stdout(StringIO()) as listing, suppress(SystemExit):
        import_module("stylecam.cli").main(["styles"])
    return [line.split()[0] for line in listing.getvalue().splitlines()]


def _command(context: click.Context) -> Record:
    record: Record = {"arguments": [], "options": {}}
    for parameter in context.command.get_params(context):
        if isinstance(parameter, click.Argument):
            record["arguments"].append(_parameter(parameter))
        else:
            spellings = [*parameter.opts, *parameter.secondary_opts]
            record["options"] |= {spelling: _parameter(parameter) for spelling in spellings}
    return record


def _parameter(parameter: click.Parameter) -> Record:
    """`values` is how many follow it. A default of null is one that the command works out for itself."""
    kind, facts = parameter.type, parameter.to_info_dict()
    record = {
        "values": 0 if facts.get("is_flag") else parameter.nargs,
        "multiple": parameter.multiple,
        "required": parameter.required,
        "type": next((name for base, name in _KINDS.items() if isinstance(kind, base)), kind.name),
        "default": facts["default"],
    }
    if isinstance(kind, click.Choice):
        record["choices"] = kind.choices
    if isinstance(kind, click.IntRange | click.FloatRange):
        record["range"] = {"min": kind.min, "max": kind.max}
        record["range"] |= {end: True for end in ("min_open", "max_open") if getattr(kind, end)}
    return _plain(record)


def _member(member: object) -> Record:
    return {"kind": "method", "parameters": _parameters(member)[1:]} if callable(member) else {"kind": "attribute"}


def _parameters(function: Callable[..., object]) -> list[Record]:
    return [
        {"name": each.name, "kind": each.kind.name.lower()}
        | ({} if each.default is each.empty else {"default": _plain(each.default)})
        for each in inspect.signature(function).parameters.values()
    ]


def _plain(value: object) -> Any:  # noqa: ANN401
    """As it will be when it is read back."""
    return json.loads(json.dumps(value, default=str))


def _text(value: object, indent: str = "") -> str:
    """JSON with a line for each option and each parameter."""
    line, inner = json.dumps(value), indent + "  "
    if len(line) <= _WIDTH or not isinstance(value, dict | list) or "values" in value:
        return line
    if isinstance(value, list):
        return "[\n" + ",\n".join(inner + _text(each, inner) for each in value) + f"\n{indent}]"
    entries = (f"{inner}{json.dumps(key)}: {_text(each, inner)}" for key, each in value.items())
    return "{\n" + ",\n".join(entries) + f"\n{indent}}}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("checkout", type=Path, help="a clone at the released commit")
    parser.add_argument("out", type=Path, help="the folder for commands.json, api.json and paintings.json")
    options = parser.parse_args()
    if not (options.checkout / "stylecam" / "__init__.py").is_file():  # or an installed one would be recorded
        parser.error(f"{options.checkout} is no checkout of stylecam")

    sys.path.insert(0, str(options.checkout.resolve()))
    options.out.mkdir(parents=True, exist_ok=True)
    for record in (commands, api, paintings):
        (options.out / f"{record.__name__}.json").write_text(_text(record()) + "\n", "utf-8")


if __name__ == "__main__":
    main()
