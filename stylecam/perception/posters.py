"""Tells a picture on the wall from a person, and takes it out of what the segmenters see. They would give it a body."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import cv2
import numpy as np

from stylecam.arrays import Floats, Grey, Image, Places, size_of
from stylecam.models.face import Face
from stylecam.perception.blobs import disc, share_of, widened
from stylecam.perception.flow import Motion
from stylecam.perception.picture_frames import Edges

_LARGEST_FACE = 0.35  # of the frame's shorter side
_LARGEST = 0.4  # the share of the frame that a picture may fill
_MOULDING = 0.96  # the most of a frame's area that its inner edge encloses
_MOST_FACES = 12  # more are a crowd
_DOUBT_EVERY = 90  # frames between looks at faces in company, since the sitter may have hidden a frame
_SLIDE = 3  # pixels by which a picture is sought around where the flow took it
_SAME = 20  # levels
_GONE = 0.35  # the share of a picture that must be in view, or it is forgotten
_STIRRED = 0.1  # face sizes by which a face may seem to move within its picture
_RIM = 2  # pixels around a picture that are taken out with it


@dataclass
class _Poster:
    corner: Floats  # x, y of `patch` in the frame
    patch: Image
    mask: Grey
    wall: tuple[float, ...]  # the colour around it
    faces: list[Face]  # in the patch's pixels
    shown: Grey  # the part of it that nothing hides

    @property
    def box(self) -> tuple[slice, slice]:
        (left, top), (width, height) = np.rint(self.corner).astype(int), size_of(self.patch)
        return np.s_[top : top + height, left : left + width]

    def own(self, face: Face) -> Face | None:
        """The face that it had where `face` is."""
        return next((each for each in self.faces if each.overlaps(*(face.centre - self.corner))), None)


class PosterTracker:
    """A face is a picture's if four straight edges close around it, and it stays still within them.

    With nobody else in the shot it must have a moulding as well, since a portrait between bars is of a person.
    """

    def __init__(self) -> None:
        self._start()

    def _start(self) -> None:
        self._posters: list[_Poster] = []
        self._judged: list[Face] = []  # those taken for people in the last frame
        self._alive: list[Face] = []  # those of them that have moved within a frame
        self._waited = 0

    def follow(self, small: Image, faces: Sequence[Face], motion: Motion) -> tuple[Image, list[Face]]:
        """The reduced frame without its pictures, and those of `faces` that are people's."""
        if motion.cut:
            self._start()
        elif not self._posters and len(faces) == len(self._judged) == 1 and faces[0].presence == 1 and not self._alive:
            self._waited = 0
            return small, list(faces)  # the same one still, since a new face fades in
        reduced = [face.scaled(np.divide(size_of(small), motion.frame)) for face in faces]
        self._alive = [face for face in reduced if _is_among(face, self._alive)]
        self._posters = [
            each for each in self._posters if _followed(each, small, motion) and self._is_still(each, reduced)
        ]
        self._waited += 1
        people = self._people(reduced)
        is_new = not all(_is_among(face, self._judged) for face in people)
        if is_new or (len(people) > 1 and self._waited >= _DOUBT_EVERY):
            self._waited = 0
            self._judge(small, people)
            people = self._people(reduced)
        self._judged = people
        view = small.copy() if self._posters else small
        for poster in self._posters:
            view[poster.box][poster.shown > 0] = poster.wall
        return view, [face for face, own in zip(faces, reduced, strict=True) if own in people]

    def _people(self, faces: Sequence[Face]) -> list[Face]:
        return [face for face in faces if not any(poster.own(face) for poster in self._posters)]

    def _is_still(self, poster: _Poster, faces: Sequence[Face]) -> bool:
        """Somebody in a mirror, a hatch or a screen moves."""
        for face in faces:
            own = poster.own(face)
            if (
                own
                and face.presence == 1
                and np.hypot(*(face.points - poster.corner - own.points).T).mean() > max(2, _STIRRED * own.size)
            ):
                self._alive.append(face)
                return False
        return True

    def _judge(self, small: Image, faces: Sequence[Face]) -> None:
        doubted = [
            each for each in faces if each.size < _LARGEST_FACE * min(size_of(small)) and each not in self._alive
        ]
        if not doubted or len(faces) > _MOST_FACES:
            return
        edges, largest = Edges(cv2.cvtColor(small, cv2.COLOR_RGB2GRAY)), _LARGEST * np.prod(size_of(small))
        framed = {
            face: [each for each in edges.frames_around(face) if cv2.contourArea(each) < largest] for face in doubted
        }
        framed = {face: frames for face, frames in framed.items() if frames}
        has_company = len(framed) < len(faces)
        for face, frames in framed.items():
            has_moulding = cv2.contourArea(frames[-1]) < _MOULDING * cv2.contourArea(frames[0])
            if (has_company or has_moulding) and self._people([face]):
                self._posters.append(_poster(small, frames[0], faces))


def _is_among(face: Face, others: Sequence[Face]) -> bool:
    return any(other.overlaps(*face.centre) for other in others)


def _poster(small: Image, corners: Places, faces: Sequence[Face]) -> _Poster:
    mask = cv2.fillConvexPoly(np.zeros(small.shape[:2], np.uint8), np.rint(corners).astype(np.int32), (255,))
    mask = widened(mask, _RIM)
    left, top, width, height = cv2.boundingRect(mask)
    box, wall = np.s_[top : top + height, left : left + width], np.median(small[widened(mask, 3) > mask], axis=0)
    inside = [
        face.moved(-left, -top) for face in faces if cv2.pointPolygonTest(corners, face.centre.tolist(), False) > 0
    ]
    return _Poster(np.array([left, top], float), small[box].copy(), mask[box], tuple(wall), inside, mask[box])


def _followed(poster: _Poster, small: Image, motion: Motion) -> bool:
    """Move it to where it now is, and return whether it is still there."""
    size, zoom = np.array(size_of(poster.patch)), np.divide(motion.frame, size_of(small))
    drift = motion.back_at((poster.corner + size / 2)[None] * zoom)[0] / zoom
    low = np.clip(np.rint(poster.corner - drift) - _SLIDE, 0, size_of(small) - size).astype(int)
    right, bottom = low + size + 2 * _SLIDE
    places = [np.rint(poster.corner)]
    if share_of(poster.mask, _matching(poster, small)) < 0.95:
        misfit = cv2.matchTemplate(small[low[1] : bottom, low[0] : right], poster.patch, cv2.TM_SQDIFF)
        places.append(low + np.array(cv2.minMaxLoc(misfit)[2], float))
    best = -1
    for poster.corner in places:
        if (count := cv2.countNonZero(shown := _matching(poster, small))) > best:
            best, corner, poster.shown = count, poster.corner, shown
    poster.corner = corner
    return share_of(poster.mask, poster.shown) > _GONE


def _matching(poster: _Poster, small: Image) -> Grey:
    now, was = small[poster.box], poster.patch
    beyond = cv2.max(cv2.subtract(cv2.erode(was, disc(1)), now), cv2.subtract(now, cv2.dilate(was, disc(1))))
    hidden = cv2.morphologyEx(~cv2.inRange(beyond, (0, 0, 0), (_SAME,) * 3), cv2.MORPH_OPEN, disc(1))
    return poster.mask & ~cv2.morphologyEx(hidden, cv2.MORPH_CLOSE, disc(4))
