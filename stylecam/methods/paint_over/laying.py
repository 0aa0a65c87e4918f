"""Pictures as canvases, and the last touch to a frame. It is all done on the CPU."""

from __future__ import annotations

from functools import lru_cache

import cv2
import numpy as np

from stylecam.arrays import Box, Grey, Image, Ints, Pixels, Size, pixel_grid, size_of
from stylecam.engine.colour.mapping import ColourMap
from stylecam.engine.laying import Hung
from stylecam.kernels import NODE
from stylecam.kernels.cpu.sampling import PHASE_BITS
from stylecam.methods.paint_over.judging import UNTOUCHED
from stylecam.methods.paint_over.masks import box_of, mixed
from stylecam.perception.nodes import node_counts

_MARGIN = 2 * NODE


def as_it_lies(picture: Image) -> Hung:
    """The margin is only for the sampler's reach: what lies there has no weight."""
    canvas = np.empty((len(picture) + 2 * _MARGIN, picture.shape[1] + 2 * _MARGIN, 4), np.uint8)
    cv2.cvtColor(picture, cv2.COLOR_RGB2RGBA, canvas[_MARGIN:-_MARGIN, _MARGIN:-_MARGIN])
    return canvas, _unmoved(size_of(picture))


def picture_of(hung: Hung) -> Image:
    """Of what lies as it is."""
    return cv2.cvtColor(hung[0][_MARGIN:-_MARGIN, _MARGIN:-_MARGIN], cv2.COLOR_RGBA2RGB)


def touched(picture: Image, touch: Pixels, frame: Image, passthrough_colours: ColourMap | None) -> Image:
    """`picture` may be changed. Where the `touch` is passthrough, the `frame` takes its place."""
    *gaps, passthrough = cv2.split(touch)
    gap, size = cv2.merge(gaps), size_of(picture)
    felt = cv2.bitwise_not(cv2.inRange(gap, (UNTOUCHED,) * 3, (UNTOUCHED,) * 3) | passthrough)
    if cv2.countNonZero(felt):
        part, gap = _enlarged(gap, box_of(felt), size)
        picture[part] = cv2.addWeighted(picture[part], 1, gap, 1, -UNTOUCHED)
    if not cv2.countNonZero(passthrough):
        return picture
    out = passthrough_colours(frame) if passthrough_colours else frame.copy()
    if cv2.countNonZero(painted := cv2.bitwise_not(passthrough)):
        part, painted = _enlarged(painted, box_of(painted), size)
        out[part] = mixed(picture[part], out[part], painted)
    return out


def _enlarged(small: Image | Grey, box: Box, frame: Size) -> tuple[Box, Image | Grey]:
    """The part of the frame that a `box` of a small picture and its rim lie on, and the picture there."""
    ends = [np.clip((each.start - 1, each.stop + 1), 0, side) for each, side in zip(box, small.shape, strict=False)]
    (top, bottom), (left, right) = (
        each * side // few for each, side, few in zip(ends, frame[::-1], small.shape, strict=False)
    )
    return np.s_[top:bottom, left:right], cv2.resize(
        small[slice(*ends[0]), slice(*ends[1])], (right - left, bottom - top)
    )


@lru_cache(maxsize=4)
def _unmoved(frame: Size) -> Ints:
    return (pixel_grid(node_counts(frame)) * NODE + _MARGIN).astype(np.int32) << PHASE_BITS
