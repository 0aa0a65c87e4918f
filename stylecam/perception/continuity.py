"""Flashes, fades and dissolves in a live stream, where there is no looking ahead."""

from __future__ import annotations

from collections import deque
from typing import NamedTuple

from stylecam.arrays import Image, ramp
from stylecam.perception.thumbnail import Thumbnail
from stylecam.perception.transitions import LONGEST_HALF_SPAN, SAME_PICTURE, ends_mixture

_GLARE = 45  # levels by which the mean jumps in a flash that the engine could not follow
_BURNT_OUT = 220  # a mean level at which too little is left to tell whether it is the same picture
_MOST_HELD = 5  # frames; a light that lasts longer has come to stay
_SETTLED = 3  # frames without change, after which a fade or a dissolve is over
_BRIGHTENED = 1.8  # times the contrast: paint that was fitted to so dim a picture cannot be kept
_DISSOLVING = 0.75  # levels a frame, towards the new picture
_VISIBLE = (6, 40)  # levels of the lightest spot, over which paint comes out of the dark


class Passage(NamedTuple):
    image: Image  # the frame, or during a flash the last one before it
    afresh: bool = False  # whether the picture has changed so much, with no cut, that it should be painted anew
    visibility: float = 1.0  # 0 in the black of a fade or a covered lens, which stays black


class Continuity:
    def __init__(self) -> None:
        self._recent: deque[Thumbnail] = deque(maxlen=2 * LONGEST_HALF_SPAN + 1)
        self._last: Passage | None = None
        self._held = self._still = 0
        self._dimmest: float | None = None  # the contrast from which the light has been changing
        self._dissolving_from: Thumbnail | None = None

    def passed(self, image: Image) -> Passage:
        frame = Thumbnail.of(image)
        if self._last and self._last.image.shape == image.shape and self._is_flash(frame):
            self._held += 1
            return self._last._replace(afresh=False)
        self._held = 0
        self._recent.append(frame)
        afresh = len(self._recent) > 1 and self._has_settled(frame, self._recent[-2])
        self._last = Passage(image, afresh, float(ramp(frame.lightest, *_VISIBLE)))
        return self._last

    def _is_flash(self, frame: Thumbnail) -> bool:
        before = self._recent[-1]
        if self._held >= _MOST_HELD or before.is_blank or abs(frame.mean - before.mean) < _GLARE:
            return False
        is_same = frame.is_blank or frame.mean > _BURNT_OUT or frame.likeness(before) > SAME_PICTURE
        return is_same and frame.is_relit(before)

    def _has_settled(self, frame: Thumbnail, before: Thumbnail) -> bool:
        """Whether a rise of the light, or a dissolve, has just come to its end."""
        is_relit = frame.is_relit(before)
        if is_relit or before.is_blank:
            self._dimmest = min(self._dimmest or before.spread, before.spread)
        self._dissolving_from = self._dissolving_from or ends_mixture(self._recent)
        origin = self._dissolving_from
        is_dissolving = origin is not None and frame.distance(origin) - before.distance(origin) > _DISSOLVING
        self._still = 0 if is_relit or is_dissolving or frame.is_blank else self._still + 1
        if self._still < _SETTLED:
            return False
        has_brightened = self._dimmest is not None and frame.spread > _BRIGHTENED * self._dimmest
        self._dimmest = self._dissolving_from = None
        if origin:
            self._recent = deque([frame], self._recent.maxlen)
        return has_brightened or origin is not None
