"""Help that fits a screen, for the commands with many options."""

from __future__ import annotations

from typing import Any

import click

from stylecam.cli.methods import SectionedCommand

_WHOLE = "stylecam.whole_help"


class ShortHelpCommand(SectionedCommand):
    """Its `--help` leaves the methods' own options to `--help-all`."""

    def __init__(self, *arguments: Any, **keywords: Any) -> None:  # noqa: ANN401
        super().__init__(*arguments, **keywords)
        text = "Show each method's own options too."
        self.params.append(
            click.Option(["--help-all"], is_flag=True, is_eager=True, expose_value=False, callback=_show_all, help=text)
        )

    def format_options(self, context: click.Context, formatter: click.HelpFormatter) -> None:
        if context.meta.get(_WHOLE):
            super().format_options(context, formatter)
            return
        common = (each for each in self.get_params(context) if not hasattr(each, "section"))
        records = [each.get_help_record(context) for each in common if isinstance(each, click.Option)]
        with formatter.section("Options"):
            formatter.write_dl([record for record in records if record], col_max=20)


def _show_all(context: click.Context, parameter: click.Parameter, wanted: bool) -> None:
    if wanted:
        context.meta[_WHOLE] = True
        click.echo(context.get_help())
        context.exit()
