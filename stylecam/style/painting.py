"""A painting, read and looked at once, ready to paint with."""

from __future__ import annotations

import copy
import math
import os
import warnings
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cache, cached_property
from pathlib import Path

import numpy as np

from stylecam.arrays import Grey, Image, Mask, Size, as_image, resized, size_of, size_within
from stylecam.errors import StylecamError
from stylecam.media.images import read_image_with_alpha
from stylecam.perception.parts import UNMARKED
from stylecam.style.builtin import DEFAULT, PAINTINGS
from stylecam.style.cache import cached_blemishes, cached_lettering, cached_sitter
from stylecam.style.corrections import read_corrections
from stylecam.style.cutouts import on_ground, on_paper, opaque_part
from stylecam.style.head import head_in
from stylecam.style.marks import Mark
from stylecam.style.mismatch import check_pair, doubt_about
from stylecam.style.naming import file_for
from stylecam.style.pair import Pair, TakenPhotograph, pair_of
from stylecam.style.sitter import corrected_sitter
from stylecam.system.memory import explaining_memory

_LONGEST_SIDE = 1600  # strokes grow with the picture, so only on a head would finer detail show
_MOST_ELONGATED = 100  # a thinner strip, once enlarged, could outgrow the engine's 16-bit places
_RIM = 0.025  # of the short side


