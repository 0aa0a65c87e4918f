"""One caller's frames, perceived and painted in turn, at a size that does not follow each change of theirs."""

from __future__ import annotations

import math

from stylecam.arrays import Image, Size, resized, size_of
from stylecam.engine.changeover import Changeover
from stylecam.media.images import fit
from stylecam.perception.scene import Scene
from stylecam.perception.stream import Perception, working_size
from stylecam.realtime.switcher import FADE_SECONDS, StyleSwitcher

_RATE = 30  # frames that count as a second. By the clock, no two runs would fade alike.
_SAME_SHAPE = 0.03  # encoders round a frame's sides, which changes their ratio by up to this
_MOST_ENLARGED = 1.5  # beyond this, paint looks out of focus


class PaintedStream:
    """With a `box`, frames are painted at the size that fits it, and otherwise at that of the first."""

    def __init__(self, switcher: StyleSwitcher, box: Size | None) -> None:
        self.switcher, self.box = switcher, box
        self._perception, self._frames = Perception(live=True), 0
        self._size: Size | None = None
        self._last: Image | None = None
        self._changeover = Changeover()

    def paint(self, frame: Image) -> tuple[Image, Scene]:
        scene = self._perception.see(frame, size=self._size_for(size_of(frame)))
        picture = self.switcher.paint(scene, self._frames / _RATE)
        self._frames += 1
        self._last = self._changeover.eased(picture, scene.motion)
        return self._last.copy(), scene  # the caller may draw on it

    def _size_for(self, frame: Size) -> Size:
        """Paint lasts as long as this does. If the frames outgrow it, finer paint fades in."""
        wanted, size = working_size(fit(frame, self.box) if self.box else frame), self._size
        if size is None or not math.isclose(wanted[0] * size[1], wanted[1] * size[0], rel_tol=_SAME_SHAPE):
            size = wanted
        elif wanted[0] > _MOST_ENLARGED * size[0] and self._last is not None:
            size, self._changeover = wanted, Changeover(resized(self._last, frame))
            self._changeover.begin(round(FADE_SECONDS * _RATE), is_judged=False)
        self._size = size
        return size
