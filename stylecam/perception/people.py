"""Follows the people in a stream and their skin, hair and clothes."""

from __future__ import annotations

from collections.abc import Sequence, Set
from functools import reduce

import cv2
import numpy as np

from stylecam.arrays import LEVELS, LUMA, Bytes, Grey, Image, Plane, Shares, Ycc, ramp, resized, size_of, size_within
from stylecam.models.face import NOSE_TIP, OVAL, Face
from stylecam.models.networks import NETWORKS
from stylecam.perception.flow import Motion
from stylecam.perception.outlines import draw
from stylecam.perception.part_colours import Colours, part_shares
from stylecam.perception.part_layout import CHANNELS, PRIOR, expect_skin, layout_of

_FIGURE = 0  # its channel in the masks that are followed; then come clothes, hair and skin within it
_LAYOUT_SIDE, _BOUNDS_SIDE = 160, 80
_ROUND, _RESTLESS_ROUND = 8, 2  # frames in which each mask is renewed once
_LEARN_EVERY, _LEARNING_RATE = 3, 0.45
_RESTLESS = 0.02  # share of the frame in which the flow may fail before masks can no longer be carried by it
_FAST = 0.025  # face sizes a frame
_PATIENCE = 30  # frames for which a person is still believed in with neither face nor figure in view
_ARRIVAL, _DEPARTURE = 1 / 10, 1 / 30  # change of presence per frame
_SOLID = 240  # of 255: where the figure is counted
_LEAST_FIGURE, _AMPLE_FIGURE = 0.03, 0.2  # shares of the frame: too little for any face, and enough for any
_STIFFNESS = 0.1  # with which the figure's motion is continued past its outline
_LENIENCY = 2.5  # times the second segmenter's belief, which need not be sure
_EDGE_RADIUS, _EDGE_VARIANCE = 2, 30  # of the guided filter: pixels, and squared levels that make an edge
_CHANGE_WEIGHTS = np.array([[1, 0.5, 0.5, 0.5]], np.float32)  # what one part gains another loses, so each counts half
_LEAST_NEWS, _NEWS = 0.1, ramp(LEVELS, 30, 160)  # the weight of a new mask value, and more by its distance from the old
_SETTLING = 0.75  # of a surprise, a frame later: the network's answer to it may be a few frames in coming
_DECISIVE = (255 * ramp(LEVELS, 60, 205)).astype(np.uint8)


