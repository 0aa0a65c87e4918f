"""LiveKeyframe paint on a canvas that follows the figure or the ground, and shows wherever it still fits the frame.

The canvas hangs on a warp, so by the time a keyframe arrives it has been carried to the present. Only paint that no
longer fits is replaced, and while it is out of sight, so the look never pulses.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import cv2
import numpy as np

from stylecam.arrays import (
    NEUTRAL,
    DeviceArray,
    Grey,
    Ints,
    Mask,
    Pixels,
    Places,
    Plane,
    Size,
    blended,
    grown,
    pixel_grid,
    ramp,
    sampled,
    size_of,
)
from stylecam.engine.warp import FIGURE_STIFFNESS, GROUND_STIFFNESS, Warp, stride_for
from stylecam.engine.wear import OPEN, STEP, agreement, overlooking_features, summary_of, summary_size
from stylecam.kernels import NODE, Device, last_pass
from stylecam.kernels.cpu.sampling import CUBIC
from stylecam.perception.flow import Motion
from stylecam.perception.parts import Part
from stylecam.perception.scene import Scene

_BLEED = 4  # samples of the summary that are painted beyond what will be trusted, since trust has soft edges
_RISE, _FALL = 1 / 24, 1 / 6  # the most that trust changes in a frame
_DECISIVE = (0.2, 0.65)  # trust at which the paint begins to show, and wholly does: a mixture of two is dull
_WHOLE = 0.9  # trust below which paint is ordered afresh
_SEEN = 0.35  # trust above which paint is not replaced, as that would show
_FOLLOWING = 180  # 256ths of a change of tone since the keyframe
_NO_TINTS = np.zeros((0, 3), np.int16)
_RIM = 2  # samples around worn paint that are renewed with it


class Sheet(NamedTuple):
    """A frame that paint is being laid on."""

    picture: DeviceArray
    bare: DeviceArray  # `Grey`: it falls as paint covers what the picture was begun from


class _Ordered(NamedTuple):
    """The frame of which a keyframe is being painted."""

    summary: Pixels  # open where its paint is wanted
    origins: Places


class CarriedPaint:
    """For the `parts` of one side."""

    def __init__(self, frame: Size, parts: Sequence[Part], device: Device) -> None:
        self._parts, self._device = parts, device
        self._warp = Warp(frame, stride_for(frame), GROUND_STIFFNESS if Part.BACKGROUND in parts else FIGURE_STIFFNESS)
        self._canvas = device.full((*self._warp.canvas[::-1], 4), byte=NEUTRAL)
        self._record: Pixels = np.zeros((*summary_size(self._warp.canvas)[::-1], 4), np.uint8)  # a summary of that
        self._trust: Plane = np.zeros(summary_size(frame)[::-1], np.float32)
        self._fit = self._trust  # what trust is moving towards
        self._summary: Pixels  # of the frame that it last looked at
        self._ordered: _Ordered | None = None
        self.is_blank = True  # until it has taken a keyframe, even one that had no paint for it
        self.shown: Grey | None = None  # how far the paint shows in the frame, reduced; None if nowhere

    @property
    def worn(self) -> float:
        """The share of its parts that has no paint."""
        return float(np.sum(self._summary[..., OPEN] * (1 - self._trust)) / (self._summary[..., OPEN].sum() + 1))

    def follow(self, motion: Motion, share: Plane) -> None:
        """Move with what `share` marks."""
        self._fit, self._trust = cv2.split(motion.carry(cv2.merge([self._fit, self._trust])))
        x, y = self._warp.follow(motion, share)
        if x or y:
            self._canvas = self._device.pictures.rolled(self._canvas, y, x)
            self._record = np.roll(self._record, (y // STEP, x // STEP), (0, 1))
            if ordered := self._ordered:
                self._ordered = ordered._replace(origins=np.roll(ordered.origins, (y // NODE, x // NODE), (0, 1)))

    def look_at(self, scene: Scene) -> None:
        self._summary = summary_of(scene, self._parts)

    def order(self) -> Mask:
        """Expect a keyframe of the frame last looked at. Returns where its paint is wanted, at a reduced size."""
        summary = self._summary.copy()
        summary[..., OPEN] *= grown((summary[..., OPEN] > 0) & (self._trust < _WHOLE), _RIM)
        self._ordered = _Ordered(summary, self._warp.hanging.origins)
        return grown(summary[..., OPEN] > 0, _BLEED)

    def take(self, keyframe: Pixels) -> None:
        """The one that was ordered, if this side was in view then."""
        if self._ordered is None:
            return
        (summary, origins), self._ordered, self.is_blank = self._ordered, None, False
        paint = sampled(keyframe, cv2.resize(origins, self._warp.canvas), cv2.INTER_CUBIC)
        beyond_frame = np.pad(summary, ((1, 1), (1, 1), (0, 0)))  # of which the keyframe knows nothing
        record = sampled(beyond_frame, self._record_places(origins) + np.float32(1))
        hidden = ramp(sampled(self._trust, self._record_places(self._warp.hanging.origins)), _SEEN, _DECISIVE[0])
        new = hidden * grown(record[..., OPEN] > 0, _BLEED - 2)
        self._record = blended(record, self._record, new)
        self._canvas = self._device.pictures.blended(paint, self._canvas, new)

    def judge(self, scene: Scene) -> None:
        """Find how well the frame last looked at agrees with the one that the paint lying over it was made from."""
        on_canvas = self._warp.hanging.places_of(pixel_grid(size_of(self._summary)) * STEP + (STEP - 1) / 2)
        fit = agreement(self._summary, sampled(self._record, _in_samples(on_canvas)))
        self._fit = fit if Part.BACKGROUND in self._parts else overlooking_features(fit, scene)

    def advance(self, *, at_once: bool) -> None:
        """Show one frame's worth more of what fits, and less of what does not."""
        trust = self._fit if at_once else self._trust
        self._trust = np.minimum(np.maximum(self._fit, trust - _FALL), trust + _RISE)
        shown = cv2.convertScaleAbs(ramp(self._trust, *_DECISIVE), alpha=255)
        self.shown = shown if shown.any() else None

    def lay(self, sheet: Sheet, cover: Grey, *, tones: DeviceArray | None = None, tints: Ints = _NO_TINTS) -> None:
        """`cover` is of any size. Given the frame's `tones`, the paint follows them.

        `tints` are added to it by its own tone, and must never change.
        """
        device, places = self._device, self._warp.hanging.fixed_places()
        opacity = device.pictures.stretched(cover, self._warp.frame)
        frame, following = (opacity, 0) if tones is None else (tones, _FOLLOWING)
        tables = device.keep(tints), following, device.keep(CUBIC)
        device.run(last_pass.lay, self._canvas, places, opacity, frame, *tables, *sheet, work=opacity.size // 4)

    def _record_places(self, origins: Places) -> Places:
        """Where each sample of the record lies in a frame's summary."""
        return _in_samples(cv2.resize(origins, size_of(self._record)))


def _in_samples(places: Places) -> Places:
    """Places in a picture as places in its summary."""
    return ((places + 0.5) / STEP - 0.5).astype(np.float32, copy=False)
