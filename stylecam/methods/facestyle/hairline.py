"""Takes back what colour alone took for hair: a scalp, a highlight, the rim of a jaw, a dark suit.

Painted, each would be hair that the sitter does not have.
"""

from __future__ import annotations

from collections.abc import Sequence

import cv2
import numpy as np

from stylecam.arrays import (
    BLUE_CHROMA,
    LUMA,
    NEUTRAL,
    RED_CHROMA,
    Floats,
    Grey,
    Image,
    Ints,
    Mask,
    Plane,
    Shares,
    blurred,
    grown,
    resized,
    size_of,
    size_within,
)
from stylecam.guides.appearance import masked_blur
from stylecam.models.face import Face
from stylecam.perception.parts import Part

_FACE = 160  # pixels from forehead to chin, at which the lengths below hold
_RIM = 3  # the outline of a head is an edge, and no grain
_SLIVER = 7  # a narrower strip is where two colours mix
_SPECK = 0.008 * _FACE**2  # a piece of no more pixels is not hair or clothes
_FLARE = 15  # levels added before ratios are taken, or noise would be grain in the dark
_GRAIN_BAND, _GRAIN_REACH = (0.6, 1.6), 2.5  # the blurs between which detail is grain, and that it is averaged over
_COLOUR_REACH = 1.5
# Scalps measure about 0.01 in log luma, and hair of any colour over 0.025. A blurred picture has less of both.
_MOST_GRAIN, _GRAIN_RATIO = 0.021, 2.4  # the ratio is to that of the smoothest fifth of the skin
_MOST_TINT = 0.12  # in chroma over luma, from the face's: grey hair can be as smooth as skin
_LEAST_LIGHT = 0.5  # of the face's: so can black hair
# The share of a head's hair that is so. Less is the sheen on fair hair, and with more the rest is the head's shading.
_BALDING, _BALD = 0.4, 0.65


def without_false_hair(shares: Shares, image: Image, faces: Sequence[Face]) -> Shares:
    """`shares`, which have the size of `image`, with those places given to the skin or the clothes."""
    face_size = max(face.size for face in faces)
    zoom = min(1, _FACE / face_size)
    size = size_within(size_of(image), max(image.shape) * zoom)
    labels = cv2.resize(shares, size).argmax(axis=2)
    skin, hair, clothes = (labels == part for part in (Part.SKIN, Part.HAIR, Part.CLOTHES))
    if not skin.any():
        return shares
    rootless = _rootless(hair, faces, zoom)
    hair, clothes = hair & ~rootless, clothes | rootless
    skin |= _scalp(resized(image, size), skin, hair)
    scale = min(1, min(face.size for face in faces) * zoom / _FACE)
    bare = grown(skin, round(_SLIVER * scale)) & ~grown(_solid(hair & ~skin, scale) | _solid(clothes, scale), 1)
    planes = list(cv2.split(shares))
    _move(planes, [Part.HAIR], Part.CLOTHES, grown(rootless, 2))
    _move(planes, [Part.HAIR, Part.CLOTHES], Part.SKIN, bare)
    return cv2.merge(planes)


def _move(planes: list[Grey], parts: Sequence[Part], other: Part, mask: Mask) -> None:
    soft = cv2.resize(blurred(mask.astype(np.float32), 0.8), size_of(planes[other]))
    for part in parts:
        moved = cv2.convertScaleAbs(planes[part] * soft)
        planes[part], planes[other] = planes[part] - moved, cv2.add(planes[other], moved)


def _rootless(hair: Mask, faces: Sequence[Face], zoom: float) -> Mask:
    """The pieces that lie wholly below the middle of every face, as it is turned, and so grow on no head."""
    pieces, stats = _pieces(hair)
    left, top, width, height = stats[:, : cv2.CC_STAT_AREA].T
    below = np.ones(len(stats), bool)
    for face in faces:
        x, y = zoom * face.centre
        below &= (top > y, left + width - 1 < x, top + height - 1 < y, left > x)[face.turns]
    return hair & below[pieces]


def _scalp(image: Image, skin: Mask, hair: Mask) -> Mask:
    """The hair that goes on from the skin as smoothly as skin does, and in its colour."""
    ycc = cv2.cvtColor(image, cv2.COLOR_RGB2YCrCb).astype(np.float32)
    luma = ycc[..., LUMA] + _FLARE
    inside = (~grown(~(skin | hair), _RIM)).astype(np.float32)
    alike = hair & _as_smooth_as(skin, luma, inside) & _coloured_like(skin, luma, ycc, inside)
    scalp = hair & (_share_in(skin | _opened(alike | skin, _SLIVER), skin) > 0)
    share = _share_in(hair, scalp)
    return (scalp & (share > _BALDING)) | (share > _BALD)


def _as_smooth_as(skin: Mask, luma: Plane, inside: Plane) -> Mask:
    light, (fine, broad) = np.log(luma), _GRAIN_BAND
    grain = masked_blur(np.abs(blurred(light, fine) - masked_blur(light, inside, broad)), inside, _GRAIN_REACH)
    return grain < min(_MOST_GRAIN, float(_GRAIN_RATIO * np.quantile(grain[skin], 0.2)))


def _coloured_like(skin: Mask, luma: Plane, ycc: Floats, inside: Plane) -> Mask:
    tints = ((ycc[..., channel] - NEUTRAL) / luma for channel in (RED_CHROMA, BLUE_CHROMA))
    red, blue, light = (masked_blur(each, inside, _COLOUR_REACH) for each in (*tints, luma))
    tint = np.hypot(red - np.median(red[skin]), blue - np.median(blue[skin]))
    return (tint < _MOST_TINT) & (light > _LEAST_LIGHT * np.median(light[skin]))


def _share_in(mask: Mask, marked: Mask) -> Floats:
    """For each pixel of `mask`, the share of its connected piece that is `marked`. Elsewhere 0."""
    pieces, stats = _pieces(mask)
    return mask * (np.bincount(pieces.ravel(), marked.ravel()) / np.maximum(stats[:, cv2.CC_STAT_AREA], 1))[pieces]


def _solid(mask: Mask, scale: float) -> Mask:
    """`mask` without slivers and specks. Short wisps stay on what they grow from."""
    side = 2 * round(_SLIVER * scale / 2 - 0.25) + 1
    pieces, stats = _pieces(_opened(mask, side))
    large = stats[:, cv2.CC_STAT_AREA] > _SPECK * scale**2
    large[0] = False
    return mask & grown(large[pieces], side)


def _pieces(mask: Mask) -> tuple[Ints, Ints]:
    """The number of each pixel's connected piece, and OpenCV's statistics for each piece."""
    return cv2.connectedComponentsWithStats(mask.view(np.uint8))[1:3]


def _opened(mask: Mask, side: int) -> Mask:
    disc = cv2.getStructuringElement(cv2.MORPH_ELLIPSE, (side, side))
    return cv2.morphologyEx(mask.view(np.uint8), cv2.MORPH_OPEN, disc) > 0
