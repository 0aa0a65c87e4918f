"""Notices a painting and a photograph that do not belong together. The bounds are from ten sitters in nine manners.

One picture twice differs by no more than a lossy copy would. In a swapped pair the photograph's face is flat or mottled
and the painting's is not, or the photograph has flat marks that the painting lacks. Unrelated pictures share no
outlines, which is an error only if the painting has a face where the photograph has none: it may be abstract.
"""

from __future__ import annotations

import math

import cv2
import numpy as np

from stylecam.arrays import LUMA, Floats, Image, blurred, resized, size_of, size_within
from stylecam.errors import StylecamError
from stylecam.models.face import OVAL, Face
from stylecam.perception.outlines import box_around
from stylecam.style.cache import cached_sitter

_SAME = 6  # levels by which a lossy copy may differ
_COARSE = 45, 8  # the same for a JPEG or WebP of quality 50, in detail and in tone; so may a faint mark
_EDGE_SIDE, _FAINT_EDGE = 96, 400.0  # pixels, at which a loose drawing still has its outlines; squared gradient
# Correlations of edges. A cartoon has 0.26 or more, strokes 0.5, and nine unrelated pictures in ten under 0.21.
_RELATED, _TRACED = 0.25, 0.93
_BLANK = 0.05  # the spread of edges in a picture that has no outlines to follow
_APART, _OTHER_SIZE = 0.25, 0.5  # face sizes, and the log of the ratio of sizes, from which two faces are not one
_MARK, _LEAST_MARKED = 20, 30  # levels by which a mark stands out, and pixels inside marks that are evidence
_SKIN_SIDE, _INSET = 40, -0.13  # pixels at which skin is judged, and face sizes in from its outline
_FLAT = 0.1, 0.3  # share of level skin: under the one in a photograph, and over the other in a drawing
_MOTTLED = 2.5, 3.0  # the same of the levels by which its hue varies
_NEAR = np.ones((3, 3), np.uint8)
_BURNT = 16, 240  # levels past which a photograph is level too


def check_pair(painting: Image, photograph: Image, face: Face | None, names: tuple[str, str]) -> str | None:
    """Raise for a mistake that is plain. If they only have nothing in common, as an abstract drawing may, say so.

    Both are of one size, and `face` is the photograph's.
    """
    painted, seen = names
    if (gap := _gap(painting, photograph, 1)) <= _SAME:
        raise StylecamError(f"{painted} and {seen} are the same picture: give your painted copy as the style")
    swapped = StylecamError(f"{painted} looks like the photograph and {seen} like the painting: they seem swapped")
    if _has_marks(photograph, painting):
        raise swapped
    if gap <= _COARSE[0] and _gap(painting, photograph, 5) <= _COARSE[1]:
        return (
            f"{painted} hardly differs from {seen}: unless its marks are very faint, it is a copy with no paint on it"
        )
    likeness = _shared_edges(painting, photograph)
    if likeness > _TRACED or (likeness > _RELATED and face and not _is_drawn(photograph, face)):
        return None
    other = sitter.face if (sitter := cached_sitter(painting)) else None
    is_elsewhere = other is not None and not (face and _is_same(face, other))
    if other and _is_drawn(photograph, other) and _is_photographed(painting, other):
        raise swapped
    if likeness > _RELATED:
        return None
    if is_elsewhere:
        raise StylecamError(
            f"{painted} has a face where {seen} has none, and their outlines differ: "
            "it seems to have been painted over another photograph"
        )
    return f"{painted} follows none of the outlines of {seen}: unless it is abstract, that is the wrong photograph"


def doubt_about(painting: Image, photograph: Image, name: str) -> str | None:
    """For a photograph that is known to be one, and a painting that may not have been begun."""
    if _shared_edges(painting, photograph) > _RELATED or _edges(photograph).std() < _BLANK:
        return None
    return f"{name} follows none of the frame's outlines: unless it is abstract, it was painted over another photograph"


def _gap(first: Image, second: Image, blur: float) -> int:
    return int(cv2.absdiff(blurred(first, blur), blurred(second, blur)).max())


def _has_marks(image: Image, other: Image) -> bool:
    """Whether they differ only where `image` has patches of flat colour, whose outlines `other` lacks."""
    differs = (cv2.absdiff(image, other).max(axis=2) > _MARK).view(np.uint8)
    inside, outline = cv2.erode(differs, _NEAR) > 0, (cv2.dilate(differs, _NEAR) > differs)
    if differs.mean() > 0.5 or inside.sum() < _LEAST_MARKED:
        return False
    own, others = (cv2.morphologyEx(each, cv2.MORPH_GRADIENT, _NEAR).max(axis=2) for each in (image, other))
    is_flat = np.mean(own[inside] == 0) > 0.6 and np.mean(others[inside] == 0) < _FLAT[0]
    return bool(is_flat and np.median(own[outline]) > 2 * np.median(others[outline]))


def _is_same(face: Face, other: Face) -> bool:
    is_near = math.dist(face.centre, other.centre) < _APART * max(face.size, other.size)
    return is_near and abs(math.log(face.size / other.size)) < _OTHER_SIZE


def _shared_edges(first: Image, second: Image) -> float:
    """How far their edges lie in the same places and directions, whatever their colours: from -1 to 1."""
    one, other = _edges(first), _edges(second)
    return float(one @ other / math.sqrt((one @ one) * (other @ other) + 1e-6))


def _edges(image: Image) -> Floats:
    """The structure tensor's doubled angle, weighted by the root of the gradient."""
    small = blurred(resized(image, size_within(size_of(image), _EDGE_SIDE)).astype(np.float32), 1)
    x, y = cv2.Sobel(small, -1, 1, 0), cv2.Sobel(small, -1, 0, 1)
    xx, yy, xy = (each.sum(axis=2) for each in (x * x, y * y, x * y))
    edges = np.dstack([xx - yy, 2 * xy]) / ((xx + yy + _FAINT_EDGE) ** 0.75)[..., None]
    return (edges - edges.mean(axis=(0, 1))).ravel()


def _is_drawn(image: Image, face: Face) -> bool:
    flat, mottled = _skin(image, face)
    return flat > _FLAT[1] or mottled > _MOTTLED[1]


def _is_photographed(image: Image, face: Face) -> bool:
    flat, mottled = _skin(image, face)
    return flat < _FLAT[0] and mottled < _MOTTLED[0]


def _skin(image: Image, face: Face) -> tuple[float, float]:
    """How flat and how mottled it is there. Neither, if the face is too small to tell."""
    if (box := box_around(face, OVAL, _INSET, size_of(image))) is None or face.size < _SKIN_SIDE:
        return math.nan, math.nan
    skin = cv2.cvtColor(resized(image[box], (_SKIN_SIDE,) * 2), cv2.COLOR_RGB2YCrCb).astype(np.float32)
    luma = skin[..., LUMA]
    is_level = cv2.morphologyEx(luma, cv2.MORPH_GRADIENT, _NEAR) <= 1
    _, *hue = np.median(np.abs(skin - blurred(skin, 1.5)), axis=(0, 1))
    return float(np.mean(is_level & (luma > _BURNT[0]) & (luma < _BURNT[1]))), math.hypot(*hue)
