"""How a canvas hangs over the frame.

Paint lives on a flat canvas, and each frame looks it up through a displacement that follows the optical flow.
The paint itself is never resampled, so it stays sharp for ever, and the seams between patches move with it.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import cv2
import numpy as np

from stylecam.arrays import Flow, Ints, Places, Plane, Size, X, Y, pixel_grid, resized, sampled, size_of
from stylecam.kernels import NODE, propagate
from stylecam.perception.flow import Motion
from stylecam.perception.nodes import node_counts
from stylecam.perception.parts import Part
from stylecam.perception.scene import Scene

FIGURE_STIFFNESS, GROUND_STIFFNESS = 0.1, 0.08
_MOST_STRAIN = 0.4  # strokes stretch this much and then slide. Below 0.5, the canvas can never fold.
_EASINGS = 8
_SETTLING = 0.006  # per pixel moved: the share of its stretch that the canvas sheds. Still things stay still.
_MOST_SETTLING, _SETTLE_EVERY = 0.2, 3  # at one time, and the frames between those
_ROLL_AT = 0.7  # strides of displacement; more than a half, so that a roll is not undone at once
_STRIDE = 1 / 20  # of the frame's long side
_PANNING, _ASTRAY = 0.1, 3  # samples of the flow: a speed, and how far beyond new ground the flow is misled
_MOST_KNOTS = 120  # along the frame: the flow has no more to tell


@dataclass(frozen=True, eq=False)
class Hanging:
    """A warp at one moment. It never changes, so a worker may read it."""

    frame: Size
    canvas: Size
    margin: int
    spacing: int  # pixels between its knots: NODE times a power of two
    shift: Flow  # at each knot

    @cached_property
    def origins(self) -> Places:
        """Where the middle of each NODE-sized square of the canvas lies in the frame: the inverse of `places_of`."""
        goal = self._middles(self.spacing)
        shift = np.zeros_like(goal)
        for _ in range(5):  # converges, since the strain is bounded
            shift = sampled(self.shift, (goal - shift) / np.float32(self.spacing))
        middles = self._middles(NODE)
        return middles - cv2.resize(shift, size_of(middles))

    def fixed_places(self) -> Ints:
        """Where each node of the frame lies on the canvas, as the kernels take it."""
        places = np.empty((*node_counts(self.frame)[::-1], 2), np.int32)
        propagate.hang(self.shift, (self.spacing // NODE).bit_length() - 1, self.margin, places)
        return places

    def places_of(self, points: Places) -> Places:
        """Where `points` of the frame, in an array of any shape, lie on the canvas."""
        rows = points.reshape(-1, *points.shape[-2:])
        return points + sampled(self.shift, rows / np.float32(self.spacing)).reshape(points.shape) + self.margin

    def _middles(self, side: int) -> Places:
        return pixel_grid((self.canvas[0] // side, self.canvas[1] // side)) * side + ((side - 1) / 2 - self.margin)


class Warp:
    """The displacement from a frame to a canvas that is larger on every side."""

    def __init__(self, frame: Size, stride: int, stiffness: float) -> None:
        self.frame, self.stride, self.margin = frame, stride, 2 * stride
        self.canvas: Size = (self._padded(frame[0]), self._padded(frame[1]))
        self._stiffness = stiffness
        spacing = min(NODE << (max(frame) // (NODE * _MOST_KNOTS)).bit_length(), stride)
        shift = np.zeros((*node_counts(frame, spacing)[::-1], 2), np.float32)
        self.hanging, self._frames = Hanging(frame, self.canvas, self.margin, spacing, shift), 0
        self._travel: Plane = np.zeros(shift.shape[:2], np.float32)  # pixels that each knot has moved since it settled

    def _padded(self, side: int) -> int:
        return -(-side // self.stride) * self.stride + 2 * self.margin

    def follow(self, motion: Motion, share: Plane) -> tuple[int, int]:
        """Move with whatever `share` (0..1, any resolution) marks in the frame.

        Returns the pixels, x and y, by which the canvas must be rolled to stay under the frame: whole strides.
        """
        before, spacing = self.hanging.shift, self.hanging.spacing
        shift, back = np.empty_like(before), _within_frame(motion).of(share, self._stiffness).back
        propagate.advect(before, spacing, back, *self.frame, self._travel, shift)
        self._frames += 1
        if self._frames % _SETTLE_EVERY == 0:
            _settle(shift, self._travel)
        share = cv2.resize(share, size_of(shift))
        propagate.ease(shift.reshape(len(shift), -1), share, _MOST_STRAIN * spacing, _EASINGS)

        middle = cv2.mean(shift, (share > 0.5).view(np.uint8))
        roll = [-self.stride * int(middle[axis] / (_ROLL_AT * self.stride)) for axis in (X, Y)]
        if any(roll):
            shift += np.array(roll, np.float32)
        self._hang(shift)
        return roll[X], roll[Y]

    def _hang(self, shift: Flow) -> None:
        most = self.margin - 3  # room for cubic sampling
        self.hanging = replace(self.hanging, shift=np.minimum(np.maximum(shift, -most, out=shift), most, out=shift))


def stride_for(frame: Size) -> int:
    """For a canvas that has no grid of its own."""
    return 2 * NODE * max(2, round(_STRIDE * max(frame) / (2 * NODE)))


def shares_of_warps(scene: Scene) -> tuple[Plane, Plane]:
    """What the figure's warp moves with, and the ground's."""
    background = resized(cv2.extractChannel(scene.shares, Part.BACKGROUND), size_of(scene.motion.back))
    background = background.astype(np.float32) / 255
    return 1 - background, cv2.erode(background, np.ones((7, 7), np.uint8))  # flow spills past a moving outline


def _within_frame(motion: Motion) -> Motion:
    """With no trust along a side at which a pan brings new ground in. The flow falls short there, yet seems sound."""
    back, reliability = motion.back * (motion.back.shape[1] / motion.frame[0]), motion.reliability.copy()
    for outward, trust in ((back[..., Y], reliability), (back[..., X].T, reliability.T)):
        inset = len(trust) // 6
        for speed, from_side in ((-_median(outward[inset]), trust), (_median(outward[-1 - inset]), trust[::-1])):
            if speed > _PANNING:
                from_side[: min(round(speed) + _ASTRAY, inset)] = 0
    return replace(motion, reliability=reliability)


def _median(values: Plane) -> float:
    return float(np.sort(values)[len(values) // 2])  # `np.median` takes far longer to start


def _settle(shift: Flow, travel: Plane) -> None:
    """Smooth `shift` where things have been moving, which hides the change, and clear their `travel`."""
    settling = np.minimum(cv2.blur(travel, (5, 5)) * _SETTLING, _MOST_SETTLING)
    shift += cv2.merge([settling, settling]) * (cv2.blur(shift, (15, 15), borderType=cv2.BORDER_REPLICATE) - shift)
    travel.fill(0)
