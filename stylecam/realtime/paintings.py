"""The paintings that a live run steps through."""

from __future__ import annotations

from functools import partial
from pathlib import Path

from stylecam.engine.easel import Easel
from stylecam.engine.settings import Settings
from stylecam.realtime.switcher import Choice
from stylecam.style import Style
from stylecam.style.builtin import DEFAULT, PAINTINGS


def choices_from(style: str | None) -> list[Choice]:
    """`style`, a file or a built-in name, and then the built-in paintings in turn."""
    style = DEFAULT if style is None else style
    first = Style(style)  # now, so that a bad one is reported before any compiling
    names = list(PAINTINGS)
    if first.name in PAINTINGS and not Path(style).is_file():
        place = names.index(first.name)
        title, others = _title(first.name), names[place + 1 :] + names[:place]
    else:
        title, others = first.name, names
    return [Choice(title, partial(Easel, first)), *(Choice(_title(name), partial(_easel, name)) for name in others)]


def _easel(name: str, settings: Settings) -> Easel:
    return Easel(Style(PAINTINGS[name].path), settings)


def _title(name: str) -> str:
    return f"{PAINTINGS[name].title}  ·  {PAINTINGS[name].artist}"
