"""The paintings that a live run steps through."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from pathlib import Path

from stylecam.engine.settings import Settings
from stylecam.methods.entry import Method
from stylecam.realtime.renderers import renderers_for
from stylecam.realtime.roles import LiveRenderer
from stylecam.realtime.switcher import Choice
from stylecam.style import Style
from stylecam.style.builtin import DEFAULT, PAINTINGS, built_in_name


def choices_from(
    style: str | None,
    method: Method,
    *,
    deterministic: bool,
    painted_from: Path | None = None,
    tell: Callable[[str], None] = lambda doubt: None,
) -> list[Choice]:
    """`style`, which is anything that `Style` takes, and then the built-in paintings in turn."""
    style = DEFAULT if style is None else style
    # Now, like the checks below, so that a fault is reported before any compiling.
    first = Style._telling(style, painted_from, tell) if method.needs_painting else method.own_paintings()[0]
    method.check_painting(first)
    if method.settings.files():
        method.painter_for([first], Settings()).check()
    names = list(PAINTINGS)
    if method.needs_painting and first.name in PAINTINGS and built_in_name(style) and not Path(style).is_file():
        place = names.index(first.name)
        title, others = _title(first.name), names[place + 1 :] + names[:place]
    else:
        title, others = first.name, names
    renderer_for = renderers_for(method, deterministic=deterministic)

    latest: Style | None = None  # which paints what the first one leaves bare

    def built_in(name: str, settings: Settings) -> LiveRenderer:
        nonlocal latest
        latest = Style(PAINTINGS[name].path)
        return renderer_for(latest, settings)

    return [
        Choice(title, lambda settings: renderer_for(first._over(latest), settings)),
        *(Choice(_title(name), partial(built_in, name)) for name in others),
    ]


def _title(name: str) -> str:
    return f"{PAINTINGS[name].title}  ·  {PAINTINGS[name].artist}"