class PeopleTracker:
    """Finds the figure and splits it into parts by turns; the flow carries each in between."""

    def __init__(self) -> None:
        self.presence = 0.0  # 1 while somebody is in view, falling to 0 some time after
        self._start()

    def _start(self) -> None:
        self._colours = Colours()
        self._layout = np.zeros((0, 0, CHANNELS), np.float32)
        self._seen: Bytes = np.zeros((0, 0, 4), np.uint8)  # the figure and its split, as last found
        self._shown = self._seen  # the same, steadied
        self._turns = {0}  # those of the faces last seen
        self._frames = self._splits = self._missed = 0

    def follow(
        self, small: Image, ycc: Ycc, faces: Sequence[Face], hands: Grey | None, motion: Motion, patience: int = 1
    ) -> Shares:
        """The parts of a reduced frame given as RGB and as YCrCb."""
        if motion.cut:
            self.presence = 0
        if self.presence == 0:
            self._start()
            if not faces:
                return np.full((*small.shape[:2], 4), (255, 0, 0, 0), np.uint8)

        faces = [face.scaled(np.divide(size_of(small), motion.frame)) for face in faces]
        self._turns = {face.turns for face in faces} or self._turns
        if not faces:
            self._layout = motion.carry(self._layout)
        if self._frames == 0:
            self._bounds, self._surprise = _bounds(small, self._turns), motion.surprise
            person = _figure(small, ycc, self._bounds, faces, self._turns)
            self._seen = self._shown = cv2.merge([person, self._split(ycc, person, faces, hands)])
        else:
            inside = cv2.resize(cv2.extractChannel(self._shown, _FIGURE), size_of(motion.back)) * np.float32(1 / 255)
            motion = motion.of(cv2.erode(inside, np.ones((3, 3), np.uint8)), _STIFFNESS)
            self._look(small, ycc, faces, hands, motion, patience)
            self._surprise = np.maximum(motion.surprise, _SETTLING * self._surprise)
            self._shown = _steadied(motion.carry(self._shown), self._seen, self._surprise)
        self._frames += 1
        person, *split = cv2.split(self._shown)
        figure = float(np.count_nonzero(person > _SOLID) / person.size)
        subject = bool(faces) and figure >= _least_figure(faces, person.size)
        self._weigh_presence(subject, figure, at_once=motion.cut)
        return part_shares(person, split)

    def _look(
        self, small: Image, ycc: Ycc, faces: Sequence[Face], hands: Grey | None, motion: Motion, patience: int
    ) -> None:
        """Renew the masks whose turn it is. Turns come sooner while the flow cannot be relied on."""
        restless = motion.lost_share > _RESTLESS or any(_is_unsettled(face, motion, small) for face in faces)
        length = patience * (_RESTLESS_ROUND if restless else _ROUND)
        self._seen = motion.carry(self._seen)
        self._bounds = motion.carry(self._bounds) if self._frames % (2 * length) else _bounds(small, self._turns)
        if self._frames % length == 1:
            cv2.insertChannel(_figure(small, ycc, self._bounds, faces, self._turns), self._seen, _FIGURE)
        if self._frames % length == (1 + length // 2) % length:
            person = cv2.extractChannel(self._seen, _FIGURE)
            self._seen = cv2.merge([person, self._split(ycc, person, faces, hands)])

    def _split(self, ycc: Ycc, person: Grey, faces: Sequence[Face], hands: Grey | None) -> Bytes:
        if faces:
            size = size_within(size_of(ycc), _LAYOUT_SIDE)
            person = resized(person, size)
            self._layout = layout_of([face.scaled(np.divide(size, size_of(ycc))) for face in faces], person)
            if hands is not None:
                expect_skin(self._layout, resized(hands, size))
            if self._splits % _LEARN_EVERY == 0:
                self._colours.learn(resized(ycc, size), person, self._layout, _LEARNING_RATE)
            self._splits += 1
        return self._colours.split(ycc, cv2.resize(np.ascontiguousarray(self._layout[..., PRIOR]), size_of(ycc)))

    def _weigh_presence(self, subject: bool, figure: float, at_once: bool) -> None:
        """Somebody who turns away is still there; a figure that never showed a face is the segmenter's fancy."""
        if at_once or self.presence == 0:
            self.presence = subject * (1 if at_once else _ARRIVAL)
            return
        if subject:
            self._missed = 0
        elif figure < _LEAST_FIGURE or self._missed:  # once the figure is lost, only a face brings it back
            self._missed += 1
        change = _ARRIVAL if self._missed < _PATIENCE else -_DEPARTURE
        self.presence = min(1, max(0, round(self.presence + change, 3)))


def _is_unsettled(face: Face, motion: Motion, small: Image) -> bool:
    """Whether it is arriving, leaving or moving fast. A head that turns brings hair into view that no flow carries."""
    zoom = max(motion.frame) / max(small.shape)
    speed = np.linalg.norm(motion.back_at(zoom * face.points[[NOSE_TIP]]))
    return face.presence < 1 or bool(speed > _FAST * zoom * face.size)


def _least_figure(faces: Sequence[Face], area: int) -> float:
    """The share of the frame that makes a portrait. A passer-by, or a face with no body found, is scenery."""
    return float(np.clip(max(face.size for face in faces) ** 2 / area, _LEAST_FIGURE, _AMPLE_FIGURE))


def _segmented(small: Image, turns: Set[int], *, coarse: bool = False) -> Grey:
    """The segmenters know upright people only, so they are shown the picture at each of the `turns`."""
    masks = (np.rot90(NETWORKS.segment_person(np.rot90(small, each), coarse=coarse), -each) for each in turns)
    return np.ascontiguousarray(reduce(np.maximum, masks))


def _bounds(small: Image, turns: Set[int]) -> Grey:
    """Where the second segmenter allows a person. Each takes furniture for one at times, but seldom the same."""
    allowed = cv2.convertScaleAbs(_segmented(small, turns, coarse=True), alpha=_LENIENCY)
    return resized(cv2.dilate(allowed, np.ones((5, 5), np.uint8)), size_within(size_of(small), _BOUNDS_SIDE))


def _figure(small: Image, ycc: Ycc, bounds: Grey, faces: Sequence[Face], turns: Set[int]) -> Grey:
    """The segmenter's mask, never without the faces, and drawn in to the picture's edges."""
    drawn = np.zeros(small.shape[:2], np.uint8)
    for face in faces:
        draw(drawn, face, [OVAL], round(255 * face.presence))
    mask = cv2.min(_segmented(small, turns), cv2.resize(bounds, size_of(small)))
    mask = cv2.max(mask, cv2.erode(drawn, np.ones((5, 5), np.uint8)))
    mask = cv2.ximgproc.guidedFilter(cv2.extractChannel(ycc, LUMA), mask, _EDGE_RADIUS, _EDGE_VARIANCE)
    return cv2.LUT(mask, _DECISIVE)


def _steadied(carried: Bytes, seen: Bytes, surprise: Plane) -> Bytes:
    """A mask that changes where the picture did not is only the network dithering, and is followed slowly."""
    change = resized(cv2.absdiff(carried, seen), size_within(size_of(seen), max(size_of(seen)) // 2))
    change = cv2.transform(change, _CHANGE_WEIGHTS)
    credible = cv2.resize(0.1 + 0.7 * surprise, size_of(change))
    news = _LEAST_NEWS + cv2.LUT(change, _NEWS) * credible
    news = cv2.resize(news, size_of(seen))
    return cv2.blendLinear(seen, carried, news, 1 - news)
