"""One pass of Temporal Style Propagation (algorithm 3), in either direction.

The paper warps the last painted frame, which blurs it a little more at every step. Here it is each pixel's offset
into the keyframe that is warped, and the paint is looked up afresh.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import cv2
import numpy as np

from stylecam.arrays import (
    LUMA,
    Flow,
    Grey,
    Mask,
    Pixels,
    Plane,
    blended,
    grown,
    pixel_grid,
    ramp,
    resized,
    sampled,
    size_of,
    size_within,
)
from stylecam.offline.video import field
from stylecam.offline.video.keyframe import Keyframe
from stylecam.offline.video.relabel import relabelled
from stylecam.perception.dense_flow import Link, outside
from stylecam.perception.steps import State, Step
from stylecam.perception.trace import Trace

_DRIFT = 14.0  # levels by which the fit may worsen, a little in each frame, before the paint is chosen again
_EVIDENT = 5.0  # the worsening that confirms an occlusion; on a bare wall the flows disagree for no reason
_STRAIN = 0.55  # the stretch or shear at which strokes look dragged
_UNEXPLAINED = (7, 20)  # levels of the frame that its paint does not account for: none is drawn in, and all
_PATCH_WEAR = 12  # a patch may hold a piece of an outline, which must not be left standing behind a figure
_FADE = 0.25  # per frame, of new paint over old that was only worn
_MOVED = (0.02, 0.15)  # pixels of the flow by which paint has hardly moved, and surely has
_WARPED_RIM = 5  # pixels of the flow, around where the last frame's paint is needed
_LIGHT_SIDE, _LIGHT_BLUR = 40, (9, 9)  # pixels: a change that is as broad as this is one of light
_COLOURS_ONLY = np.array([[1, 1, 1, 0]], np.float32)  # of a guide's channels


@dataclass(frozen=True, eq=False)
class Propagated:
    """A keyframe's paint on another frame. The maps are at the flow's size."""

    paint: Pixels
    mismatch: Plane  # levels between the frame and the keyframe's frame where the paint is from
    strain: Plane
    wear: Plane


class _Fit(NamedTuple):
    offsets: Flow
    mismatch: Plane
    strain: Plane


class Pass:
    def __init__(self, keyframe: Keyframe, step: Step) -> None:
        self._keyframe, self._view = keyframe, step.view
        self._offsets: Flow = np.zeros((*step.guide.shape[:2], 2), np.float32)
        self._settled: Plane = np.zeros(step.view.shape, np.float32)  # the mismatch when each place was last labelled
        self._lingering = self._settled  # how much of the last frame's paint still shows
        self._patched = self._settled  # 1 where the paint is no longer what the keyframe had for that spot
        self._paint = keyframe.paint

    def advance(self, step: Step, link: Link) -> Propagated:
        """Go on to `step`, which `link` leads to from the last."""
        trace = link.judged(step.view, self._view)
        flow = trace.at(size_of(self._offsets))
        offsets = field.carried(self._offsets, flow)
        settled, lingering, patched = cv2.split(trace.carry(cv2.merge([self._settled, self._lingering, self._patched])))
        lingering = np.maximum(lingering - _FADE, 0)
        fit = self._fit(step, offsets)
        hidden, worn = _unreliable(trace, fit, fit.mismatch - settled)
        lost = grown(hidden | worn, 1)
        needed = grown(lost | (lingering > 0), _WARPED_RIM)
        warped = field.looked_up(field.rimmed(self._paint), flow, _enlarged(needed, flow))
        if lost.any():
            offsets = relabelled(offsets, _enlarged(lost, flow) > 0, step.guide, warped, self._keyframe)
            fit = self._fit(step, offsets)
            settled = np.where(lost, cv2.dilate(fit.mismatch, np.ones((3, 3), np.uint8)), settled)
            lingering = np.where(grown(hidden, 1), 0, np.where(lost, 1 - _FADE, lingering)).astype(np.float32)
        paint = self._completed(self._keyframe.render(offsets), step, offsets)
        if lingering.any():
            paint = blended(warped, paint, lingering * ramp(fit.mismatch, _DRIFT, _EVIDENT))
        self._offsets, self._lingering, self._paint, self._view = offsets, lingering, paint, step.view
        self._settled = np.minimum(settled, fit.mismatch + _EVIDENT)
        self._patched = np.maximum(patched, lost)
        return Propagated(paint, fit.mismatch, fit.strain, self._wear(fit.offsets))

    def _wear(self, small: Flow) -> Plane:
        """The keyframe's own, plus one if the paint has moved at all, and much more if it is a patch."""
        moved = ramp(cv2.magnitude(*cv2.split(small)), *_MOVED) + _PATCH_WEAR * self._patched
        return sampled(self._keyframe.wear, small + pixel_grid(size_of(small)), cv2.INTER_NEAREST) + moved

    def state(self) -> State:
        key = self._keyframe
        state: State = {"guide": key.guide, "paint": key.paint, "wear": key.wear, "patched": self._patched}
        state |= {"offsets": self._offsets, "settled": self._settled, "lingering": self._lingering}
        return state | {"shown": self._paint}

    @classmethod
    def resumed(cls, state: State, step: Step) -> Pass:
        resumed = cls(Keyframe(state["guide"], state["paint"], state["wear"]), step)
        resumed._offsets, resumed._paint, resumed._patched = state["offsets"], state["shown"], state["patched"]
        resumed._settled, resumed._lingering = state["settled"], state["lingering"]
        return resumed

    def _fit(self, step: Step, offsets: Flow) -> _Fit:
        """The mismatch overlooks a change of light."""
        size, small = size_of(step.view), field.reduced(offsets, step.view)
        seen = sampled(self._keyframe.rough_guide, cv2.add(small, pixel_grid(size)))
        gaps = cv2.subtract(resized(step.guide, size), seen, dtype=cv2.CV_32F)
        light = cv2.blur(cv2.resize(gaps, size_within(size, _LIGHT_SIDE)), _LIGHT_BLUR)
        mismatch = cv2.transform(cv2.absdiff(gaps, cv2.resize(light, size)), _COLOURS_ONLY)
        return _Fit(small, cv2.blur(mismatch, (3, 3)), field.strain_of(small))

    def _completed(self, paint: Pixels, step: Step, offsets: Flow) -> Pixels:
        """Draw in what the keyframe never showed, such as teeth or a blink, the way that it draws the like."""
        change = self._unexplained(step, offsets)
        spots = np.flatnonzero(np.abs(change) > 0.5)
        places = offsets.reshape(-1, 2)[spots] + pixel_grid(size_of(offsets)).reshape(-1, 2)[spots]
        response, pixels = self._keyframe.response_at(places), paint.reshape(-1, 4)
        pixels[spots] = (pixels[spots] + response * change.reshape(-1, 1)[spots] + 0.5).clip(0, 255)
        return paint

    def _unexplained(self, step: Step, offsets: Flow) -> Plane:
        """Levels by which the frame is lighter than the keyframe's was where its paint is from, if that is many."""
        seen = sampled(self._keyframe.luma, cv2.add(offsets, pixel_grid(size_of(offsets))))
        change = cv2.GaussianBlur(cv2.subtract(cv2.extractChannel(step.guide, LUMA), seen, dtype=cv2.CV_32F), (3, 3), 0)
        change *= ramp(cv2.blur(np.abs(change), (5, 5)), *_UNEXPLAINED)
        return change


def _unreliable(trace: Trace, fit: _Fit, worsening: Plane) -> tuple[Mask, Mask]:
    """Chi of equation 6, where the paint is wrong at once, and where it has gone wrong by degrees."""
    size = trace.frame
    hidden = (trace.reliability == 0) & (worsening > _EVIDENT)
    hidden |= outside(fit.offsets + pixel_grid(size), size) | outside(trace.places(size), size)
    return hidden, (worsening > _DRIFT) | (fit.strain > _STRAIN)


def _enlarged(mask: Mask, flow: Flow) -> Grey:
    return cv2.resize(mask.view(np.uint8), size_of(flow), interpolation=cv2.INTER_NEAREST)
