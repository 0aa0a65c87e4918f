"""Where a keyframe's paint goes in one frame after another: the offsets of Temporal Style Propagation (algorithm 3).

The paper warps the last painted frame, which blurs it a little more at every step. Here it is each place's offset
into the keyframe that is warped, and the paint is looked up afresh.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

import cv2
import numpy as np

from stylecam.arrays import Flow, Mask, Pixels, Plane, grown, pixel_grid, ramp, reduced, sampled, size_of, size_within
from stylecam.offline.video import field
from stylecam.offline.video.faces import Faces, Held
from stylecam.offline.video.keyframe import Keyframe
from stylecam.offline.video.relabel import relabelled
from stylecam.perception.dense_flow import Link, outside
from stylecam.perception.steps import State, Step
from stylecam.perception.trace import Trace

_DRIFT = 14.0  # levels by which the fit may worsen, a little in each frame, before the paint is chosen again
_EVIDENT = 5.0  # the worsening that confirms an occlusion; on a bare wall the flows disagree for no reason
_STRAIN = 0.55  # the stretch or shear at which strokes look dragged
_PRESSING = 0.01  # of the frame, that is hidden
_FADE = 0.25  # per frame, of new paint over old that was only worn
_LIGHT_SIDE, _LIGHT_BLUR = 40, (9, 9)  # pixels: a change that is as broad as this is one of light
_COLOURS_ONLY = np.array([[1, 1, 1, 0]], np.float32)  # of a guide's channels


@dataclass(frozen=True, eq=False)
class Tracked:
    """A keyframe's field on another frame. The maps are at the flow's size."""

    step: Step
    trace: Trace  # back to the frame before it in the pass
    offsets: Flow
    mismatch: Plane  # levels between the frame and the keyframe's frame where the paint is from
    strain: Plane
    patched: Plane  # 1 where the paint is no longer what the keyframe had for that spot
    lingering: Plane  # how much of the last frame's paint still shows
    held: Held | None


class Tracking:
    def __init__(self, keyframe: Keyframe, step: Step) -> None:
        self._keyframe, self._view = keyframe, step.view
        self._offsets: Flow = np.zeros((*field.size_for(size_of(step.guide))[::-1], 2), np.float32)
        self._settled: Plane = np.zeros(step.view.shape, np.float32)  # the mismatch when each place was last labelled
        self._lingering = self._patched = self._settled
        self._faces = Faces(keyframe)

    def advance(self, step: Step, link: Link) -> Tracked:
        """Go on to `step`, which `link` leads to from the last."""
        trace, size = link.judged(step.view, self._view), size_of(step.view)
        mismatch_of = partial(self._mismatch, reduced(step.guide, size))
        offsets = field.carried(self._offsets, trace.at(size_of(self._offsets)))
        settled, lingering, patched = (trace.carry(each) for each in (self._settled, self._lingering, self._patched))
        lingering = np.maximum(lingering - _FADE, 0)
        if held := self._faces.follow(step, trace, offsets, mismatch_of):
            offsets, lingering[held.regained], patched[held.skin] = held.offsets, 1 - _FADE, 0
        mismatch, small = mismatch_of(offsets), field.reduced(offsets, size)
        strain = field.strain_of(small)
        hidden, worn = _unreliable(trace, small, strain, mismatch - settled)
        lost = grown(hidden | worn, 1)
        if held:
            lost &= ~held.skin
        if step.index % 2 and hidden.mean() < _PRESSING:  # it is all found again in the next frame, at half the cost
            settled[hidden & lost] -= _DRIFT
        elif lost.any():
            offsets = relabelled(offsets, lost, step.guide, self._keyframe)
            mismatch, strain[lost] = mismatch_of(offsets), 0
            cv2.copyTo(cv2.dilate(mismatch, np.ones((3, 3), np.uint8)), lost.view(np.uint8), settled)
            lingering[lost], patched[lost] = 1 - _FADE, 1
            lingering[grown(hidden & lost, 1)] = 0
        self._offsets, self._lingering, self._patched, self._view = offsets, lingering, patched, step.view
        self._settled = np.minimum(settled, mismatch + _EVIDENT)
        shown = lingering * ramp(mismatch, _DRIFT, _EVIDENT)
        return Tracked(step, trace, offsets, mismatch, strain, patched, shown, held)

    def state(self) -> State:
        state: State = {"offsets": self._offsets, "settled": self._settled, "lingering": self._lingering}
        return state | {"patched": self._patched} | self._faces.state()

    def resume(self, state: State) -> None:
        self._offsets, self._patched = state["offsets"], state["patched"]
        self._settled, self._lingering = state["settled"], state["lingering"]
        self._faces.resume(state)

    def _mismatch(self, guide: Pixels, offsets: Flow) -> Plane:
        """It overlooks a change of light. `guide` is at the flow's size."""
        size = size_of(guide)
        seen = sampled(self._keyframe.rough_guide, cv2.add(field.reduced(offsets, size), pixel_grid(size)))
        gaps = cv2.addWeighted(guide, 0.5, seen, -0.5, 128)  # halved, to fit in bytes
        light = cv2.blur(cv2.resize(gaps, size_within(size, _LIGHT_SIDE)), _LIGHT_BLUR)
        halves = cv2.transform(cv2.absdiff(gaps, cv2.resize(light, size)), _COLOURS_ONLY)
        return cv2.boxFilter(halves, cv2.CV_32F, (3, 3), normalize=False) * np.float32(2 / 9)


def _unreliable(trace: Trace, offsets: Flow, strain: Plane, worsening: Plane) -> tuple[Mask, Mask]:
    """Chi of equation 6, where the paint is wrong at once, and where it has gone wrong by degrees."""
    size = trace.frame
    hidden = (trace.reliability == 0) & (worsening > _EVIDENT)
    hidden |= outside(offsets + pixel_grid(size), size) | outside(trace.places(size), size)
    return hidden, (worsening > _DRIFT) | (strain > _STRAIN)
