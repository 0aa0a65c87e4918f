"""The sizes at which a frame is looked at, and the way between them."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import cv2
import numpy as np

from stylecam.arrays import Floats, Flow, Ints, Places, Size, pixel_grid, sampled
from stylecam.kernels import NODE
from stylecam.kernels.cpu.sampling import PHASE_BITS
from stylecam.perception.nodes import at_nodes, node_counts


@dataclass(frozen=True)
class Grid:
    """A shift is a `Flow` of the `coarse` size, in the frame's pixels, from each place to where its paint is."""

    frame: Size
    small: Size  # at which it is set beside the photograph

    @property
    def coarse(self) -> Size:
        return (self.small[0] + 1) // 2, (self.small[1] + 1) // 2

    @cached_property
    def step(self) -> Floats:
        return np.divide(self.frame, self.small)

    @cached_property
    def places(self) -> Places:
        """Where a shift's cells lie in the frame."""
        return ((pixel_grid(self.coarse) + 0.5) * np.divide(self.frame, self.coarse) - 0.5).astype(np.float32)

    def small_places(self, shift: Flow) -> Places:
        """Where each small pixel of the frame is shifted to, in small pixels."""
        return cv2.scaleAdd(cv2.resize(shift, self.small), 1 / self.step.mean(), pixel_grid(self.small))

    def moved(self, shift: Flow, back: Flow) -> Flow:
        """The shift of a frame from which `back`, at any resolution, leads to the one that `shift` is of."""
        back = cv2.resize(back, self.coarse)
        before = cv2.add(cv2.transform(back, np.diag(np.divide(self.coarse, self.frame))), pixel_grid(self.coarse))
        return back + sampled(shift, before)

    def fixed_places(self, shift: Flow, margin: int) -> Ints:
        """Where each node of the frame lies on a canvas, as the kernels take it."""
        places = at_nodes(shift, self.frame) + (pixel_grid(node_counts(self.frame)) * NODE + margin)
        return np.rint(places * (1 << PHASE_BITS)).astype(np.int32)
