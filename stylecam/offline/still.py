"""Painting one picture."""

from __future__ import annotations

import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import cv2

from stylecam.arrays import Array, Image, Size, as_image, size_of, size_within
from stylecam.devices import Request, asking_for
from stylecam.engine.finish import finish
from stylecam.engine.perception import Perception, Scene
from stylecam.engine.settings import Settings, check_method
from stylecam.kernels import warm_up
from stylecam.media.images import read_image
from stylecam.offline.facestyle.method import facestyle
from stylecam.offline.facestyle.sitting import painted_portrait, photographed_portrait
from stylecam.offline.settings import PATCH_METHODS, MethodSettings, check_style_count
from stylecam.offline.strokes.easel import StrokeEasel
from stylecam.offline.wct.method import Wct
from stylecam.style import Style

_LONGEST_SIDE = 3200  # a larger portrait is painted at this size, and enlarged
_LEAST_SIDE = 512  # a smaller picture has too few patches: it is painted at this size, and reduced

Painting = Style | str | os.PathLike[str] | Image


def stylize(
    image: Image | str | os.PathLike[str],
    style: Painting | list[Painting] | tuple[Painting, ...],
    *,
    method: str = "auto",
    strength: float = Settings.strength,
    stroke_size: float = Settings.stroke_size,
    keep_colors: bool = Settings.keep_colors,
    region: str = Settings.region,
    seed: int = Settings.seed,
    device: str = "auto",
) -> Image:
    """`image` repainted in the brushwork of `style`, at its own size.

    `image` is a path or an RGB `uint8` array of shape (height, width, 3). `method` is "strokes", "facestyle", which
    needs a face in both pictures, "split-match", "quilt", "texture", "wct", or "auto" for the one that suits the pair.
    For "quilt", `style` may be a list of paintings, and for "wct" a list to blend. "wct" takes `strength` as its
    paper's alpha. The other arguments are `Painter`'s.
    """
    look = Settings(strength=strength, stroke_size=stroke_size, keep_colors=keep_colors, region=region, seed=seed)
    check_method(method)
    if isinstance(image, str | os.PathLike):
        name, picture = os.fspath(image), read_image(image)
    else:
        name, picture = "the image", as_image(image, "the image")
    with asking_for(Request(device)):
        return Still(styles_of(style, method), method, look).paint(picture, name)


def styles_of(style: Painting | list[Painting] | tuple[Painting, ...], method: str) -> list[Style]:
    """A caller's painting or paintings, if `method` takes that many."""
    styles = style if isinstance(style, list | tuple) else [style]
    check_style_count(method, len(styles))
    return [each if isinstance(each, Style) else Style(each) for each in styles]


@dataclass(frozen=True)
class Still:
    """A way of painting single pictures."""

    styles: Sequence[Style]  # only quilt and wct take more than one
    method: str
    look: Settings
    methods: MethodSettings = field(default_factory=MethodSettings)
    tell: Callable[[str], None] = lambda choice: None  # what "auto" picked, and why
    on_compile: Callable[[], None] | None = None

    def paint(self, picture: Image, name: str) -> Image:
        return self.paint_scene(Perception().see(picture), name)

    def paint_scene(self, scene: Scene, name: str) -> Image:
        method = self.method
        if method == "auto":
            method, reason = best_method(self.styles, scene)
            self.tell(f"using {method}: {reason}")
        if method == "strokes":
            return StrokeEasel(self.styles[0], self.look).paint(scene)
        if method == "wct":
            painted = self.wct.paint(scene, _painting_size(scene), self.look.strength)
            return finish(cv2.cvtColor(painted, cv2.COLOR_RGB2YCrCb), scene, replace(self.look, strength=1))
        painted = self._patchwork(scene, method) if method in PATCH_METHODS else self._facestyle(scene, name)
        return finish(painted, scene, self.look)

    @cached_property
    def wct(self) -> Wct:
        """Asking for it checks the networks and the masks."""
        return Wct(self.styles, self.look, self.methods.wct)

    def _patchwork(self, scene: Scene, method: str) -> Array:
        from stylecam.offline.patchwork import Patchwork  # its kernels are not compiled until they are needed

        if self.on_compile:
            warm_up(self.on_compile)
        return Patchwork.fit(self.styles, scene, method, self.look, self.methods, _painting_size(scene)).paint(scene)

    def _facestyle(self, scene: Scene, name: str) -> Array:
        size = size_within(size_of(scene.image), min(max(scene.image.shape[:2]), _LONGEST_SIDE))
        painting, photograph = painted_portrait(self.styles[0]), photographed_portrait(scene, size, name)
        return cv2.cvtColor(facestyle(painting, photograph, self.look, self.methods.facestyle), cv2.COLOR_RGB2YCrCb)


def _painting_size(scene: Scene) -> Size:
    return size_within(scene.size, max(*scene.size, _LEAST_SIDE))


def best_method(styles: Sequence[Style], scene: Scene) -> tuple[str, str]:
    """What "auto" picks, and why.

    On scenery, strokes are ahead of the patch methods side by side: they keep edges sharp and run along the forms.
    """
    if len(styles) > 1:
        return "quilt", "there are several paintings"
    if not styles[0].is_portrait:
        return "strokes", "the painting is not a portrait"
    return ("facestyle", "both are portraits") if scene.presence else ("strokes", "nobody is in the photograph")
