"""Masks of the parts that landmarks outline."""

from __future__ import annotations

from collections.abc import Sequence

import cv2
import numpy as np

from stylecam.arrays import Floats, Grey, Ints, Shares, Size, X, Y
from stylecam.models import face as mesh
from stylecam.models.face import Face
from stylecam.perception.parts import Part

_SUBPIXEL_BITS = 4
_CLOCKWISE = np.array([[0, 1], [-1, 0]])  # turns a row of x, y by a quarter
OUTLINES: dict[Part, Sequence[list[int]]] = {
    Part.NOSE: [mesh.NOSE],
    Part.BROWS: mesh.BROWS,
    Part.EYES: mesh.EYES,
    Part.LIPS: [mesh.LIPS],
    Part.INNER_MOUTH: [mesh.INNER_MOUTH],
}


def draw(
    mask: Grey, face: Face, outlines: Sequence[list[int]], value: float, *, grow: float = 0, smooth: bool = True
) -> None:
    """Fill `outlines` of `face` in `mask`, widened by `grow` face sizes."""
    line = cv2.LINE_AA if smooth else cv2.LINE_8
    width = round(2 * grow * face.size)
    for outline in outlines:
        corners = _corners(face, outline)
        cv2.fillPoly(mask, corners, (value,), line, _SUBPIXEL_BITS)
        if width > 0:
            cv2.polylines(mask, corners, True, (value,), width, line, _SUBPIXEL_BITS)


def ovals_of(faces: Sequence[Face], picture: Size, size: Size | None = None, grow: float = 0) -> Grey:
    """A mask of the `faces` in a `picture`, at its size or another, widened by `grow` face sizes."""
    mask = np.zeros((size or picture)[::-1], np.uint8)
    for face in faces:
        draw(mask, face.scaled(np.divide(size, picture)) if size else face, [mesh.OVAL], 255, grow=grow, smooth=False)
    return mask


def trace(mask: Grey, face: Face, path: list[int], value: float, *, width: int = 1, smooth: bool = True) -> None:
    """Draw a line through the landmarks `path` in `mask`."""
    line = cv2.LINE_AA if smooth else cv2.LINE_8
    cv2.polylines(mask, _corners(face, path), False, (value,), width, line, _SUBPIXEL_BITS)


def box_around(face: Face, landmarks: list[int], margin: float, frame: Size) -> tuple[slice, slice] | None:
    """Rows and columns of `frame` within `margin` face sizes of the landmarks; None if there are next to none."""
    points = face.points[landmarks]
    low = np.maximum(points.min(axis=0) - margin * face.size, 0).astype(int)
    high = np.minimum(points.max(axis=0) + margin * face.size, frame).astype(int)
    return None if (high - low).min() < 4 else np.s_[low[Y] : high[Y], low[X] : high[X]]


def corners_around(face: Face, upright: Floats) -> Floats:
    """The low and high corners of a box that turns with the face. `upright` has them in face sizes from its centre."""
    return face.centre + np.sort(upright @ np.linalg.matrix_power(_CLOCKWISE, face.turns), axis=0) * face.size


def _corners(face: Face, path: list[int]) -> list[Ints]:
    return [np.rint(face.points[path] * 2**_SUBPIXEL_BITS).astype(np.int32)]


def label_map(shares: Shares, faces: Sequence[Face]) -> Grey:
    """One `Part` per pixel, from `shares` and from the landmarks."""
    labels = shares.argmax(axis=2).astype(np.uint8)
    for face in faces:
        for part, outlines in OUTLINES.items():
            draw(labels, face, outlines, int(part), smooth=False)
    return labels
