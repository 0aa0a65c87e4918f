"""Checks of the values that users give. Each error names the value and what would do."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from numbers import Integral, Real

from stylecam.errors import StylecamError


def check_range(name: str, value: float, low: float, high: float) -> None:
    if not isinstance(value, Real) or not low <= value <= high:
        raise StylecamError(f"{name} must be a number from {low:.12g} to {high:.12g}, not {value!r}")


def check_count(name: str, value: int, low: int, high: int | None = None, parity: str | None = None) -> None:
    """`parity` is "odd" or "even", as `low` is, if only every other number will do."""
    within = isinstance(value, Integral) and low <= value and (high is None or value <= high)
    if not within or (parity and (value - low) % 2):
        kind = f"an {parity}" if parity else "a whole"
        span = f"of {low} or more" if high is None else f"from {low} to {high}"
        raise StylecamError(f"{name} must be {kind} number {span}, not {value!r}")


def check_seed(value: int) -> None:
    check_count("the seed", value, 0, 2**32 - 1)


def check_choice(name: str, value: str, choices: Sequence[str]) -> None:
    if value not in choices:
        raise StylecamError(f"{name} must be one of {', '.join(choices)}, not {value!r}")


def choice_of(name: str, value: str, choices: Sequence[str]) -> str:
    """The one of `choices` that `value` spells, in any letter case."""
    if isinstance(value, str) and plain_spelling(value) in choices:
        return plain_spelling(value)
    check_choice(name, value, choices)
    return value


def plain_spelling(text: str) -> str:
    """As choices are listed: in lower case, with hyphens between words."""
    return "-".join(text.casefold().replace("_", " ").split())


def check_size(size: object, low: int, high: int) -> None:
    sides = list(size) if isinstance(size, Iterable) else []
    if len(sides) != 2 or not all(isinstance(side, Integral) and low <= int(side) <= high for side in sides):
        raise StylecamError(f"size must be a width and a height from {low} to {high}, not {size!r}")
