"""Help in sections: the methods' options stand under the methods that take them."""

from __future__ import annotations

import click

_WHOLE = "stylecam.whole_help"


class SectionedCommand(click.Command):
    """An option's `section` is its heading. With `help_all_option`, `--help` shows only those that have none."""

    def format_options(self, context: click.Context, formatter: click.HelpFormatter) -> None:
        is_short = any("--help-all" in each.opts for each in self.params) and not context.meta.get(_WHOLE)
        sections: dict[str, list[tuple[str, str]]] = {"Options": []}
        for parameter in self.get_params(context):
            if isinstance(parameter, click.Option) and (record := parameter.get_help_record(context)):
                sections.setdefault(getattr(parameter, "section", "Options"), []).append(record)
        for title in ["Options"] if is_short else sections:
            with formatter.section(title):
                formatter.write_dl(sections[title], col_max=20 if is_short else 30)


class CompositingOption(click.Option):
    section = "For compositing"


def _show_all(context: click.Context, parameter: click.Parameter, wanted: bool) -> None:
    if wanted:
        context.meta[_WHOLE] = True
        click.echo(context.get_help())
        context.exit()


help_all_option = click.option(
    "--help-all",
    is_flag=True,
    is_eager=True,
    expose_value=False,
    callback=_show_all,
    help="Show all the other options too.",
)
