"""The paintings that a live run steps through."""

from __future__ import annotations

from functools import partial
from pathlib import Path

from stylecam.engine.settings import Settings
from stylecam.models.wct import wct_networks
from stylecam.offline.facestyle.sitting import check_portrait
from stylecam.offline.settings import MethodSettings
from stylecam.realtime.keyframes import easels_for
from stylecam.realtime.roles import Easel
from stylecam.realtime.switcher import Choice
from stylecam.style import Style
from stylecam.style.builtin import DEFAULT, PAINTINGS


def choices_from(
    style: str | None, method: str, *, punctual: bool, methods: MethodSettings | None = None
) -> list[Choice]:
    """`style`, a file or a built-in name, and then the built-in paintings in turn."""
    style = DEFAULT if style is None else style
    first = Style(style)  # now, like the checks below, so that a fault is reported before any compiling
    if method == "facestyle":
        check_portrait(first)
    if methods and methods.wct.model:
        wct_networks(Path(methods.wct.model), 1)
    names = list(PAINTINGS)
    if first.name in PAINTINGS and not Path(style).is_file():
        place = names.index(first.name)
        title, others = _title(first.name), names[place + 1 :] + names[:place]
    else:
        title, others = first.name, names
    easel_for = easels_for(method, punctual=punctual, methods=methods)

    def built_in(name: str, settings: Settings) -> Easel:
        return easel_for(Style(PAINTINGS[name].path), settings)

    return [
        Choice(title, partial(easel_for, first)),
        *(Choice(_title(name), partial(built_in, name)) for name in others),
    ]


def _title(name: str) -> str:
    return f"{PAINTINGS[name].title}  ·  {PAINTINGS[name].artist}"
