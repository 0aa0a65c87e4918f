"""Painting one picture."""

from __future__ import annotations

import math
import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Unpack

from stylecam.arrays import Grey, Image, as_image, size_of
from stylecam.engine.background import AUTO, ROOM, hides_always
from stylecam.engine.settings import LookKeywords, Settings, takes_look
from stylecam.errors import StylecamError
from stylecam.media.images import read_photograph
from stylecam.methods.entry import Method
from stylecam.methods.painter import MethodPainter
from stylecam.methods.table import check_style_count, method_named, pick
from stylecam.offline.output import Output, output_of
from stylecam.perception.distant import with_crowd
from stylecam.perception.regions import has_region
from stylecam.perception.scene import Scene
from stylecam.perception.stream import scene_of
from stylecam.style import Style
from stylecam.style.painting import Paintings, listed, style_of
from stylecam.system.devices import Request, asking_for, painting_only
from stylecam.system.memory import explaining_memory


@takes_look
def stylize(
    image: Image | str | os.PathLike[str],
    style: Paintings | None = None,
    *,
    method: str = "auto",
    quality: str | None = None,
    model: str | os.PathLike[str] | None = None,
    value_range: str | None = None,
    device: str = "auto",
    **look: Unpack[LookKeywords],
) -> Image:
    """`image` repainted in the brushwork of `style`, at its own size.

    `image` is a path or an RGB `uint8` array of shape (height, width, 3). `method` is "strokes", "facestyle", which
    needs a face in both pictures, "split-match", "quilt", "texture", "wct", or "auto", which is "strokes" as a rule.
    For "quilt", `style` may be a list of paintings, and for "wct" a list to blend. "wct" takes `strength` as its
    paper's alpha. "nearest" is the finest and slowest, and takes a `quality` of "draft", "normal" or "fine".
    "network" takes no `style`, but the ONNX file `model`, and for somebody else's perhaps a
    `value_range` such as "0..255". The other arguments are `Painter`'s. What is transparent in a file comes back
    white, and a transparent `background` green.
    """
    settings = Settings(**look)
    chosen = method_named(method).with_keywords(quality=quality, model=model, value_range=value_range)
    if isinstance(image, str | os.PathLike):
        name, (picture, alpha) = os.fspath(image), read_photograph(image)
    else:
        name, picture, alpha = "the image", as_image(image, "the image"), None
    with asking_for(Request(device)):
        return Still(styles_of(style, chosen), chosen, settings).paint(picture, name, alpha).opaque


def styles_of(paintings: Paintings | None, method: Method) -> list[Style]:
    """A caller's painting or paintings, if `method` takes that many."""
    given = [] if paintings is None else listed(paintings)
    check_style_count(method, len(given))
    return [style_of(each) for each in given] or method.own_paintings()


@dataclass(frozen=True)
class Still:
    """A way of painting single pictures."""

    styles: Sequence[Style]
    method: Method
    look: Settings
    tell: Callable[[str], None] = lambda choice: None  # what "auto" picked, and why
    _painters: dict[str | None, MethodPainter] = field(default_factory=dict, init=False)

    def check(self) -> None:
        """Raise if the method cannot paint with these paintings and settings."""
        self.painter_by(pick(self.method, self.styles).method).check()

    @explaining_memory("try a smaller picture")
    def paint(self, picture: Image, name: str, opacity: Grey | None = None) -> Output:
        with painting_only(math.prod(size_of(picture))):
            return self.paint_scene(scene_of(picture), name, opacity)

    def paint_scene(self, scene: Scene, name: str, opacity: Grey | None = None) -> Output:
        if not has_region(scene, region := self.look.region):
            raise StylecamError(f"{name}: no {region} was found, so the region {region} leaves nothing to paint")
        if hides_always(self.look.background) and not has_region(scene, "person"):
            raise StylecamError(f"{name}: no person was found, so the background would hide all of the picture")
        if region in ("face", "person") or self.look.background not in (AUTO, ROOM):
            scene = with_crowd(scene)
        method, reason = pick(self.method, self.styles)
        if reason:
            self.tell(f"using {method.name}: {reason}")
        painter = self.painter_by(method)
        return output_of(painter.still(scene, name), scene, self.look, self.styles[0], opacity, painter.additions())

    def painter_by(self, method: Method) -> MethodPainter:
        """Each is made once, and keeps what it has worked out about the paintings. The background is laid later."""
        if method.painter not in self._painters:
            look = replace(self.look, background=AUTO if self.look.background == AUTO else ROOM)
            self._painters[method.painter] = method.painter_for(self.styles, look)
        return self._painters[method.painter]
