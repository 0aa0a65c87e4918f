"""One side of a painting, at the scale at which it lies on the frame."""

from __future__ import annotations

from functools import cached_property

import cv2
import numpy as np

from stylecam.arrays import A, Floats, Flow, Grey, Ints, Pixels, Places, Size, resized, size_of
from stylecam.kernels import NODE
from stylecam.methods.paint_over.grid import Grid
from stylecam.methods.paint_over.masks import stretched
from stylecam.methods.paint_over.sides import Side, Sides
from stylecam.models.face import OVAL, Face
from stylecam.perception.outlines import box_around
from stylecam.perception.parts import Part

MARGIN = 4 * NODE  # pixels of mirrored paint around the canvas, for a sliver past its edge
_LONGEST_SIDE = 6000


class Plate:
    """Its small pictures are to its canvas as the scene's are to the frame: each of their pixels is `step` of its."""

    def __init__(self, sides: Sides, side: Side, zoom: float, step: Floats) -> None:
        self.sides, self.side, whole = sides, side, size_of(sides.pair.painting)
        self.most_zoom = _LONGEST_SIDE / max(whole)
        self.zoom = min(zoom, self.most_zoom)
        self.small = _size(np.multiply(whole, self.zoom) / step)
        self.size = _size(self.small * step)
        self.faces: list[Face] = [face.scaled(np.divide(self.size, whole)) for face in sides.faces]
        photograph = self._small(sides.pair.photograph)
        # A mark that is smaller than a pixel must not fade.
        passthrough = stretched(self._small(sides.passthrough), 215, 255)
        # RGB, and where the photograph shows this side
        self.seen: Pixels = np.dstack([photograph, self._small(side.shows)])
        # the paint that its colours predict, and where it is passthrough
        self.expected: Pixels = np.dstack([side.colours(photograph), passthrough])
        # what the artist added, the photograph's skin and hands, and 255
        masks = sides.added, sides.shares[..., Part.SKIN], sides.hands, np.full_like(side.cover, 255)
        self.parts: Pixels = cv2.merge([self._small(each) for each in masks])
        self._doubled: dict[Face, tuple[Pixels, Ints]] = {}
        self.weights: Grey = self._small(side.weights)

    @cached_property
    def canvas(self) -> Pixels:
        """RGB and its cover, within `MARGIN`."""
        paint = np.dstack([resized(self.sides.pair.painting, self.size), cv2.resize(self.side.cover, self.size)])
        return cv2.copyMakeBorder(paint, *[MARGIN] * 4, cv2.BORDER_REFLECT)

    def doubled(self, face: Face) -> tuple[Pixels, Ints]:
        """One of its `faces` at twice the size, and its corner. There, linear sampling is as sharp as cubic."""
        if face not in self._doubled:
            box = box_around(face.moved(MARGIN, MARGIN), OVAL, 0.1, size_of(self.canvas)) or np.s_[0:NODE, 0:NODE]
            doubled = cv2.resize(self.canvas[box], None, fx=2, fy=2, interpolation=cv2.INTER_CUBIC)
            self._doubled[face] = doubled, np.array([box[1].start, box[0].start]) - MARGIN
        return self._doubled[face]

    def shares_at(self, grid: Grid, shift: Flow) -> Places:
        """Where a `shift` leads, as shares of its sides."""
        return cv2.transform(
            grid.places + shift, np.column_stack([np.eye(2), (0.5, 0.5)]) / np.array(self.size)[:, None]
        )

    def _small(self, picture: A) -> A:
        return resized(picture, self.small)


def _size(sides: Floats) -> Size:
    width, height = np.maximum(np.rint(sides), 2).astype(int).tolist()
    return width, height
