"""Lays borrowed paint on a canvas, wherever a frame needs some and has changed since the last was laid."""

from __future__ import annotations

from functools import cached_property
from typing import NamedTuple

import cv2
import numpy as np

from stylecam.arrays import (
    ALPHA,
    A,
    Grey,
    Image,
    Ints,
    Pixels,
    Places,
    Shares,
    Size,
    blurred,
    reduced,
    size_of,
)
from stylecam.engine.settings import Settings
from stylecam.engine.warp import Hanging
from stylecam.kernels import NODE
from stylecam.methods.paint_over.borrowing import Lender, Wanted
from stylecam.methods.paint_over.exposure import Exposure
from stylecam.methods.paint_over.masks import as_share, box_of, filled_in, greatest, masses, mixed
from stylecam.methods.paint_over.plate import Plate
from stylecam.perception.blobs import disc

_WORN = 16  # levels by which the frame has changed since its paint was laid
_LEAST_WORN = 24  # reduced pixels
_RIM, _FEATHER = 7, 1.0  # the same: what is painted around the worn part, and the softness of its edge


class Need(NamedTuple):
    """What a frame asks for. Its pictures may be of any size."""

    image: Image
    exposure: Exposure
    shares: Shares
    shows: Grey  # where this side can be seen
    lacking: Grey  # where the plate has no paint for it
    home: Places  # on the plate, as shares of its sides


class Repainted(NamedTuple):
    """None of it changes later."""

    paint: Pixels
    expected: Pixels  # as a plate's, at the reduced size
    changed: Grey  # 1 for each tile that has


class Repainter:
    """One thread may use it at a time. It works at a reduced size: `step` pixels of the canvas to one."""

    def __init__(self, plate: Plate, canvas: Size, step: int, look: Settings) -> None:
        self._plate, self._step, self._look, self._is_ground = plate, step, look, plate.side.is_ground
        self._tolerance = _WORN / max(plate.side.weight, 0.01) if self._is_ground else _WORN
        shows, skin = plate.seen[..., ALPHA], cv2.compare(plate.parts[..., 1], 127, cv2.CMP_GT)
        is_skin = not self._is_ground and skin.any()  # what comes into view is most often a hand or a face
        usual = np.rint(cv2.mean(plate.expected, skin if is_skin else shows)).astype(np.uint8)
        usual[ALPHA] = 255 * (usual[ALPHA] > 127)
        self._paint: Pixels = np.tile(np.append(usual[:ALPHA], np.uint8(255 * self._is_ground)), (*canvas[::-1], 1))
        self._expected: Pixels = np.tile(usual, (canvas[1] // step, canvas[0] // step, 1))
        self._laid_for: Pixels = np.zeros_like(self._expected)  # the frame's RGB, and 255 where there is any paint

    def blank(self) -> Repainted:
        return Repainted(self._paint, self._expected, np.zeros(np.floor_divide(self._paint.shape[:2], NODE), np.uint8))

    def repainted(self, need: Need, hanging: Hanging, roll: Ints) -> Repainted | None:
        """The canvas has been rolled by `roll` since the last. A ground is painted before it comes into view."""
        if roll.any():
            self._paint = np.roll(self._paint, roll[::-1], (0, 1))
            self._expected, self._laid_for = (
                np.roll(each, roll[::-1] // self._step, (0, 1)) for each in (self._expected, self._laid_for)
            )
        shares = cv2.resize((hanging.origins + 0.5) / np.array(hanging.frame, np.float32), size_of(self._expected))
        lacking = _lying(need.lacking, shares, cv2.BORDER_CONSTANT)
        if not lacking.any():
            return None
        box = box_of(cv2.dilate(lacking, np.ones((2 * _RIM + 1,) * 2, np.uint8)))
        shares, lacking, laid_for = shares[box], lacking[box], self._laid_for[box]
        image = reduced(need.image, (max(1, hanging.frame[0] // self._step), max(1, hanging.frame[1] // self._step)))
        parts = _lying(need.shares, shares)
        seen = need.exposure.applied(cv2.cvtColor(_lying(image, shares), cv2.COLOR_RGB2RGBA), parts)
        visible, bare = _lying(need.shows, shares) > 200, laid_for[..., ALPHA] == 0
        changed = visible & (cv2.blur(greatest(cv2.absdiff(seen, laid_for)), (3, 3)) > self._tolerance)
        worn = (lacking > 0) & ((masses(changed.view(np.uint8), 1) > 0) | bare)
        if np.count_nonzero(worn) < _LEAST_WORN:
            return None
        where = cv2.dilate(worn.view(np.uint8), disc(_RIM))
        opacity = cv2.erode(255 * where, disc(_RIM // 2))
        if self._is_ground:
            seen = np.rint(filled_in(seen, visible.astype(np.float32))).astype(np.uint8)
            seen[..., ALPHA] = 255
        cv2.copyTo(seen, opacity, laid_for)
        wanted = Wanted(seen[..., :ALPHA], parts, _lying(need.home, shares), 1 - as_share(lacking), where > 0)
        self._paint, self._expected, opacity = self._paint.copy(), self._expected.copy(), blurred(opacity, _FEATHER)
        repainted = self.blank()
        _, labels, boxes, _ = cv2.connectedComponentsWithStats(where)
        for label, (left, top, width, height, _) in enumerate(boxes[1:], 1):
            part = np.s_[top : top + height, left : left + width]
            own, corner = labels[part] == label, np.array([box[1].start + left, box[0].start + top])
            self._lay(wanted.within(part, own), opacity[part] * own, corner, repainted)
        return repainted

    @cached_property
    def _lender(self) -> Lender:
        return Lender(self._plate, self._step, self._look)

    def _lay(self, wanted: Wanted, opacity: Grey, corner: Ints, repainted: Repainted) -> None:
        for canvas, new in zip((self._paint, self._expected), self._lender.lend(wanted), strict=True):
            (left, top), (width, height) = corner * (len(new) // len(opacity)), size_of(new)
            part = canvas[top : top + height, left : left + width]
            part[:] = mixed(new, part, cv2.resize(opacity, (width, height)))
        (left, top), (right, bottom) = corner * self._step // NODE, (corner + size_of(opacity)) * self._step // NODE + 1
        repainted.changed[top:bottom, left:right] = 1


def _lying(picture: A, shares: Places, border: int = cv2.BORDER_REPLICATE) -> A:
    """A picture of the frame, read at places that are given as `shares` of its sides."""
    places = cv2.transform(shares, np.column_stack([np.diag(size_of(picture)), (-0.5, -0.5)]))
    return cv2.remap(picture, places, None, cv2.INTER_LINEAR, borderMode=border)