class Style:
    """A painting to take brushwork from.

    `source` is the path or http(s) address of a picture, a name or title from `stylecam styles`, or an RGB `uint8`
    array of shape (height, width, 3). Any painting will do; a portrait's parts are matched to the sitter's.
    A corrections file beside the picture, such as `drawing.png.stylecam.json`, overrides what is found in it.

    `painted_from` is the path or array of the photograph that the painting was made over, of the same shape. The face
    and its parts are then found in that, so any drawing will do, and each mark stays on its spot of the sitter.
    A pair that is plainly mistaken is an error, and one that only has no outlines in common gives a warning.
    """

    _model: Path | None = None  # the network that it only stands for

    def __init__(
        self, source: str | os.PathLike[str] | Image, *, painted_from: str | os.PathLike[str] | Image | None = None
    ) -> None:
        news: list[str] = []
        self._read(source, painted_from, news.append)
        for each in filter(None, [*news, self._doubt]):
            warnings.warn(each, stacklevel=2)

    @classmethod
    def _telling(
        cls, source: str | Path | Image, painted_from: os.PathLike[str] | None, tell: Callable[[str], None]
    ) -> Style:
        """The same, with `tell` in place of the warning."""
        style = cls.__new__(cls)
        style._read(source, painted_from, tell)
        if style._doubt:
            tell(style._doubt)
        return style

    @classmethod
    def _of_model(cls, image: Image, model: Path) -> Style:
        style = cls(image)
        style._model, style._path, style._name = model, model, model.stem
        return style

    @explaining_memory("try a smaller painting")
    def _read(
        self,
        source: str | os.PathLike[str] | Image,
        painted_from: str | os.PathLike[str] | Image | None,
        tell: Callable[[str], None],
    ) -> None:
        self._path, image, alpha = _load(source, tell)
        self._name, self._full_size = self._path.stem if self._path else "array", size_of(image)
        self._corrections = read_corrections(self._path, self._full_size) if self._path else None
        self._pair: Pair | None = None
        self._beneath: Style | None = None  # the painting for what a pair leaves bare, if not the default one
        is_layer = alpha is not None and not alpha.all()
        if painted_from is not None:
            self._pair = pair_of(image, alpha, str(self._path or "the painting"), painted_from)
            image, alpha = self._pair.painting, None
        elif alpha is not None and not alpha.any():
            raise StylecamError(f"{self._path}: the painting is wholly transparent")
        image, alpha = on_paper(image, alpha)
        size = _working_size(self._full_size)
        scan = on_ground(image, alpha)
        self._image = resized(scan, size).copy()
        self._image.flags.writeable = False
        self._opaque = np.ones(size[::-1], bool) if alpha is None else opaque_part(resized(alpha, size))
        self._likeness = resized(self._pair.photograph, size) if self._pair else self._image  # to find a sitter in
        with ThreadPoolExecutor(1, "stylecam-lettering") as beside:
            lettering = None if self._pair else beside.submit(cached_lettering, self._image)
            self._sitter = cached_sitter(self._likeness)
        # A layer or a corrections file can only have been made for this photograph.
        is_vouched = is_layer or self._corrections
        self._doubt = None if is_vouched else self._checked_pair(is_taken=isinstance(painted_from, TakenPhotograph))
        if self._corrections:
            self._sitter = corrected_sitter(self._likeness, self._sitter, self._corrections)
        self._head = head_in(scan, self._sitter.face, size) if self._sitter else None
        if lettering:  # a pair's are found only for a method that asks, since each save of it is waited for
            self._lettering = lettering.result()
            _ = self._blemishes  # found now, and not on the painting thread

    @property
    def name(self) -> str:
        return self._name

    @property
    def image(self) -> Image:
        """The painting, reduced if it was very large."""
        return self._image

    @property
    def is_portrait(self) -> bool:
        return self._sitter is not None

    def _checked_pair(self, *, is_taken: bool) -> str | None:
        """A notice for the user, if there is reason for one. A photograph that stylecam took cannot be swapped."""
        if not self._pair:
            return None
        if is_taken:
            return doubt_about(self._image, self._likeness, self._path.name if self._path else "the painting")
        names = str(self._path or "the painting"), str(self._pair.path or "the photograph")
        return check_pair(self._image, self._likeness, self._sitter.face if self._sitter else None, names)

    def _over(self, beneath: Style | None) -> Style:
        """The same, with another painting for what it leaves bare."""
        if not self._pair:
            return self
        style = copy.copy(self)
        style._beneath = beneath
        return style

    def _repainted(self, pair: Pair) -> Style:
        """The same, with another painting of its photograph."""
        style, size = copy.copy(self), size_of(self._image)
        style._pair, style._image = pair, resized(pair.painting, size)
        style._head = head_in(pair.painting, self._sitter.face, size) if self._sitter else None
        for name in ("_lettering", "_blemishes"):
            vars(style).pop(name, None)
        return style

    @cached_property
    def _lettering(self) -> Mask:
        return cached_lettering(self._image)

    @cached_property
    def _blemishes(self) -> Mask:
        found = cached_blemishes(self._image, self._lettering, self._sitter)
        if not self._corrections:
            return found
        marks = self._corrections.marks_at(size_of(found))
        return np.where(marks == UNMARKED, found, marks == Mark.NO_PAINT)

    @property
    def _files(self) -> list[Path]:
        """The picture's file, and those of its corrections and its photograph, where there are any."""
        files = self._path, *(self._corrections.files if self._corrections else ()), self._pair and self._pair.path
        return [each for each in files if each]

    def _painted(self, size: Size) -> Mask:
        """A mask at `size` of what is opaque, and not on the rim."""
        opaque = resized(self._opaque.astype(np.float32), size)
        solid = opaque >= 0.99 * min(1, opaque.max())
        rim = round(_RIM * min(size))
        inner = np.zeros_like(solid)
        inner[rim : size[1] - rim, rim : size[0] - rim] = True
        return solid & inner if (solid & inner).any() else solid

    def _usable(self, size: Size) -> Mask:
        """The same without its blemishes: all that lends paint."""
        painted = self._painted(size)
        clean = painted & (resized(self._blemishes.astype(np.float32), size) < 0.5)
        return clean if clean.any() else painted

    def __repr__(self) -> str:
        return f"<Style {self.name!r}{', a portrait' if self.is_portrait else ''}>"


Painting = Style | str | os.PathLike[str] | Image
Paintings = Painting | list[Painting] | tuple[Painting, ...]


def style_of(painting: Painting) -> Style:
    return painting if isinstance(painting, Style) else Style(painting)


@cache
def default_style() -> Style:
    return Style(PAINTINGS[DEFAULT].path)


def listed(paintings: Paintings) -> Sequence[Painting]:
    return paintings if isinstance(paintings, list | tuple) else [paintings]


def _load(
    source: str | os.PathLike[str] | Image, tell: Callable[[str], None]
) -> tuple[Path | None, Image, Grey | None]:
    if not isinstance(source, str | os.PathLike):
        return None, as_image(source, "the painting"), None
    path = file_for(source, tell) if isinstance(source, str) else Path(source)
    if path.suffix.lower() == ".onnx":
        raise StylecamError(f"{path}: is a network, not a painting; give it as the model of the method network")
    return path, *read_image_with_alpha(path)


def _working_size(size: Size) -> Size:
    """A panorama is kept longer than other paintings, or its strokes would shrink to grain."""
    short, long = sorted(size)
    shape = long / short if long <= _MOST_ELONGATED * short else 1
    return size_within(size, min(long, _LONGEST_SIDE * max(1, min(shape / 2, math.sqrt(shape)))))
