"""A painting as a backdrop of any shape: whole, without its mount or its sitter, and continued in its own paint."""

from __future__ import annotations

from weakref import WeakKeyDictionary

import cv2
import numpy as np

from stylecam.arrays import Grey, Image, Mask, Size, grown, resized, size_of, size_within
from stylecam.style.blemishes import border_of
from stylecam.style.inpainting import inpainted
from stylecam.style.marks import Mark
from stylecam.style.painting import Style, default_style
from stylecam.style.sitter import MASK_SIDE

_MOST_STRETCHED, _MOST_CROPPED = 1.15, 1.25  # each as a factor of the painting's shape
_LONGEST_SIDE = 1920  # a larger backdrop is enlarged from this, which is more than a painting keeps
_RIM = 0.012  # of the painting's short side: a scan's own edge
_AROUND = 0.025  # of its long side: what goes with the sitter, for stray hair and a drawn outline
_UNTOUCHED, _MOST_BARE = 12, 0.02  # levels by which saving changes a photograph; and a share of the painting
_KEPT = 3  # backdrops of each painting

_made: WeakKeyDictionary[Style, dict[Size, Image]] = WeakKeyDictionary()


def backdrop_of(style: Style, size: Size) -> Image:
    """Read-only. The last few are kept."""
    made = _made.get(style, {})
    if (backdrop := made.get(size)) is None:
        painting = (style._beneath or default_style()) if _shows_photograph(style) else style
        backdrop = resized(_composed(painting, size_within(size, min(max(size), _LONGEST_SIDE))), size)
        backdrop.flags.writeable = False
        _made[style] = dict([*made.items(), (size, backdrop)][-_KEPT:])
    return backdrop


def _shows_photograph(style: Style) -> bool:
    """Whether it was painted over one, and leaves some of that one's room bare."""
    if not (pair := style._pair):
        return False
    size = size_within(size_of(pair.painting), MASK_SIDE)
    gap = cv2.absdiff(resized((pair.bare or pair).painting, size), resized(pair.photograph, size)).max(axis=2)
    return bool(np.mean(~grown(gap > _UNTOUCHED, 2) & ~_sitter_in(style, size)) > _MOST_BARE)


def _composed(style: Style, size: Size) -> Image:
    view = resized(style.image, size_within(size_of(style.image), MASK_SIDE))
    sitter = _sitter_in(style, size_of(view))
    lends = style._usable(size_of(view)) & ~sitter
    shown = lends if style.is_portrait else style._painted(size_of(view)) | style._opaque.all()
    box = _within_mount(view, size_of(style.image))
    placed = _placed(size_of(style.image[box]), size)

    def in_frame(picture: Image) -> Image:
        scaled = resized(picture[box], placed)
        margins = [max(0, frame - side) for frame, side in zip(size, placed, strict=True)][::-1]
        left, top = (max(0, side - frame) // 2 for frame, side in zip(size, placed, strict=True))
        pads = [(margin // 2, margin - margin // 2) for margin in margins]
        return np.pad(scaled[top : top + size[1], left : left + size[0]], [*pads, (0, 0)][: picture.ndim])

    def mask_in_frame(mask: Mask) -> Mask:
        return in_frame(cv2.resize(mask * np.uint8(255), size_of(style.image))) > 127

    return inpainted(in_frame(style.image), mask_in_frame(shown), mask_in_frame(lends), layered=not style.is_portrait)


def _sitter_in(style: Style, size: Size) -> Mask:
    if not style._sitter:
        return np.zeros(size[::-1], bool)
    marks: Grey = cv2.resize(style._sitter.marks, size, interpolation=cv2.INTER_NEAREST)
    return grown(marks != Mark.BACKGROUND, round(_AROUND * max(size)))


def _within_mount(view: Image, size: Size) -> tuple[slice, slice]:
    """The rows and columns, in a painting of `size`."""
    left, top, width, height = cv2.boundingRect((~border_of(view)).view(np.uint8))
    across, down = np.divide(size, size_of(view))
    rim = int(_RIM * min(size))
    rows = slice(round(top * down) + rim, round((top + height) * down) - rim)
    return rows, slice(round(left * across) + rim, round((left + width) * across) - rim)


def _placed(painting: Size, frame: Size) -> Size:
    """The size at which it is laid in the middle. A little cropping and stretching go towards the frame's shape."""
    gap = (frame[0] / frame[1]) / (painting[0] / painting[1])
    excess = max(gap, 1 / gap)
    share = min(1, np.log(excess) / np.log(_MOST_STRETCHED * _MOST_CROPPED))
    over, short = _MOST_CROPPED**share, (_MOST_STRETCHED * _MOST_CROPPED) ** share / excess
    width, height = (short, over) if gap > 1 else (over, short)
    return max(1, round(width * frame[0])), max(1, round(height * frame[1]))
