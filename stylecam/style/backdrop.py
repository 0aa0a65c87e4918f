"""A painting as a backdrop of any shape: whole, without its mount or its sitter, and continued in its own paint.

The ground at either side of a sitter's head goes to the sides of the frame, and its brushwork fills the rest, so a
sitter on bare paper leaves bare paper. Where it is continued, a small detail may recur.
"""

from __future__ import annotations

import math
from weakref import WeakKeyDictionary

import cv2
import numpy as np

from stylecam.arrays import A, Grey, Image, Mask, Size, X, blurred, grown, resized, size_of, size_within
from stylecam.style.blemishes import border_of, has_room
from stylecam.style.inpainting import inpainted
from stylecam.style.marks import Mark
from stylecam.style.mount import within_mount
from stylecam.style.painting import Style, default_style
from stylecam.style.sitter import MASK_SIDE

_STRETCH, _CROP = 1.14, 1.12  # each as a factor of the painting's shape
_TO_FILL = 1.5  # the power to which those may rise, if the painting then fills the frame
_NEARER, _STILL_SHARP = 1.6, 2.2  # times by which a portrait is shown larger: than all of it, and than its own pixels
_LONGEST_SIDE = 1920  # a larger backdrop is enlarged from this, which is more than a painting keeps
_BUSY = 15  # levels of contrast in a ground that is full of things, none of which is then a blemish
_AROUND = 0.022  # of its long side: what goes with the sitter, for stray hair and a drawn outline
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
    box = within_mount(style.image)
    placed = _placed(size_of(style.image[box]), size)
    if style.is_portrait and placed[0] < size[0]:  # below the shoulders there is little but the sitter
        zoom = np.clip(_STILL_SHARP * len(style.image[box]) / placed[1], 1, min(_NEARER, size[0] / placed[0]))
        placed = int(zoom * placed[0]), int(zoom * placed[1])
    painting = resized(style.image[box], placed)
    shown, lends = (
        cv2.resize(cv2.resize(mask * np.uint8(255), size_of(style.image))[box], placed) > 127
        for mask in _shown_and_lent(style)
    )
    parting = None
    if style._sitter:
        across = (style._sitter.face.centre[X] - box[1].start) / (box[1].stop - box[1].start)
        parting = round(np.clip(across, 0, 1) * placed[0])
    picture, known = _in_frame(painting, size, parting), _in_frame(shown, size, parting)
    return inpainted(picture, known, painting, lends, layered=not style.is_portrait)


def _shown_and_lent(style: Style) -> tuple[Mask, Mask]:
    """At a reduced size. A portrait's blemishes go with its sitter, whose things they often are."""
    size = size_of(style._blemishes)
    ground = (resized(style._opaque * np.uint8(255), size) == 255) & ~_sitter_in(style, size)
    if not ground.any():  # a face that fills its canvas, or a drawing in thin lines
        return ground, ~ground
    clean = ground & ~grown(style._blemishes, 2)
    view = resized(style.image, size)
    if not (clean.any() and has_room(style.image)) or (
        style.is_portrait and np.median(cv2.absdiff(view, blurred(view, 6))[ground]) > _BUSY
    ):
        return ground, ground
    return (
        (clean, clean) if style.is_portrait else (ground, clean | (ground & border_of(view)))
    )  # `within_mount` decides


def _sitter_in(style: Style, size: Size) -> Mask:
    if not style._sitter:
        return np.zeros(size[::-1], bool)
    marks: Grey = cv2.resize(style._sitter.marks, size, interpolation=cv2.INTER_NEAREST)
    reach = cv2.distanceTransform((marks == Mark.BACKGROUND).view(np.uint8), cv2.DIST_L2, 3)
    return reach <= _AROUND * max(size)


def _placed(painting: Size, frame: Size) -> Size:
    """The size at which it is laid. It is stretched and cropped a little, towards the frame's shape."""
    gap = (frame[0] / frame[1]) / (painting[0] / painting[1])
    excess, most = max(gap, 1 / gap), _STRETCH * _CROP
    share = math.log(excess, most) if excess <= most**_TO_FILL else 1
    over, short = _CROP**share, most**share / excess
    width, height = (short, over) if gap > 1 else (over, short)
    return max(1, round(width * frame[0])), max(1, round(height * frame[1]))


def _in_frame(picture: A, size: Size, parting: int | None) -> A:
    """In the middle of a frame of zeros. If it is narrower, the sides of a `parting` column go to the frame's sides."""
    left, top = (max(0, side - frame) // 2 for side, frame in zip(size_of(picture), size, strict=True))
    part = picture[top if parting is None else top // 4 :][: size[1], left : left + size[0]]
    across, down = np.subtract(size, size_of(part))
    pads = [(down // 2, down - down // 2), (across // 2, across - across // 2), (0, 0)][: picture.ndim]
    framed = np.pad(part, pads)
    if across and parting is not None:
        rows = slice(down // 2, down // 2 + len(part))
        framed[:] = 0
        framed[rows, :parting], framed[rows, parting + across :] = part[:, :parting], part[:, parting:]
    return framed  # type: ignore[return-value]
