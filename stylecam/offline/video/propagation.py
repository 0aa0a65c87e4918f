"""One pass of Temporal Style Propagation, in either direction: a keyframe's paint, laid where it is tracked to."""

from __future__ import annotations

from dataclasses import dataclass

import cv2

from stylecam.arrays import Flow, Pixels, Plane, pixel_grid, ramp, reduced, sampled, size_of
from stylecam.kernels.cpu import retouch
from stylecam.methods.paint_over.masks import stretched
from stylecam.offline.video import field
from stylecam.offline.video.features import features_of
from stylecam.offline.video.keyframe import Keyframe, soft_luma
from stylecam.offline.video.tracking import Tracked, Tracking
from stylecam.perception.dense_flow import Link
from stylecam.perception.steps import State, Step

_UNEXPLAINED = (7, 20)  # levels of the frame that its paint does not account for: none is drawn in, and all
_PATCH_WEAR = 12  # a patch may hold a piece of an outline, which must not be left standing behind a figure
_MOVED = (0.02, 0.15)  # pixels of the flow by which paint has hardly moved, and surely has


@dataclass(frozen=True, eq=False)
class Propagated:
    """A keyframe's paint on another frame."""

    paint: Pixels
    tracked: Tracked
    keyframe: Keyframe

    def wear(self) -> Plane:
        """The keyframe's own, plus one if the paint has moved at all, and much more if it is a patch."""
        small = field.reduced(self.tracked.offsets, size := size_of(self.keyframe.wear))
        moved = ramp(cv2.magnitude(*cv2.split(small)), *_MOVED) + _PATCH_WEAR * self.tracked.patched
        return sampled(self.keyframe.wear, small + pixel_grid(size), cv2.INTER_NEAREST) + moved


class Pass:
    """Its `tracking` may run ahead of its laying, on another thread."""

    def __init__(self, keyframe: Keyframe, step: Step) -> None:
        self._keyframe, self.tracking, self._paint = keyframe, Tracking(keyframe, step), keyframe.paint

    def advance(self, step: Step, link: Link) -> Propagated:
        """Go on to `step`, which `link` leads to from the last."""
        return self.lay(self.tracking.advance(step, link))

    def lay(self, tracked: Tracked) -> Propagated:
        key, size = self._keyframe, size_of(self._paint)
        offsets, modes = field.enlarged(tracked.offsets, size)
        features = features_of(tracked.held, offsets) if tracked.held else []
        for feature in features:
            feature.shift(offsets)
        paint = key.render(offsets, modes)
        _complete(paint, tracked.step, offsets, key)
        if cv2.countNonZero(lingering := cv2.convertScaleAbs(tracked.lingering, alpha=255)):
            retouch.linger(self._paint, tracked.trace.back, cv2.resize(lingering, size), paint)
        for feature in features:
            feature.open(paint, reduced(tracked.step.image, size), key)
        self._paint = paint
        return Propagated(paint, tracked, key)

    def state(self) -> State:
        key = self._keyframe
        return {"guide": key.guide, "paint": key.paint, "wear": key.wear, "shown": self._paint, **self.tracking.state()}

    @classmethod
    def resumed(cls, state: State, step: Step) -> Pass:
        resumed = cls(Keyframe(state["guide"], state["paint"], state["wear"]), step)
        resumed._paint = state["shown"]
        resumed.tracking.resume(state)
        return resumed


def _complete(paint: Pixels, step: Step, offsets: Flow, keyframe: Keyframe) -> None:
    """Draw in what the keyframe never showed, such as teeth or a hand, the way that it draws the like."""
    luma, size = soft_luma(step.guide), field.size_for(size_of(paint))
    places = cv2.add(field.nearest(offsets, size), field.nearest(pixel_grid(size_of(paint)), size))
    gaps = cv2.absdiff(field.nearest(luma, size), sampled(keyframe.luma, places))
    share = cv2.resize(stretched(cv2.blur(gaps, (3, 3)), *_UNEXPLAINED), size_of(paint))
    retouch.draw_in(luma, keyframe.luma, offsets, keyframe.response, share, paint)
