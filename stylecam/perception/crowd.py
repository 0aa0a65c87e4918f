"""The small faces and figures of a group, which the networks miss when they are shown the whole frame.

Finding them takes many runs of the networks, so it is done only for the frames of which it is asked.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import chain
from typing import NamedTuple

import cv2
import numpy as np

from stylecam.arrays import LEVELS, Bytes, Floats, Image, Ints, Shares, X, Y, ramp, resized, size_of, size_within
from stylecam.models.face import Face
from stylecam.perception.faces import MOST_FACES, Track, View, followed
from stylecam.perception.flow import Motion
from stylecam.perception.outlines import corners_around
from stylecam.perception.parsing import FIGURE, on_faces, parse, part_shares
from stylecam.perception.sighting import proven_face
from stylecam.perception.sweep import Sweep
from stylecam.perception.tiles import Tile, boxes_in

_BODY = np.array([[-2.5, -1.5], [2.5, 9.5]])  # the corners of someone standing, in face sizes from the face's middle
_PARSED_SIDE, _SHARES_SIDE = 320, 640  # pixels, of one figure and of the frame
_FRESH = 4  # frames for which a figure is not renewed
_DECISIVE = (255 * ramp(LEVELS, 60, 160)).astype(np.uint8)


class Moment(NamedTuple):
    """One frame of a stream, at its working size, with the faces that were found in the whole of it."""

    shot: int
    number: int
    image: Image
    motion: Motion
    faces: Sequence[Face]
    patience: int


@dataclass(frozen=True, eq=False)
class _Figure:
    face: Face
    found_in: int  # a frame's number
    parsed: Bytes
    corners: Floats  # of that, in pixels from the face's middle


class Crowd:
    """Ask it from one thread, and about frames in their order. Some may be left out, and some asked about again."""

    def __init__(self) -> None:
        self._shot = self._number = -1
        self._tracks: list[Track] = []
        self._figures: list[_Figure] = []
        self._sweep: Sweep

    def faces(self, moment: Moment) -> list[Face]:
        """Those beside the moment's own."""
        if moment.number != self._number:
            if moment.shot != self._shot:
                self._tracks, self._figures, self._sweep = [], [], Sweep(moment.image)
                tiles = self._sweep.tiles
            else:
                self._follow(moment)
                tiles = self._sweep.due(moment.image, moment.patience)
            self._search(moment, tiles)
            self._shot, self._number = moment.shot, moment.number
        return [track.face for track in self._tracks]

    def figures(self, moment: Moment, faces: Iterable[Face]) -> Shares:
        """The parts of the people around `faces`, reduced. Each moves with its face, and one a frame is renewed."""
        figures = [self._figure_of(face, moment) for face in faces]
        oldest = min(figures, key=lambda figure: figure.found_in, default=None)
        if oldest and moment.number - oldest.found_in >= _FRESH * moment.patience:
            figures[figures.index(oldest)] = _outlined(oldest.face, moment)
        size = size_within(size_of(moment.image), _SHARES_SIDE)
        self._figures, zoom = figures, np.divide(size, size_of(moment.image))
        split, person = np.zeros((*size[::-1], 3), np.uint8), np.zeros(size[::-1], np.uint8)
        for figure in figures:
            low, high = np.rint((figure.face.centre + figure.corners) * zoom).astype(int)
            start, end = np.clip([low, high], 0, size)
            if (end > start).all():
                box, own = _box(start, end), cv2.resize(figure.parsed, high - low)[_box(start - low, end - low)]
                np.copyto(split[box], own[..., FIGURE + 1 :], where=(own[..., FIGURE] > person[box])[..., None])
                np.maximum(person[box], own[..., FIGURE], out=person[box])
        return part_shares(cv2.LUT(person, _DECISIVE), cv2.split(split))

    def _follow(self, moment: Moment) -> None:
        view = View(moment.image, moment.motion.frame)
        earlier, self._tracks = self._tracks, []
        for track in (followed(each, view, moment.motion, moment.patience) for each in earlier):
            if track.face.presence > 0 and not self._is_known(moment, *track.face.centre):
                self._tracks.append(track)

    def _search(self, moment: Moment, tiles: Iterable[Tile]) -> None:
        for box in (box for tile in tiles for box in boxes_in(moment.image, tile)):
            if len(moment.faces) + len(self._tracks) >= MOST_FACES:
                return
            face = None if self._is_known(moment, box.x, box.y) else proven_face(moment.image, box)
            if face and not self._is_known(moment, *face.centre):
                self._tracks.append(Track(face, face.box))

    def _is_known(self, moment: Moment, x: float, y: float) -> bool:
        """A face that is fading in or out among the moment's own is followed here too, so that it stays covered."""
        faces = chain(moment.faces, (track.face for track in self._tracks if track.seen))
        return any(face.presence == 1 and face.overlaps(x, y) for face in faces)

    def _figure_of(self, face: Face, moment: Moment) -> _Figure:
        earlier = next((each for each in self._figures if each.face.overlaps(*face.centre)), None)
        return replace(earlier, face=face) if earlier else _outlined(face, moment)


def _outlined(face: Face, moment: Moment) -> _Figure:
    size = np.array(size_of(moment.image))
    low, high = corners_around(face, _BODY)
    low = np.clip(low, 0, size - 1).astype(int)
    high = np.clip(high, low + 1, size).astype(int)
    part, own = moment.image[_box(low, high)], face.moved(*-low)
    small = resized(part, size_within(size_of(part), min(max(size_of(part)), _PARSED_SIDE)))
    own = own.scaled(np.divide(size_of(small), size_of(part)))
    parsed = parse(small, np.full(small.shape[:2], 255, np.uint8), [own], face.turns)
    parsed[on_faces([own], size_of(small)) > 0, FIGURE] = 255
    return _Figure(face, moment.number, parsed, np.array([low, high]) - face.centre)


def _box(low: Ints, high: Ints) -> Tile:
    return np.s_[low[Y] : high[Y], low[X] : high[X]]
