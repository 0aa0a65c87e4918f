"""Follows the people in a stream and their skin, hair and clothes."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

import cv2
import numpy as np

from stylecam.arrays import (
    LEVELS,
    Bytes,
    Grey,
    Image,
    Plane,
    Shares,
    Ycc,
    packed,
    ramp,
    reduced,
    resized,
    size_of,
    size_within,
)
from stylecam.kernels import masks
from stylecam.models.face import NOSE_TIP, Face
from stylecam.perception.background_job import BackgroundJob
from stylecam.perception.company import Company
from stylecam.perception.flow import Carried, Motion
from stylecam.perception.parsing import FIGURE, clear_faces, drawn_in, parse, part_shares
from stylecam.perception.room import difference
from stylecam.perception.segmenting import bounds_of, figure_in, outlined, segmented
from stylecam.perception.subjects import LEAST_FACELESS, LEAST_FIGURE, is_somebody, least_figure

_LIMBS_SIDE = 160
_PARSE_EVERY, _RESTLESS_PARSE_EVERY, _DELAY = 16, 6, 2  # frames
_SEARCH_EVERY = 20  # frames between searches of an empty scene for somebody who shows no face
_STILL_THERE = (255 * ramp(LEVELS, 45, 20)).astype(np.uint8)  # by the change in a limb's colour since it was seen
_TORN, _TEARING = 0.001, 0.35  # the share of the frame in which the flow may lose the outline; and a surprise there
_SURE_LIMB = (255 * ramp(LEVELS, 200, 240)).astype(np.uint8)
_ROUND, _MOVING_ROUND, _RESTLESS_ROUND = 8, 4, 2  # frames in which the figure is renewed once
_CALM, _LEISURE = 24, 2  # after so many uneventful frames, the figure and its parts are renewed so much less often
_RESTLESS = 0.02  # share of the frame in which the flow may fail before masks can no longer be carried by it
# Face sizes a frame, from which a carried figure trails a rim of the room within a round, a moving one, and a frame
_MOVING, _FAST, _SHAKEN = 0.008, 0.025, 0.05
_PATIENCE = 30  # frames for which a person is still believed in with neither face nor figure in view
_ARRIVAL, _DEPARTURE = 1 / 10, 1 / 30  # change of presence per frame
_SOLID = 240  # of 255: where the figure is counted
_STIFFNESS = 0.1  # with which the figure's motion is continued past its outline
_SETTLING = 0.75  # of a surprise, a frame later: the network's answer to it may be a few frames in coming


class PeopleTracker:
    """Finds the figure and its parts by turns; the flow carries each in between.

    Both are background jobs, but for the figure while the flow cannot be relied on.
    """

    def __init__(self) -> None:
        self.presence = 0.0  # 1 while somebody is in view, falling to 0 some time after
        self._parsing: BackgroundJob[tuple[Bytes, Ycc]] = BackgroundJob("parts", _DELAY)
        self._outlining: BackgroundJob[tuple[Grey, Grey | None, Grey | None]] = BackgroundJob("figure", _DELAY)
        self._waited = 0  # frames since an empty scene was last searched
        self._start()

    def _start(self) -> None:
        self._seen: Bytes = np.zeros((0, 0, 4), np.uint8)  # the figure and its split, as last found
        self._shown = self._seen  # the same, steadied
        self._parsing.forget()
        self._outlining.forget()
        self._surprise: Plane = np.zeros((0, 0), np.float32)
        self._is_somebody = self._had_face = False
        self._company = Company()
        self._turns = {0}  # those of the faces last seen
        self._frames = self._missed = self._calm = 0
        self._unparsed, self._unoutlined, self._unbounded = 0, _RESTLESS_ROUND, 2 * _RESTLESS_ROUND  # frames

    def follow(
        self, small: Image, ycc: Ycc, faces: Sequence[Face], hands: Grey | None, motion: Motion, patience: int = 1
    ) -> Shares:
        """The parts of a reduced frame given as RGB and as YCrCb."""
        faces = [face.scaled(np.divide(size_of(small), motion.frame)) for face in faces]
        if motion.cut:
            self.presence = 0
        if self.presence == 0:
            self._start()
        self._turns = {face.turns for face in faces} or self._turns
        if self._had_face and not faces:  # see at once whether they have turned away or gone
            self._unparsed, self._calm = patience * _PARSE_EVERY, 0
        self._had_face = bool(faces)
        if self._frames == 0:
            if not self._find(small, ycc, faces, hands, motion, patience):
                return np.full((*small.shape[:2], 4), (255, 0, 0, 0), np.uint8)
            person, *split = cv2.split(self._shown)
            shares = part_shares(person, split)
        else:
            inside = cv2.resize(cv2.extractChannel(self._shown, FIGURE), size_of(motion.back)) * np.float32(1 / 255)
            is_torn = motion.lost_share > _TORN and _is_torn(inside, faces, motion, small)
            motion = motion.of(cv2.erode(inside, np.ones((3, 3), np.uint8)), _STIFFNESS)
            self._seen = motion.carry(self._seen)
            self._look(small, ycc, faces, hands, motion, patience, is_torn=is_torn)
            self._surprise = np.maximum(motion.surprise, _SETTLING * self._surprise)
            self._shown, shares = motion.carry(self._shown), np.empty_like(self._shown)
            surprise = cv2.resize(self._surprise, size_of(small))
            if is_torn and not self._unoutlined:  # the figure is of this very frame, and the carried one is wrong
                cv2.copyTo(self._seen, cv2.compare(surprise, _TEARING, cv2.CMP_GT), self._shown)
            masks.steady(packed(self._shown), packed(self._seen), surprise, packed(shares))
        self._frames += 1
        person = cv2.extractChannel(self._shown, FIGURE)
        figure = float(np.count_nonzero(person > _SOLID) / person.size)
        least = least_figure(faces, person.size) if faces else LEAST_FACELESS
        subject = self._is_somebody and figure >= least
        self._weigh_presence(subject, figure, at_once=motion.cut)
        return shares

    def _find(
        self, small: Image, ycc: Ycc, faces: Sequence[Face], hands: Grey | None, motion: Motion, patience: int
    ) -> bool:
        """Look for people where there were none, if it is time to. Returns whether there may be any."""
        self._waited += 1
        is_new = motion.cut or any(face.presence < 1 for face in faces)
        if not is_new and self._waited < patience * _SEARCH_EVERY:
            return False
        self._waited, self._surprise, bounds = 0, motion.surprise, bounds_of(small, self._turns)
        if not faces and np.mean(bounds > 127) < LEAST_FACELESS:
            return False
        belief = segmented(small, self._turns)
        person = figure_in(small, ycc, bounds, faces, self._turns, belief)
        if not faces and np.mean(person > 127) < LEAST_FACELESS:
            return False
        if faces and self._turns == {0} and np.mean(person > _SOLID) >= least_figure(faces, person.size):
            person = self._company.first(small, person, belief)
        parsed = parse(small, person, faces, min(self._turns), thorough=motion.cut and bool(faces))
        self._bounds = Carried(bounds)
        self._note_parse(parsed, ycc, person, faces)
        self._seen = self._shown = cv2.merge([self._with_limbs(person, ycc), drawn_in(parsed, ycc, hands)])
        return bool(faces) or self._is_somebody

    def _look(
        self,
        small: Image,
        ycc: Ycc,
        faces: Sequence[Face],
        hands: Grey | None,
        motion: Motion,
        patience: int,
        *,
        is_torn: bool,
    ) -> None:
        """Renew the masks whose turn it is. Turns come sooner while the flow cannot be relied on."""
        speed = max((_speed_of(face, motion, small) for face in faces), default=0)
        restless = motion.lost_share > _RESTLESS or speed > _FAST or any(face.presence < 1 for face in faces)
        is_torn |= speed > _SHAKEN
        self._calm = 0 if restless or is_torn or motion.is_eventful or speed > _MOVING else self._calm + 1
        patience *= _LEISURE if self._calm > _CALM else 1
        settled = _MOVING_ROUND if speed > _MOVING else _ROUND
        length = patience * (1 if is_torn else _RESTLESS_ROUND if restless else settled)
        self._unparsed, self._unoutlined, self._unbounded = (
            self._unparsed + 1,
            self._unoutlined + 1,
            self._unbounded + 1,
        )
        self._bounds.follow(motion)
        self._limbs.follow(motion)
        has_sitter = bool(faces) and self.presence == 1 and self._turns == {0}
        self._company.follow(small, motion, patience, is_sought=has_sitter)
        if found := self._outlining.answer(motion):
            (person, belief, bounds), carried = found, self._outlining.carried
            self._take_figure(carried(person), belief, None if bounds is None else carried(bounds), ycc)
        if self._unoutlined >= length:
            self._unoutlined, self._unbounded = 0, self._unbounded * (self._unbounded < 2 * length)
            bounds = self._bounds.now() if self._unbounded else None
            outline = partial(outlined, small, ycc, bounds, faces, self._turns)
            if restless or is_torn:
                self._outlining.forget()
                self._take_figure(*outline(), ycc)
                clear_faces(self._seen, faces)
            else:
                self._outlining.send(outline)
        is_due = self._unparsed >= patience * (_RESTLESS_PARSE_EVERY if restless else _PARSE_EVERY)
        if answer := self._parsing.answer(motion):
            parsed, then = (self._parsing.carried(each) for each in answer)
            self._take_parse(parsed, then, ycc, faces, hands)
        elif is_due and not self._parsing.is_out:
            person, self._unparsed = cv2.extractChannel(self._seen, FIGURE), 0
            turns = min(self._turns)
            self._parsing.send(lambda: (parse(small, person, faces, turns), ycc))

    def _take_figure(self, person: Grey, belief: Grey | None, bounds: Grey | None, ycc: Ycc) -> None:
        person = self._company.joined(person, belief)
        cv2.insertChannel(self._with_limbs(person, ycc), self._seen, FIGURE)
        if bounds is not None:
            self._bounds = Carried(bounds)

    def _with_limbs(self, person: Grey, ycc: Ycc) -> Grey:
        """A limb counts while its place keeps its colour. The flow loses a fast arm, which would trail behind."""
        *colours, limbs = cv2.split(self._limbs.now())
        change = difference(cv2.merge(colours), reduced(ycc, size_of(limbs)))
        limbs = cv2.min(limbs, cv2.LUT(change, _STILL_THERE))
        return cv2.max(person, cv2.LUT(cv2.resize(limbs, size_of(person)), _SURE_LIMB))

    def _note_parse(self, parsed: Bytes, ycc: Ycc, person: Grey, faces: Sequence[Face]) -> None:
        limbs = _limbs(parsed)
        self._limbs = Carried(cv2.merge([reduced(ycc, size_of(limbs)), limbs]))
        self._is_somebody = is_somebody(parsed, person, faces)

    def _take_parse(self, parsed: Bytes, then: Ycc, ycc: Ycc, faces: Sequence[Face], hands: Grey | None) -> None:
        person = cv2.extractChannel(self._seen, FIGURE)
        self._note_parse(parsed, then, person, faces)
        self._seen = cv2.merge([person, drawn_in(parsed, ycc, hands)])
        if not faces and np.mean(parsed[..., FIGURE] > 127) < LEAST_FIGURE:
            self._missed += 1

    def _weigh_presence(self, subject: bool, figure: float, at_once: bool) -> None:
        """Somebody who turns away is still there; a figure that was never taken for somebody is a fancy."""
        if at_once or self.presence == 0:
            self.presence = subject * (1 if at_once else _ARRIVAL)
            return
        if subject:
            self._missed = 0
        elif figure < LEAST_FIGURE or self._missed:  # once the figure is lost, only somebody brings it back
            self._missed += 1
        patience = _PATIENCE if self.presence == 1 else 1  # a passer-by who has not yet faded in is not waited for
        change = _ARRIVAL if self._missed < patience else -_DEPARTURE
        self.presence = min(1, max(0, round(self.presence + change, 3)))


def _is_torn(inside: Plane, faces: Sequence[Face], motion: Motion, small: Image) -> bool:
    """Whether a limb has crossed the outline of the figure (`inside`) too fast for the flow. Heads do not count."""
    outline = cv2.dilate(inside, np.ones((5, 5), np.uint8)) - cv2.erode(inside, np.ones((3, 3), np.uint8))
    lost, zoom = ((outline > 0.5) & motion.lost).view(np.uint8), len(outline) / len(small)
    for face in faces:
        cv2.circle(lost, np.rint(zoom * face.centre).astype(int).tolist(), round(zoom * face.size), (0,), cv2.FILLED)
    return cv2.countNonZero(lost) > _TORN * lost.size


def _speed_of(face: Face, motion: Motion, small: Image) -> float:
    """In face sizes a frame. A head that turns brings hair into view that no flow carries."""
    zoom = max(motion.frame) / max(small.shape)
    return float(np.linalg.norm(motion.back_at(zoom * face.points[[NOSE_TIP]])) / (zoom * face.size))


def _limbs(parsed: Bytes) -> Grey:
    """Where the parts network sees skin or hair, at a reduced size. The segmenters miss bare arms and bent heads."""
    figure, clothes, *_ = cv2.split(resized(parsed, size_within(size_of(parsed), _LIMBS_SIDE)))
    return cv2.multiply(figure, 255 - clothes, scale=1 / 255)
