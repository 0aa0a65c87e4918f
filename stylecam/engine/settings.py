"""What the user may choose about the look."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Iterable
from dataclasses import dataclass, fields
from functools import wraps
from typing import Any, ParamSpec, TypedDict, TypeVar

from stylecam.checks import check_range, check_seed, choice_of
from stylecam.engine.background import AUTO, background_of
from stylecam.system.memory import explaining_memory

REGIONS = ("all", "person", "face", "background")
UNPAINTED = ("paint", "photograph")
STROKE_SIZES = (0.25, 4.0)

P = ParamSpec("P")
T = TypeVar("T")


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The look of a painted picture."""

    strength: float = 1.0  # 0 is the photograph, 1 is all paint
    stroke_size: float = 1.0  # times the size that suits the picture
    keep_colors: bool = False  # the photograph's colours under the painting's brushwork
    region: str = "all"  # what is painted; the rest stays photograph
    seed: int = 0
    unpainted: str = "photograph"  # what shows where a painting over a photograph was left bare
    background: str = AUTO  # what is behind the figure, as `background_of` gives it

    def __post_init__(self) -> None:
        check_range("strength", self.strength, 0, 1)
        check_range("stroke size", self.stroke_size, *STROKE_SIZES)
        object.__setattr__(self, "region", choice_of("region", self.region, REGIONS))
        check_seed(self.seed)
        object.__setattr__(self, "unpainted", choice_of("unpainted", self.unpainted, UNPAINTED))
        object.__setattr__(self, "background", background_of(self.background))

    @property
    def unfinished(self) -> Settings:
        """Without what `finish` applies, for paint that is finished later."""
        return Settings(stroke_size=self.stroke_size, seed=self.seed)


class LookKeywords(TypedDict, total=False):
    """The fields of `Settings`, as type checkers need them for `**look`."""

    strength: float
    stroke_size: float
    keep_colors: bool
    region: str
    seed: int
    unpainted: str
    background: Any  # text, a path or an array, all of which `Settings` keeps as text


def check_keywords(function: Callable, given: Iterable[str], known: Iterable[str]) -> None:
    if unknown := set(given) - set(known):
        raise TypeError(f"{function.__qualname__}() got an unexpected keyword argument {min(unknown)!r}")


def takes_look(function: Callable[P, T]) -> Callable[P, T]:
    """Spell out `**look` in the signature of an entry point, for `help` and editors, before its `device`.

    Running out of memory in it is a `StylecamError`.
    """
    signature = inspect.signature(function)
    own = [each for each in signature.parameters.values() if each.kind is not each.VAR_KEYWORD]
    place, kind = list(signature.parameters).index("device"), inspect.Parameter.KEYWORD_ONLY
    look = [inspect.Parameter(each.name, kind, default=each.default, annotation=each.type) for each in fields(Settings)]
    signature = signature.replace(parameters=[*own[:place], *look, *own[place:]])

    @wraps(function)
    def checked(*arguments: P.args, **keywords: P.kwargs) -> T:
        check_keywords(function, keywords, signature.parameters)
        with explaining_memory("try a smaller size" if "size" in signature.parameters else "try a smaller picture"):
            return function(*arguments, **keywords)

    checked.__signature__ = signature  # type: ignore[attr-defined]
    return checked
