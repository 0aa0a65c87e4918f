"""What each method's own settings have in common."""

from __future__ import annotations

from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any, Self, TypeVar

RETOUCH_HELP = "From 0 to 1, how far to draw in what the paint missed."  # methods that share a flag share its help
MODEL_HELP = "The network's .onnx file; for other methods, a folder of weights in place of the usual ones."

T = TypeVar("T")


@dataclass(frozen=True)
class Option:
    """How a setting is offered on the command line."""

    help: str
    metavar: str | None = None  # of one that is not a number or a switch
    each: type | None = None  # of the items of a tuple: numbers go between commas, and text repeats the flag
    video_only: bool = False
    live: bool = False  # whether `stylecam live` offers it too


def option(default: T, text: str, **form: Any) -> T:  # noqa: ANN401
    """A field of a `MethodSettings`. `text` is its help, and `form` the rest of its `Option`."""
    return field(default=default, metadata={"option": Option(text, **form)})


@dataclass(frozen=True, kw_only=True)
class MethodSettings:
    """A method with parameters extends this by an `option` for each, and checks them in `__post_init__`."""

    @property
    def mix_paintings(self) -> bool:
        """Whether they say how several paintings make one style, so that a dataset does not paint in each in turn."""
        return False

    @property
    def add_default_look(self) -> bool:
        """Whether they have part of a still painted in the default look."""
        return False

    def check_count(self, paintings: int) -> None:
        """Raise if they do not suit that many paintings."""

    def files(self) -> dict[str, Path]:
        """Those that they name, each under a file name of its own."""
        return {}

    def with_files_in(self, folder: Path) -> Self:
        """The same settings on a machine that has copies of `files` in `folder`."""
        return self

    def stored(self) -> dict[str, Any]:
        """As a dataset records them: a file is known by what it holds, wherever it lies."""
        return asdict(self)
