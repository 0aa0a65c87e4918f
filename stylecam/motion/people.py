"""Follows the people in a stream and their skin, hair and clothes."""

from __future__ import annotations

from collections.abc import Sequence

import cv2
import numpy as np

from stylecam.arrays import Array, Image, ramp, resized, size_of, size_within
from stylecam.guides.features import draw
from stylecam.guides.parts import Colours, layout_of, part_shares
from stylecam.models.face import OVAL, Face
from stylecam.models.networks import NETWORKS
from stylecam.motion.flow import Motion

_LAYOUT_SIDE = 160
_LEARN_EVERY, _LEARNING_RATE = 8, 0.3
_PATIENCE = 60  # frames for which a person is still believed in with neither face nor figure in view
_ARRIVAL, _DEPARTURE = 1 / 10, 1 / 30  # change of presence per frame
_LEAST_FIGURE = 0.03  # share of the frame


def _blend_table() -> Array:
    """Weight of a new mask value by its distance from the old: small changes are noise, large ones are news."""
    return (0.15 + 0.75 * ramp(np.arange(256), 50, 220)).astype(np.float32)


_NEWS = _blend_table()


class PeopleTracker:
    def __init__(self) -> None:
        self.presence = 0.0  # 1 while somebody is in view, falling to 0 some time after
        self._colours = Colours()
        self._layout: Array | None = None
        self._shares: Array | None = None
        self._frames = 0
        self._missed = _PATIENCE

    def follow(self, small: Image, ycc: Array, faces: Sequence[Face], motion: Motion) -> Array:
        """Shares of background, clothes, hair and skin, uint8, in a reduced frame given as RGB and as YCrCb."""
        if motion.cut:
            self._colours, self._layout, self._shares = Colours(), None, None
            self.presence, self._frames, self._missed = float(bool(faces)), 0, _PATIENCE
        if not faces and self.presence == 0:
            self._shares = None
            return np.full((*small.shape[:2], 4), (255, 0, 0, 0), np.uint8)

        person = _person(small, ycc, [face.scaled(np.divide(size_of(small), motion.frame)) for face in faces])
        size = size_within(motion.frame, _LAYOUT_SIDE)
        if faces or self._layout is None:
            self._layout = layout_of([face.scaled(np.divide(size, motion.frame)) for face in faces], resized(person, size))
        else:
            self._layout = motion.carry(self._layout)
        if faces and self._frames % _LEARN_EVERY == 0:
            self._colours.learn(resized(ycc, size), resized(person, size), self._layout, _LEARNING_RATE)
        self._frames += bool(faces)
        prior = cv2.resize(np.ascontiguousarray(self._layout[..., :3]), size_of(small))
        shares = part_shares(ycc, person, self._colours.split(ycc, prior))
        self._shares = shares if self._shares is None else _steadied(motion.carry(self._shares), shares)
        self._weigh_presence(bool(faces), float(np.mean(person > 0.95)))
        return self._shares

    def _weigh_presence(self, face_seen: bool, figure: float) -> None:
        """Somebody who turns away is still there; a figure that never showed a face is the segmenter's fancy."""
        if face_seen:
            self._missed = 0
        elif figure < _LEAST_FIGURE:
            self._missed += 1
        change = _ARRIVAL if self._missed < _PATIENCE else -_DEPARTURE
        self.presence = min(1, max(0, self.presence + change))


def _person(small: Image, ycc: Array, faces: Sequence[Face]) -> Array:
    """The segmenter's mask, never without the faces, and drawn in to the picture's edges."""
    mask = cv2.convertScaleAbs(NETWORKS.segment_person(small), alpha=255)
    for face in faces:
        drawn = np.zeros_like(mask)
        draw(drawn, face, [OVAL], round(255 * face.presence))
        mask = cv2.max(mask, cv2.erode(drawn, np.ones((5, 5), np.uint8)))
    mask = cv2.ximgproc.jointBilateralFilter(ycc, mask, 7, 16, 4)
    return ramp(mask.astype(np.float32), 50, 215)


def _steadied(carried: Array, seen: Array) -> Array:
    change = cv2.transform(cv2.absdiff(carried, seen), np.full((1, 4), 0.5, np.float32))
    news = cv2.LUT(cv2.blur(change, (3, 3)), _NEWS)
    return cv2.blendLinear(seen, carried, news, 1 - news)
