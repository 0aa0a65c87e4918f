"""The kinds of value that options take, as people write them."""

from __future__ import annotations

import math

import click

from stylecam.checks import plain_spelling


class AnyCase(click.Choice[str]):
    """Taken in any letter case, and handed on as it is listed."""

    def normalize_choice(self, choice: object, ctx: click.Context | None) -> str:
        return plain_spelling(str(choice))


class Ratio(click.types.FloatParamType):
    """A number that may be written as a fraction, as frame rates are."""

    def convert(self, value: object, param: click.Parameter | None, ctx: click.Context | None) -> float:
        above, line, below = str(value).partition("/")
        try:
            number = float(above) / float(below) if line else float(above)
        except (ValueError, ZeroDivisionError):
            number = math.nan
        if math.isnan(number):
            self.fail(f"{value!r} is not a number such as 12.5 or 30000/1001", param, ctx)
        return number


class RatioRange(click.FloatRange):
    def convert(self, value: object, param: click.Parameter | None, ctx: click.Context | None) -> float:
        return super().convert(Ratio().convert(value, param, ctx), param, ctx)
