"""How a canvas hangs over the frame.

Paint lives on a flat canvas, and each frame looks it up through a displacement that follows the optical flow.
The paint itself is never resampled, so it stays sharp for ever, and the seams between patches move with it.
"""

from __future__ import annotations

import cv2
import numpy as np

from stylecam.arrays import Flow, Held, Places, Plane, Size, X, Y, pixel_grid, sampled, size_of
from stylecam.kernels import CPU, NODE, Device, propagate
from stylecam.kernels.cpu.sampling import PHASE_BITS
from stylecam.perception.flow import Motion
from stylecam.perception.nodes import node_counts

_MOST_STRAIN = 0.4  # strokes stretch this much and then slide. Below 0.5, the canvas can never fold.
_EASINGS = 8
_SETTLING = 0.006  # per pixel moved: the share of its stretch that the canvas sheds. Still things stay still.
_MOST_SETTLING, _SETTLE_EVERY = 0.2, 3  # at one time, and the frames between those
_ROLL_AT = 0.7  # strides of displacement; more than a half, so that a roll is not undone at once


class Drape:
    """The displacement from a frame to a canvas that is `margin` pixels larger on every side, and on `device`."""

    def __init__(self, frame: Size, stride: int, stiffness: float, device: Device = CPU) -> None:
        self.frame, self.stride, self.margin = frame, stride, 2 * stride
        self.canvas: Size = (self._padded(frame[0]), self._padded(frame[1]))
        self._stiffness, self.device = stiffness, device
        self._nodes = pixel_grid(node_counts(frame)) * NODE + np.float32(self.margin)
        self._shift, self._frames = np.zeros_like(self._nodes), 0
        self._travel: Plane | float = 0.0  # pixels that each place has moved since it last settled

    def _padded(self, side: int) -> int:
        return -(-side // self.stride) * self.stride + 2 * self.margin

    def follow(self, motion: Motion, share: Plane) -> tuple[int, int]:
        """Move with whatever `share` (0..1, any resolution) marks in the frame.

        Returns the pixels, x and y, by which the canvas must be rolled to stay under the frame: whole strides.
        """
        motion, shift = motion.of(share, self._stiffness), np.empty_like(self._shift)
        propagate.advect(self._shift, motion.back_at_nodes, shift)
        self._travel, self._frames = self._travel + cv2.magnitude(*cv2.split(motion.back)), self._frames + 1
        if self._frames % _SETTLE_EVERY == 0:
            _settle(shift, np.asarray(self._travel))
            self._travel = 0.0
        share = cv2.resize(share, size_of(shift))
        propagate.ease(shift.reshape(len(shift), -1), share, _MOST_STRAIN * NODE, _EASINGS)

        middle = np.array(cv2.mean(shift, (share > 0.5).view(np.uint8))[:2])
        roll = -self.stride * np.trunc(middle / (_ROLL_AT * self.stride)).astype(int)
        reach = self.margin - 3  # room for cubic sampling
        self._shift = (shift + roll.astype(np.float32) if roll.any() else shift).clip(-reach, reach)
        return int(roll[X]), int(roll[Y])

    def places(self) -> Places:
        """Where each node of the frame lies on the canvas."""
        return self._nodes + self._shift

    def fixed_places(self) -> Held:
        """The same on the device, as the kernels take them."""
        scale = 2**PHASE_BITS
        return self.device.put(cv2.addWeighted(self._nodes, scale, self._shift, scale, 0, dtype=cv2.CV_32S))

    def origins(self) -> Places:
        """Where the middle of each NODE-sized square of the canvas lies in the frame: the inverse of `places`."""
        goal = pixel_grid((self.canvas[0] // NODE, self.canvas[1] // NODE)) * NODE + ((NODE - 1) / 2 - self.margin)
        origins = goal
        for _ in range(5):  # converges, since the strain is bounded
            origins = goal - sampled(self._shift, origins / NODE)
        return origins


def _settle(shift: Flow, travel: Plane) -> None:
    """Smooth `shift` where things are moving, which hides the change."""
    settling = cv2.resize(np.minimum(cv2.blur(travel, (5, 5)) * _SETTLING, _MOST_SETTLING), size_of(shift))
    shift += cv2.merge([settling, settling]) * (cv2.blur(shift, (15, 15), borderType=cv2.BORDER_REPLICATE) - shift)
