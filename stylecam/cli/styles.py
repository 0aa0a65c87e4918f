"""`stylecam styles`."""

from __future__ import annotations

import click

from stylecam.cli.messages import say
from stylecam.cli.values import AnyCase


@click.command()
@click.option(
    "--search",
    "words",
    metavar="WORDS",
    help="Ask the Cleveland Museum of Art for public-domain pictures: try portraits, watercolours or prints.",
)
@click.option(
    "--kind",
    type=AnyCase(["paintings", "drawings", "prints", "all"]),
    help="What to search among.  [default: paintings]",
)
@click.option("--page", metavar="N", type=click.IntRange(1, 10_000), help="Of a search's results.")
@click.option("--get", "number", metavar="ID", help="Download one, and keep it for --style.")
def styles(words: str | None, kind: str | None, page: int | None, number: str | None) -> None:
    """List the paintings that --style knows by name, or find more in a museum.

    \b
    Examples:
      stylecam styles
      stylecam styles --search "van gogh"
      stylecam styles --get ID
      stylecam live --style harvest
    """
    if words is not None and number is not None:
        raise click.UsageError("give --search or --get, not both")
    if words is None and (kind or page):
        raise click.UsageError("--kind and --page need --search")
    if words is not None:
        _search(words, kind, page or 1)
    elif number is not None:
        _get(number)
    else:
        _list_known()


def _list_known() -> None:
    from stylecam.style.builtin import DEFAULT, PAINTINGS
    from stylecam.style.collection import kept_paintings

    lines = {name: f"{each.title}, {each.byline}".rstrip(", ") for name, each in (PAINTINGS | kept_paintings()).items()}
    lines[DEFAULT] += "  (default)"
    _list(lines)


def _search(words: str, kind: str | None, page: int) -> None:
    from stylecam.style import museum

    say(f"asking {museum.NAME}")
    works, has_more = museum.search(words, kind, page)
    _list({str(each.number): ", ".join(filter(None, (each.title, each.artist, each.year))) for each in works})
    if works:
        say("`stylecam styles --get ID` keeps one" + f", and --page {page + 1} lists more" * has_more)
    elif has_more:
        say(f"nothing on this page can be painted with; try --page {page + 1}")
    else:
        say("there are no more" if page > 1 else "nothing was found; try other words, or --kind all")


def _get(number: str) -> None:
    from stylecam.style import collection, museum

    if not (name := collection.kept_name(number) if number.isdecimal() else None):
        say(f"asking {museum.NAME}")
        name = museum.take(museum.look_up(number))
    painting = collection.kept_paintings()[name]
    click.echo(name)
    say(f"{painting.title}, {painting.byline} ({painting.credit}) is kept: try `stylecam --style {name}`")


def _list(lines: dict[str, str]) -> None:
    width = max(map(len, lines), default=0)
    for name, line in lines.items():
        click.echo(f"{name:<{width}}  {line}")
