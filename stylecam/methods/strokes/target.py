"""What a canvas of strokes should show: the wanted picture as it lies on the canvas, and how to paint each place."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import cv2
import numpy as np

from stylecam.arrays import (
    LUMA,
    Floats,
    Grey,
    Mask,
    Pixels,
    Places,
    Plane,
    Shares,
    Size,
    blurred,
    grown,
    ramp,
    resized,
    sampled,
    size_of,
)
from stylecam.guides.directions import fields_of, planes_of
from stylecam.kernels.cpu.strokes.shape import TILE
from stylecam.methods.strokes.sizes import Sizes
from stylecam.methods.strokes.wanted import CLOTH, KIND, SKIN
from stylecam.models.face import JAW, Face
from stylecam.perception.outlines import draw
from stylecam.style.marks import Mark

_SIGHT, _OFF_FRAME = 3, 2  # tiles around the figure, and beyond the frame, in which strokes are kept up
_REACH = 5  # radii from its cell that a stroke may look
_CONTEXT = 4  # tiles beyond that, whose edges have a say in its direction
_BEARD = 0.03  # face sizes around the jaw
_BRIDGE = 195  # the landmark in the middle of the nose
# How each of these goes from the middle of a face outwards: distances in face sizes, and the values there.
_GROWTH = (0.5, 0.8, 2.5), (1, 1.5, 1.9)  # of the radius
_TOLERANCE = (0.3, 0.7), (17, 22)  # levels by which broader strokes may miss and be left
_SUGGESTING = (0.5, 0.9), (0.7, 2.5)  # more for each level of texture: foliage or a check is suggested, not copied
_LENGTH = (0.45, 0.65), (0.72, 1)  # long strokes on a face read as wrinkles
_BOLDNESS = (0.15, 0.5), (0.7, 1)
_DELICACY = (0.4, 0.8), (0.8, 1)  # a factor on that, by the radius over the usual one: a small face is easily lost
_FARTHEST, _FARTHEST_SKIN = 0.9, 0.5  # face sizes away that anything counts as lying, and that a hand does


class StrokeTarget(NamedTuple):
    fine: Pixels  # the wanted picture
    soft: Pixels  # the same, as a broad brush sees it
    broad_field: Floats  # the directions in which strokes run
    fine_field: Floats
    # The rest have a pixel for each tile.
    known: Grey  # where the pictures are exact
    demands: Floats  # as `mend` takes them
    surround: Plane  # the mean luma nearby
    boldness: Plane  # from 0 to 1, how freely the paint may scatter
    marks: Grey  # whether it is clothes, hair or beard, if it is not skin


def target_for(
    wanted: Pixels,
    faces: Sequence[Face],
    shares: Shares,
    origins: Places,
    worn: Grey | None,
    sizes: Sizes,
    last: StrokeTarget | None,
) -> StrokeTarget:
    """`wanted`, `faces` and `shares` are in the frame, and `origins` says where each tile of the canvas lies there.

    If the `worn` tiles are given, all others count as out of sight. The `last` target is written over, and
    only around what is in sight.
    """
    margin = _OFF_FRAME * TILE
    on_frame = cv2.inRange(origins, np.full(2, -1.0 * margin), np.add(size_of(wanted), 1.0 * margin)) > 0
    kinds = cv2.extractChannel(sampled(wanted, origins), KIND)
    in_sight = on_frame & grown(kinds > 0, _SIGHT) & (True if worn is None else worn > 0)
    known = (grown(on_frame, 1) & grown(in_sight, math.ceil(_REACH * sizes.usual / TILE))).view(np.uint8)
    if last is None:
        return _target(wanted, faces, shares, origins, kinds, in_sight, known, sizes)
    last.known.fill(0)
    last.demands.fill(0)
    left, top, width, height = cv2.boundingRect(grown(known > 0, _CONTEXT).view(np.uint8))
    if width:
        left, top, right, bottom = left & -2, top & -2, left + width + 1 & -2, top + height + 1 & -2  # halved alike
        box = np.s_[top:bottom, left:right]
        part = _target(wanted, faces, shares, origins[box], kinds[box], in_sight[box], known[box], sizes)
        for name, values in part._asdict().items():
            step = len(values) // len(part.known)
            getattr(last, name)[top * step : bottom * step, left * step : right * step] = values
    return last


def _target(
    wanted: Pixels,
    faces: Sequence[Face],
    shares: Shares,
    origins: Places,
    kinds: Grey,
    in_sight: Mask,
    known: Grey,
    sizes: Sizes,
) -> StrokeTarget:
    fine, soft = _on_canvas(wanted, origins, known, 2 * round(sizes.softness) + 1)
    half = resized(cv2.extractChannel(fine, LUMA), (fine.shape[1] // 2, fine.shape[0] // 2))
    fields = fields_of(half, planes_of(faces, cv2.resize(origins, None, fx=0.5, fy=0.5)))
    surround = blurred(resized(half, size_of(origins)).astype(np.float32), sizes.surround / TILE)

    radius, away = _radii(faces, origins, sizes)
    skin = cv2.blur(ramp(kinds.astype(np.float32), CLOTH, SKIN), (3, 3))
    away = np.minimum(away, _FARTHEST + (_FARTHEST_SKIN - _FARTHEST) * skin)
    tolerance = sizes.looseness * np.interp(away, *_TOLERANCE) + np.interp(away, *_SUGGESTING) * _texture(half, origins)
    demands = np.stack([radius * in_sight, tolerance, np.interp(away, *_LENGTH)], axis=2, dtype=np.float32)
    boldness = np.interp(away, *_BOLDNESS) * np.interp(radius / sizes.usual, *_DELICACY)
    marks = _marks(shares, faces, origins, size_of(wanted))
    return StrokeTarget(fine, soft, *fields, known, demands, surround, boldness.astype(np.float32), marks)


def _marks(shares: Shares, faces: Sequence[Face], origins: Places, frame: Size) -> Grey:
    scale = max(shares.shape[:2]) / max(frame)
    _, clothes, hair, _ = cv2.split(sampled(shares, origins * np.float32(scale)))
    jaws = np.zeros(shares.shape[:2], np.uint8)
    for face in faces:
        draw(jaws, face.scaled(scale), [JAW], 1, grow=_BEARD, smooth=False)
    on_jaw = sampled(jaws, origins * np.float32(scale)) > 0
    return np.select([hair <= clothes, on_jaw], [Mark.CLOTHES, Mark.BEARD], Mark.HAIR).astype(np.uint8)


def _on_canvas(wanted: Pixels, origins: Places, known: Grey, blur: int) -> tuple[Pixels, Pixels]:
    """Sharp, and blurred over `blur` pixels. Beyond the `known` tiles, a pixel for each tile will do."""
    fine = cv2.resize(sampled(wanted, origins), None, fx=TILE, fy=TILE, interpolation=cv2.INTER_NEAREST)
    soft = fine.copy()
    left, top, width, height = cv2.boundingRect(known)
    if width:
        places = cv2.resize(origins[top : top + height, left : left + width], None, fx=TILE, fy=TILE)
        box = np.s_[top * TILE : (top + height) * TILE, left * TILE : (left + width) * TILE]
        fine[box] = sampled(wanted, places)
        cv2.blur(fine[box], (blur, blur), soft[box])
    return fine, soft


def _radii(faces: Sequence[Face], origins: Places, sizes: Sizes) -> tuple[Floats, Floats]:
    """The radius that suits each tile, and its distance from the nearest face, in that face's sizes."""
    radius, away = np.full(origins.shape[:2], sizes.usual), np.full(origins.shape[:2], np.inf)
    for face in faces:
        distance = cv2.magnitude(*cv2.split(origins - face.points[_BRIDGE])) / face.size
        radius = np.minimum(radius, sizes.on_face(face) * np.interp(distance, *_GROWTH))
        away = np.minimum(away, distance)
    return radius, away


def _texture(luma: Grey, origins: Places) -> Grey:
    """The strength of fine detail that fills an area. A lone edge does not count."""
    detail = resized(cv2.absdiff(luma, cv2.blur(luma, (5, 5))), size_of(origins))
    return cv2.blur(cv2.erode(detail, np.ones((3, 3))), (3, 3))
