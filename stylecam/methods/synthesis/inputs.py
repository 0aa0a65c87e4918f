"""The pictures that a synthesis is given, and the checks that they fit together."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from stylecam.arrays import Array, Bytes, Floats
from stylecam.errors import StylecamError
from stylecam.methods.synthesis.settings import check_weight

MOST_PAINT_CHANNELS = 4


@dataclass(frozen=True, eq=False)
class Guide:
    """Two pictures with the same channels: one over the painting, one over the picture to be made.

    `weight` is shared among the channels, as in ebsynth. `emphasis`, a float map at the target's size,
    multiplies it pixel by pixel.
    """

    source: Bytes
    target: Bytes
    weight: float = 1.0
    emphasis: Floats | None = None

    def __post_init__(self) -> None:
        source, target = layered(self.source, "a source guide"), layered(self.target, "a target guide")
        if source.shape[2] != target.shape[2]:
            raise StylecamError(f"a guide's source has {source.shape[2]} channels but its target {target.shape[2]}")
        check_weight("a guide's weight", self.weight)
        if self.emphasis is not None:
            _check_map(self.emphasis, "a guide's emphasis", target, "its target")
            if not (np.isfinite(self.emphasis).all() and np.min(self.emphasis) >= 0):
                raise StylecamError("a guide's emphasis must be finite and not negative")


def layered(picture: Bytes, what: str = "a picture") -> Bytes:
    """`picture` with shape (height, width, channels)."""
    array = np.asarray(picture)
    if array.dtype != np.uint8 or array.ndim not in (2, 3) or array.size == 0:
        raise StylecamError(
            f"{what} must be a uint8 array of shape (height, width) or (height, width, channels), "
            f"not {array.dtype} of shape {array.shape}"
        )
    return np.atleast_3d(array)


def check_inputs(
    style: Bytes,
    guides: Sequence[Guide],
    patch_size: int,
    source_mask: Array | None,
    target_mask: Array | None,
    start: Array | None,
) -> None:
    paint = layered(style, "the painting")
    if paint.shape[2] > MOST_PAINT_CHANNELS:
        raise StylecamError(f"the painting may have {MOST_PAINT_CHANNELS} channels at most, not {paint.shape[2]}")
    if not guides:
        raise StylecamError("at least one guide is needed")
    target = guides[0].target
    for number, guide in enumerate(guides, 1):
        check_same_size(guide.source, f"the source of guide {number}", paint, "the painting")
        check_same_size(guide.target, f"the target of guide {number}", target, "the target of guide 1")
    check_holds_patch(paint, "the painting", patch_size)
    check_holds_patch(target, "the target", patch_size)
    if source_mask is not None:
        _check_map(source_mask, "the source mask", paint, "the painting")
    if target_mask is not None:
        _check_map(target_mask, "the target mask", target, "the target")
    if start is not None and (np.shape(start) != (*target.shape[:2], 2) or not np.isfinite(start).all()):
        raise StylecamError(f"the starting field must be finite numbers of shape {(*target.shape[:2], 2)}")


def check_same_size(picture: Array, name: str, other: Bytes, other_name: str) -> None:
    if picture.shape[:2] != other.shape[:2]:
        raise StylecamError(
            f"{name} is {_size(picture)} but {other_name} is {_size(other)}: they must be the same size"
        )


def check_holds_patch(picture: Bytes, name: str, patch_size: int) -> None:
    if min(picture.shape[:2]) < patch_size:
        raise StylecamError(f"{name} is {_size(picture)}, smaller than one patch of {patch_size}x{patch_size}")


def _check_map(values: Array, name: str, picture: Bytes, picture_name: str) -> None:
    if np.ndim(values) != 2:
        raise StylecamError(f"{name} must have the shape (height, width), not {np.shape(values)}")
    check_same_size(np.asarray(values), name, picture, picture_name)


def _size(picture: Array) -> str:
    return f"{picture.shape[1]}x{picture.shape[0]}"
