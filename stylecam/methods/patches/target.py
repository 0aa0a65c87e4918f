"""The picture to be painted, already in the colours that it should end up in."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import cv2
import numpy as np

from stylecam.arrays import LUMA, Floats, Ints, Pixels, Plane, Shares, Size, Ycc, blurred, size_of
from stylecam.guides.features import BROWS, EYES_AND_LIPS, FACE, NOSE, Feature, mark
from stylecam.methods.patches.guide import guide_of
from stylecam.methods.patches.quadtree import means
from stylecam.methods.patches.settings import SIDES
from stylecam.models.face import Face

_FOCUS = Feature(FACE, 0.02, 0.4), Feature([*NOSE, *BROWS], 0.02, 0.7), Feature(EYES_AND_LIPS, 0.035)
_FEATHER = 0.02  # face sizes
_PART_FOCUS = np.array([[0, 0.12, 0.12, 0.33]], np.float32)  # of background, clothes, hair and skin


@dataclass(frozen=True, eq=False)
class Target:
    colours: Ycc
    faces: Sequence[Face] = ()  # in this picture's pixels
    shares: Shares | None = None  # `Scene.shares`, if anybody is in view

    @property
    def size(self) -> Size:
        return size_of(self.colours)

    @cached_property
    def guide(self) -> Pixels:
        """Mirrored out below and to the right, for the leaves that reach past the picture."""
        return guide_of(self._grown)

    @cached_property
    def sums(self) -> Ints:
        """The integral picture of the colours, as large as the guide."""
        return cv2.integral(self._grown)

    @cached_property
    def focus(self) -> Plane:
        """How much likeness matters: 1 at eyes and mouths, less on the rest of a person, 0 elsewhere."""
        mask = np.zeros(self.colours.shape[:2], np.uint8)
        if self.shares is not None:
            mask = cv2.resize(cv2.transform(self.shares, _PART_FOCUS), self.size)
        mark(mask, self.faces, _FOCUS)
        if self.faces:
            mask = blurred(mask, max(1, _FEATHER * min(face.size for face in self.faces)))
        return np.divide(mask, 255, dtype=np.float32)

    def deviation(self, places: Ints, side: int) -> Floats:
        """The standard deviation of luma in each square."""
        mean, square = (means(each, places, side) for each in self._moments)
        return np.sqrt(np.maximum(square - mean**2, 0))

    def attention(self, places: Ints, side: int) -> Floats:
        """The mean focus in each square."""
        return means(self._focus_sums, places, side)

    @cached_property
    def _grown(self) -> Ycc:
        below, right = (-side % SIDES[-1] for side in self.colours.shape[:2])
        return cv2.copyMakeBorder(self.colours, 0, below, 0, right, cv2.BORDER_REFLECT)

    @cached_property
    def _moments(self) -> tuple[Ints, Floats]:
        return cv2.integral2(cv2.extractChannel(self.colours, LUMA), sqdepth=cv2.CV_64F)

    @cached_property
    def _focus_sums(self) -> Floats:
        return cv2.integral(self.focus, sdepth=cv2.CV_64F)
