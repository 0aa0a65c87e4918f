"""From a frame's paint to the finished frame."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import cv2
import numpy as np

from stylecam.arrays import ALPHA, Grey, Image, Plane, blended, resized, size_of
from stylecam.engine.background import AUTO, ROOM
from stylecam.engine.finish import finish
from stylecam.engine.settings import Settings
from stylecam.kernels import CPU
from stylecam.offline.output import Output, output_of
from stylecam.offline.video.own_paint import opacity_over
from stylecam.offline.video.painted import Painted
from stylecam.perception.bars import BarTracker
from stylecam.perception.regions import region_of
from stylecam.perception.stream import Perception
from stylecam.style import Style


def follows_people(look: Settings) -> bool:
    """Whether finishing a frame depends on what was perceived in the ones before."""
    return look.keep_colors or look.region != "all" or look.background not in (AUTO, ROOM)


class Finisher:
    """With no `style`, the paint is the artist's own, on the black bars too."""

    def __init__(self, look: Settings, style: Style | None, *, has_seen_somebody: bool = False) -> None:
        self._look, self._style = look, style
        self._has_backdrop = look.background not in (AUTO, ROOM)
        self._has_look = look.keep_colors or look.region != "all"
        self._perception, self._bars = None, BarTracker()
        if follows_people(look):
            self._perception = Perception(as_shot=True)
            self._perception.has_seen_somebody = has_seen_somebody

    def __call__(
        self, painted: Painted, opacity: Grey | None, relit: Callable[[Image], Image], matte: Plane | None = None
    ) -> Output:
        """`opacity` is the frame's own. `relit` puts back its fade or flash. `matte` is where paint may go."""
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
        if matte is not None:
            picture = blended(picture, frame, _fitted(matte, frame))
        output = Output(picture, opacity)
        if scene and self._has_backdrop:
            output = output_of(picture, scene, self._look, self._style, opacity, painted.additions)
        picture = relit(output.image)
        if self._style and any(bars := self._bars.follow(frame, cut=painted.step.link is None)):
            picture = CPU.get(bars.restored(picture, cv2.min(frame, relit(frame)), CPU))
        return output._replace(image=picture)


class LayerFinisher(Finisher):
    """Gives the paint alone. Strength, region and matte go into its opacity, so that over the frame it looks the same.

    With `is_flattened`, the paint comes with the photograph wherever the artist left that bare.
    """

    def __init__(self, look: Settings, style: Style | None, *, is_flattened: bool) -> None:
        super().__init__(look, style)
        self._is_flattened = is_flattened

    def __call__(
        self, painted: Painted, opacity: Grey | None, relit: Callable[[Image], Image], matte: Plane | None = None
    ) -> Output:
        frame, look = painted.step.image, self._look
        *colours, cover = cv2.split(resized(painted.paint, size_of(frame)))
        picture = cv2.merge([cv2.divide(each, cover, scale=255) for each in colours])
        share = (opacity_over(frame, picture) if self._is_flattened else cover) * np.float32(look.strength)
        scene = self._perception.see(frame) if self._perception else None
        if scene and look.keep_colors:
            picture = finish(picture, scene, replace(look, strength=1, region="all"))
        if scene and look.region != "all":
            share *= _fitted(region_of(scene, look.region), frame)
        if matte is not None:
            share *= _fitted(matte, frame)
        alpha = cv2.convertScaleAbs(share) if opacity is None else cv2.min(cv2.convertScaleAbs(share), opacity)
        if self._style and any(bars := self._bars.follow(frame, cut=painted.step.link is None)):
            alpha = cv2.copyMakeBorder(alpha[bars.inside(size_of(frame))], *bars, cv2.BORDER_CONSTANT, value=0)
        return Output(cv2.copyTo(relit(picture), alpha, np.zeros_like(picture)), alpha)


def _fitted(share: Plane, frame: Image) -> Plane:
    return resized(share, size_of(frame)).clip(0, 1)
