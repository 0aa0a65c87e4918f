"""Everything that the painting needs to know about a frame. None of it depends on the style."""

from __future__ import annotations

from dataclasses import dataclass

import cv2
import numpy as np

from stylecam.arrays import Array, Image, Size, resized, size_of, size_within
from stylecam.engine.masks import covers_of, focus_of
from stylecam.engine.stopwatch import Stopwatch
from stylecam.guides.tone import relief_of, tone_of
from stylecam.kernels import follow
from stylecam.models.face import Face
from stylecam.motion.faces import FaceTracker
from stylecam.motion.flow import Flow, Motion
from stylecam.motion.hands import HandTracker
from stylecam.motion.people import PeopleTracker

_LONG_SIDES = (256, 1600)  # a frame outside this range is painted at its nearer end, then resized
_SHORTEST_SIDE = 16
_MASK_SIDE = 320
_SKIN_GRAIN = 22  # levels: edges weaker than this are not form


@dataclass(frozen=True, eq=False)
class Scene:
    image: Image  # the frame as it came
    guide: Array  # uint8 (height, width, 4) at the working size: steadied luma, red and blue chroma, tone
    motion: Motion
    faces: list[Face]
    hands: Array | None  # uint8, at a reduced size; None if there are none
    shares: Array  # uint8, at a reduced size: how much of each pixel is background, clothes, hair and skin
    presence: float  # 1 with somebody in view, 0 with nobody
    focus: Array  # uint8: where the frame must show through the paint
    covers: list[Array]  # uint8: the opacity of each part's layer, front to back; none with nobody in view
    timings: dict[str, float]

    @property
    def size(self) -> Size:
        return size_of(self.guide)


class Perception:
    """Turns the frames of one stream, given in order, into scenes."""

    def __init__(self) -> None:
        self._flow, self._faces, self._people = Flow(), FaceTracker(), PeopleTracker()
        self._hands = HandTracker()
        self._average = np.zeros((0, 0), np.uint16)

    def see(self, image: Image) -> Scene:
        watch = Stopwatch()
        size = working_size(size_of(image))
        frame = resized(image, size)
        small = resized(frame, size_within(size, _MASK_SIDE))
        small_ycc = cv2.cvtColor(small, cv2.COLOR_RGB2YCrCb)
        motion = self._flow.follow(cv2.extractChannel(small_ycc, 0), size)
        watch.lap("flow")
        faces = self._faces.follow(frame, motion)
        watch.lap("landmarks")
        hands = self._hands.follow(small, faces, motion)
        watch.lap("hands")
        shares = self._people.follow(small, small_ycc, faces, hands, motion)
        watch.lap("parts")
        luma, red, blue = cv2.split(cv2.cvtColor(frame, cv2.COLOR_RGB2YCrCb))
        luma = self._steadied(luma, motion)
        tone = tone_of(luma, _SKIN_GRAIN)
        relief = relief_of(tone, shares)
        luma, tone = (cv2.addWeighted(each, 1, relief, 1, -128) for each in (luma, tone))
        guide = cv2.merge([luma, red, blue, tone])
        presence = self._people.presence
        focus, covers = focus_of(faces, hands, size), list(covers_of(shares, presence, size)) if presence else []
        watch.lap("guides")
        return Scene(image, guide, motion, faces, hands, shares, presence, focus, covers, watch.laps)

    def _steadied(self, luma: Array, motion: Motion) -> Array:
        before = luma * np.uint16(16) if motion.cut else self._average
        self._average, steady = np.empty_like(before), np.empty_like(luma)
        flow = np.rint(motion.back_at_nodes * 16).astype(np.int32)
        follow.steady(luma, before, flow, self._average, steady)
        return steady


def working_size(size: Size) -> Size:
    width, height = size_within(size, min(max(max(size), _LONG_SIDES[0]), _LONG_SIDES[1]))
    return max(width, _SHORTEST_SIDE), max(height, _SHORTEST_SIDE)
