"""A painting with the photograph that it was made over."""

from __future__ import annotations

import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import cv2
import numpy as np

from stylecam.arrays import Grey, Image, Mask, Size, as_image, resized, size_of, size_within
from stylecam.errors import StylecamError
from stylecam.media.images import read_image_with_alpha
from stylecam.media.transparency import WHITE, laid_on

_LONGEST_SIDE = 3840
_SLACK = 0.01  # of the shape: what an editor's rounding may change


@dataclass(frozen=True)
class TakenPhotograph:
    """The path of one that stylecam took to be painted over. It goes with its painting, even one not yet begun."""

    path: Path

    def __fspath__(self) -> str:
        return str(self.path)


class Bare(NamedTuple):
    """What a painting was before the parts that the artist left bare were painted too."""

    painting: Image
    where: Mask  # at a reduced size


@dataclass(frozen=True, eq=False)
class Pair:
    """Both are of one size, and read-only."""

    painting: Image
    photograph: Image
    path: Path | None  # the photograph's
    bare: Bare | None = None
    # What methods have worked out from it, by name. It is pickled too, so a dataset's workers need not do so again.
    prepared: dict[str, Any] = field(default_factory=dict, init=False, repr=False)


def pair_of(painting: Image, alpha: Grey | None, name: str, source: str | os.PathLike[str] | Image) -> Pair:
    """A transparent painting is the artist's layer alone, and is laid over the photograph."""
    if isinstance(source, str | os.PathLike):
        path, photograph = Path(source), laid_on(*read_image_with_alpha(source), WHITE)
    else:
        path, photograph = None, as_image(source, "the photograph")
    check_shapes(size := size_of(painting), name, size_of(photograph), str(path or "the photograph"))
    if alpha is not None:
        opacity = alpha / np.float32(255)
        painting = cv2.blendLinear(painting, resized(photograph, size), opacity, 1 - opacity)
    size = size_within(size, min(max(size), _LONGEST_SIDE))
    pair = Pair(resized(painting, size).copy(), resized(photograph, size).copy(), path)
    pair.painting.flags.writeable = pair.photograph.flags.writeable = False
    return pair


def check_shapes(size: Size, name: str, other: Size, photograph: str) -> None:
    if not is_same_shape(size, other):
        raise StylecamError(
            f"{photograph} is {other[0]}x{other[1]} but {name} is {size[0]}x{size[1]}: a painting must "
            "have the shape of the photograph that it was painted over. It may be resized, but not cropped or turned"
        )


def is_same_shape(size: Size, other: Size) -> bool:
    """Whether the smaller is the larger reduced, to within a pixel or a hundredth."""
    small, large = sorted((size, other), key=max)
    reduced = np.multiply(large, max(small) / max(large))
    return bool(np.all(np.abs(reduced - small) <= np.maximum(1, _SLACK * reduced)))
