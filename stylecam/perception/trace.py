"""Carrying a picture from one frame to the next, along any flow."""

from __future__ import annotations

from dataclasses import dataclass, field

import cv2
import numpy as np

from stylecam.arrays import A, Flow, Places, Plane, Size, blended, pixel_grid, sampled, size_of

SURE: Plane = np.ones((1, 1), np.float32)  # the reliability of a flow that is not judged


@dataclass(frozen=True, eq=False)
class Trace:
    """The way back from a frame to the last one. The arrays are at any resolution, and so are the pictures."""

    frame: Size
    back: Flow  # in frame pixels, from each point to where it was
    reliability: Plane  # 0..1
    _places: dict[Size, Places] = field(default_factory=dict, init=False, repr=False)

    def at(self, size: Size) -> Flow:
        """`back` for a picture of `size`, in its pixels."""
        if size == self.frame == size_of(self.back):
            return self.back
        return cv2.resize(cv2.transform(self.back, np.diag(np.divide(size, self.frame))), size)

    def places(self, size: Size) -> Places:
        """Where each pixel of a picture of `size` was."""
        if size not in self._places:
            self._places[size] = cv2.add(self.at(size), pixel_grid(size))
        return self._places[size]

    def carry(self, picture: A, interpolation: int = cv2.INTER_LINEAR) -> A:
        """A picture of the last frame, moved to where things are now."""
        return sampled(picture, self.places(size_of(picture)), interpolation)

    def held(self, last: A, picture: A, share: Plane | float, interpolation: int = cv2.INTER_LINEAR) -> A:
        """`picture`, with that `share` of the `last` one carried into it, as far as the flow is reliable."""
        return blended(self.carry(last, interpolation), picture, share * self.reliability)
