"""The live renderer that a method has for each painting."""

from __future__ import annotations

from collections.abc import Callable

from stylecam.engine.settings import Settings
from stylecam.methods.entry import Method
from stylecam.methods.table import pick, suited
from stylecam.realtime.roles import LiveRenderer
from stylecam.style import Style


def renderers_for(method: Method, *, deterministic: bool) -> Callable[[Style, Settings], LiveRenderer]:
    """Makes renderers that paint by `method`.

    With `deterministic`, what a worker paints is taken up at fixed frames, so that every run gives the same pixels.
    """

    def renderer(style: Style, settings: Settings) -> LiveRenderer:
        picked = pick(suited(method, style), [style]).method
        return picked.painter_for([style], settings).renderer(deterministic=deterministic)

    return renderer
