"""`stylecam styles`."""

from __future__ import annotations

import click


@click.command()
def styles() -> None:
    """List the built-in paintings."""
    from stylecam.style.builtin import DEFAULT, PAINTINGS

    width = max(map(len, PAINTINGS))
    for name, painting in PAINTINGS.items():
        mark = "  (default)" if name == DEFAULT else ""
        click.echo(f"{name:<{width}}  {painting.title}, {painting.artist}, {painting.year}{mark}")
