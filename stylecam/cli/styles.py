"""`stylecam styles`."""

from __future__ import annotations

import click


@click.command()
def styles() -> None:
    """List the built-in paintings. Give a name, or any picture file, to --style.

    \b
    Examples:
      stylecam styles
      stylecam live --style harvest
    """
    from stylecam.style.builtin import DEFAULT, PAINTINGS

    width = max(map(len, PAINTINGS))
    for name, painting in PAINTINGS.items():
        mark = "  (default)" if name == DEFAULT else ""
        click.echo(f"{name:<{width}}  {painting.title}, {painting.artist}, {painting.year}{mark}")
