"""The streaming painter of the Python API."""

from __future__ import annotations

import os

from stylecam.arrays import Image, as_image
from stylecam.devices import Request, asking_for
from stylecam.engine.perception import Perception
from stylecam.engine.settings import Settings, check_method
from stylecam.offline.facestyle.sitting import check_portrait
from stylecam.realtime.keyframes import easels_for
from stylecam.style import Style


class Painter:
    """Paints the frames of one video, given in order, so that the paint follows the motion.

    `style` is a `Style`, or anything that `Style` takes. `method` is one of `stylize`'s.
    `strength` runs from 0 (the photograph) to 1.
    `stroke_size` scales the brushwork, from 0.25 to 4. `keep_colors` keeps the frames' own colours. `region` is
    "all", "person", "face" or "background". The same frames and `seed` give the same pixels on one `device`,
    which is "auto", "cpu" or "cuda".
    """

    def __init__(
        self,
        style: Style | str | os.PathLike[str] | Image,
        *,
        method: str = "auto",
        strength: float = Settings.strength,
        stroke_size: float = Settings.stroke_size,
        keep_colors: bool = Settings.keep_colors,
        region: str = Settings.region,
        seed: int = Settings.seed,
        device: str = "auto",
    ) -> None:
        settings = Settings(
            strength=strength, stroke_size=stroke_size, keep_colors=keep_colors, region=region, seed=seed
        )
        check_method(method)
        style = style if isinstance(style, Style) else Style(style)
        if method == "facestyle":
            check_portrait(style)
        self._easel = easels_for(method, punctual=True)(style, settings)
        with asking_for(Request(device)):
            self._perception = Perception()

    def paint(self, frame: Image) -> Image:
        """The next frame, painted. Both are RGB `uint8` arrays of shape (height, width, 3)."""
        return self._easel.paint(self._perception.see(as_image(frame, "the frame")))
