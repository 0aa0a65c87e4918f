"""The streaming painter of the Python API."""

from __future__ import annotations

import os
from typing import Unpack

from stylecam.arrays import Image, as_image
from stylecam.engine.settings import LookKeywords, Settings, takes_look
from stylecam.methods.table import check_style_count, method_named
from stylecam.perception.stream import Perception
from stylecam.realtime.renderers import renderers_for
from stylecam.style.painting import Painting, style_of
from stylecam.system.devices import Request, asking_for
from stylecam.system.memory import explaining_memory


class Painter:
    """Paints the frames of one video, given in order, so that the paint follows the motion.

    `style` is a `Style`, or anything that `Style` takes. `method` and its own keywords are as for `stylize`.
    `strength` runs from 0 (the photograph) to 1.
    `stroke_size` scales the brushwork, from 0.25 to 4. `keep_colors` keeps the frames' own colours. `region` is
    "all", "person", "face" or "background". Where a painting over a photograph was left bare, `unpainted` shows the
    "photograph", or the default painting's "paint". `background` is what is behind the figure: "auto", "room",
    "painting", "transparent", which is green in an RGB array, a colour, or a picture's path or array. The same frames
    and `seed` give the same pixels on one `device`, which is "auto", "cpu" or "cuda".
    """

    @takes_look
    def __init__(
        self,
        style: Painting | None = None,
        *,
        method: str = "auto",
        quality: str | None = None,
        model: str | os.PathLike[str] | None = None,
        value_range: str | None = None,
        device: str = "auto",
        **look: Unpack[LookKeywords],
    ) -> None:
        settings = Settings(**look)
        chosen = method_named(method).with_keywords(quality=quality, model=model, value_range=value_range)
        check_style_count(chosen, style is not None)
        with asking_for(Request(device)):
            style = chosen.own_paintings()[0] if style is None else style_of(style)
            chosen.check_painting(style)
            self._renderer = renderers_for(chosen, deterministic=True)(style, settings)
            self._perception = Perception(live=True)

    @explaining_memory("try smaller frames")
    def paint(self, frame: Image) -> Image:
        """The next frame, painted. Both are RGB `uint8` arrays of shape (height, width, 3)."""
        own = as_image(frame, "the frame").copy()  # workers go on reading it, and the caller may fill it with the next
        return self._renderer.paint(self._perception.see(own))
