"""How a canvas hangs over the frame.

Paint lives on a flat canvas, and each frame looks it up through a displacement that follows the optical flow.
The paint itself is never resampled, so it stays sharp for ever, and the seams between patches move with it.
"""

from __future__ import annotations

import cv2
import numpy as np

from stylecam.arrays import Flow, Places, Plane, Size, X, Y, pixel_grid, sampled
from stylecam.kernels import CPU, NODE, Device, propagate
from stylecam.perception.flow import Motion
from stylecam.perception.nodes import at_nodes, node_counts

_MOST_STRAIN = 0.4  # strokes stretch this much and then slide. Below 0.5, the canvas can never fold.
_EASINGS = 8
_SETTLING = 0.006  # per pixel moved: the share of its stretch that the canvas sheds. Still things stay still.
_MOST_SETTLING = 0.1  # in one frame
_GIVE = 0.24  # how readily hidden canvas slides in one easing; in sight, half as readily
_ROLL_AT = 0.7  # strides of displacement; more than a half, so that a roll is not undone at once


class Drape:
    """The displacement from a frame to a canvas that is `margin` pixels larger on every side, and on `device`."""

    def __init__(self, frame: Size, stride: int, stiffness: float, device: Device = CPU) -> None:
        self.frame, self.stride, self.margin = frame, stride, 2 * stride
        self.canvas: Size = (self._padded(frame[0]), self._padded(frame[1]))
        self._stiffness, self.device = stiffness, device
        self._nodes = pixel_grid(node_counts(frame)) * NODE
        self._shift = np.zeros_like(self._nodes)

    def _padded(self, side: int) -> int:
        return -(-side // self.stride) * self.stride + 2 * self.margin

    def follow(self, motion: Motion, share: Plane) -> tuple[int, int]:
        """Move with whatever `share` (0..1, any resolution) marks in the frame.

        Returns the pixels, x and y, by which the canvas must be rolled to stay under the frame: whole strides.
        """
        flow = motion.of(share, self._stiffness).back_at_nodes
        share = at_nodes(share, self.frame)
        shift = np.empty_like(self._shift)
        self.device.call(propagate.advect, self._shift, flow, shift)
        _settle(shift, flow)
        shift = self.device.attempt(lambda device: _eased(device, shift, share))

        middle = np.array(cv2.mean(shift, (share > 0.5).astype(np.uint8))[:2])
        roll = -self.stride * np.trunc(middle / (_ROLL_AT * self.stride)).astype(int)
        reach = self.margin - 3  # room for cubic sampling
        self._shift = np.clip(shift + roll.astype(np.float32), -reach, reach)
        return int(roll[X]), int(roll[Y])

    def places(self) -> Places:
        """Where each node of the frame lies on the canvas."""
        return self._nodes + self._shift + np.float32(self.margin)

    def origins(self) -> Places:
        """Where the middle of each NODE-sized square of the canvas lies in the frame: the inverse of `places`."""
        goal = pixel_grid((self.canvas[0] // NODE, self.canvas[1] // NODE)) * NODE + ((NODE - 1) / 2 - self.margin)
        origins = goal
        for _ in range(5):  # converges, since the strain is bounded
            origins = goal - sampled(self._shift, origins / NODE)
        return origins


def _settle(shift: Flow, flow: Flow) -> None:
    """Smooth `shift` where things are moving, which hides the change."""
    speed = cv2.blur(cv2.magnitude(*cv2.split(flow)), (5, 5))
    settling = np.minimum(speed * _SETTLING, _MOST_SETTLING)
    shift += cv2.merge([settling, settling]) * (cv2.blur(shift, (15, 15), borderType=cv2.BORDER_REPLICATE) - shift)


def _eased(device: Device, shift: Flow, share: Plane) -> Flow:
    """Let over-stretched canvas slide, and first where it is hidden."""
    give = device.put(np.repeat(_GIVE - _GIVE / 2 * share, 2, axis=1))
    here, there = device.put(shift.reshape(give.shape)), device.empty(give.shape, np.float32)
    for _ in range(_EASINGS):
        device.run(propagate.ease, here, give, _MOST_STRAIN * NODE, there)
        here, there = there, here
    return device.get(here).reshape(shift.shape)
