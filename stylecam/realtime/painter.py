"""The streaming painter of the Python API."""

from __future__ import annotations

from typing import Unpack

from stylecam.arrays import Image, as_image
from stylecam.engine.settings import LookKeywords, Settings, takes_look
from stylecam.methods.table import method_named
from stylecam.perception.stream import Perception
from stylecam.realtime.renderers import renderers_for
from stylecam.style.painting import Painting, style_of
from stylecam.system.devices import Request, asking_for
from stylecam.system.memory import explaining_memory


class Painter:
    """Paints the frames of one video, given in order, so that the paint follows the motion.

    `style` is a `Style`, or anything that `Style` takes. `method` is one of `stylize`'s.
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
        style: Painting,
        *,
        method: str = "auto",
        device: str = "auto",
        **look: Unpack[LookKeywords],
    ) -> None:
        settings, chosen, style = Settings(**look), method_named(method), style_of(style)
        chosen.check_painting(style)
        with asking_for(Request(device)):
            self._renderer = renderers_for(chosen, deterministic=True)(style, settings)
            self._perception = Perception(live=True)

    @explaining_memory("try smaller frames")
    def paint(self, frame: Image) -> Image:
        """The next frame, painted. Both are RGB `uint8` arrays of shape (height, width, 3)."""
        own = as_image(frame, "the frame").copy()  # workers go on reading it, and the caller may fill it with the next
        return self._renderer.paint(self._perception.see(own))
