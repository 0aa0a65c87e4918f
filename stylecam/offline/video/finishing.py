"""From a frame's paint to the finished frame."""

from __future__ import annotations

from collections.abc import Callable

import cv2

from stylecam.arrays import ALPHA, Grey, Image, resized, size_of
from stylecam.engine.background import AUTO, ROOM
from stylecam.engine.finish import finish
from stylecam.engine.settings import Settings
from stylecam.kernels import CPU
from stylecam.offline.output import Output, output_of
from stylecam.offline.video.painted import Painted
from stylecam.perception.bars import BarTracker
from stylecam.perception.stream import Perception
from stylecam.style import Style


class Finisher:
    """With no `style`, the paint is the artist's own, on the black bars too."""

    def __init__(self, look: Settings, style: Style | None, *, has_seen_somebody: bool = False) -> None:
        self._look, self._style = look, style
        self._has_backdrop = look.background not in (AUTO, ROOM)
        self._has_look = look.keep_colors or look.region != "all"
        self._perception, self._bars = None, BarTracker()
        if self._has_look or self._has_backdrop:
            self._perception = Perception(as_shot=True)
            self._perception.has_seen_somebody = has_seen_somebody

    def __call__(self, painted: Painted, opacity: Grey | None, relit: Callable[[Image], Image]) -> Output:
        """`opacity` is the frame's own. `relit` puts back its fade or flash."""
        frame, strength = painted.step.image, self._look.strength
        paint = resized(painted.paint, size_of(frame))
        picture, bare = cv2.cvtColor(paint, cv2.COLOR_RGBA2RGB), 255 - cv2.extractChannel(paint, ALPHA)
        if bare.any():
            picture = cv2.add(picture, cv2.multiply(frame, cv2.merge([bare] * 3), scale=1 / 255))
        scene = self._perception.see(frame) if self._perception else None
        if scene and self._has_look:
            picture = finish(picture, scene, self._look)
        elif strength < 1:
            picture = cv2.addWeighted(picture, strength, frame, 1 - strength, 0)
        output = Output(picture, opacity)
        if scene and self._has_backdrop:
            output = output_of(picture, scene, self._look, self._style, opacity, painted.additions)
        picture = relit(output.image)
        if self._style and any(bars := self._bars.follow(frame, cut=painted.step.link is None)):
            picture = CPU.get(bars.restored(picture, cv2.min(frame, relit(frame)), CPU))
        return output._replace(image=picture)
