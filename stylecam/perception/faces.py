"""Follows faces from frame to frame, steadied without lag."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import count, cycle

import numpy as np

from stylecam.arrays import Flow, Image, Size, sampled, size_of
from stylecam.models.face import EYES, INNER_MOUTH, LIPS, Face, FaceBox
from stylecam.models.networks import NETWORKS
from stylecam.perception.background_job import BackgroundJob
from stylecam.perception.flow import Motion
from stylecam.perception.sighting import Look, faces_seen, righted

MOST_FACES = 200  # a whole school year; each costs a run of the mesh network every few frames
_LOOK_EVERY, _LOOK_EVERY_ALONE = 27, 3  # frames between searches for new faces, with and without one in view
_LOOK_EVERY_CALM = 60  # while nothing has happened since the last search
_DELAY = 3  # frames, of a search while every face is in view
_UPRIGHT = (Look(far=True), Look(far=False))
_TURNED = (Look(True, 2), Look(True, 1), Look(True, 3), Look(False, 2))  # the near detector sees a face on its side
_TURN_EVERY = 5  # frames, at the least, between looks at one of those
_FILLING = 0.3  # of a picture's long side
_ARRIVAL, _DEPARTURE = 1 / 4, 1 / 8  # change of presence per frame
_JITTER = 0.016  # of the face's size: a landmark further than this from its forecast has really moved
_LEAST_GAIN = 0.12
_RESTLESS = [*EYES[0], *EYES[1], *INNER_MOUTH]
_UPPER, _LOWER = [EYES[0][4], EYES[1][4], LIPS[5]], [EYES[0][12], EYES[1][12], LIPS[15]]
_FORECASTS, _STARTLING = 2, 0.8  # the most frames without the network, and the surprise that they may add up to
_STILL_FORECASTS, _STILL = 5, 0.003  # the most while lips and lids move less than so many face sizes about the head
_STILL_DOUBT = 0.4
_SHUT, _LIDS_MOVED = 0.15, 0.04  # an eye's height over its width, and a change of that
_BLINK = 3  # frames for which lids are watched after either


@dataclass(frozen=True)
class Track:
    face: Face
    box: FaceBox
    seen: bool = True
    forecasts: int = 0  # frames through which the flow alone has brought it
    doubt: float = 0.0  # the surprise at its eyes and mouth, summed over those
    gesture: float = 0.0  # how far those have moved about the head meanwhile, in face sizes
    blinking: int = 0  # frames for which the network is still to be asked, since the flow cannot follow a lid


@dataclass(frozen=True)
class _Search:
    looks: list[Look]
    doubted: int | None  # whose way up is tested. The mesh keeps to a wrong one, as when a camera is turned over.


class View:
    """The networks' view of a frame, in its coordinates, through an `image` of it at any size."""

    def __init__(self, image: Image, frame: Size) -> None:
        self._image, self._zoom, self.side = image, max(size_of(image)) / max(frame), max(frame)

    def faces(self, look: Look, is_known: Callable[[float, float], bool]) -> Iterator[Face]:
        found = faces_seen(self._image, look, lambda x, y: is_known(x / self._zoom, y / self._zoom))
        return map(self._in_frame, found)

    def landmarks(self, box: FaceBox) -> Face | None:
        face = NETWORKS.find_landmarks(self._image, box.scaled(self._zoom))
        return face and self._in_frame(face)

    def righted(self, face: Face) -> Face | None:
        other = righted(self._image, face.scaled(self._zoom))
        return other and self._in_frame(other)

    def _in_frame(self, face: Face) -> Face:
        return face.scaled(1 / self._zoom) if self._zoom != 1 else face


class FaceTracker:
    """The flow forecasts each landmark and the network corrects it, so motion is not mistaken for jitter.

    In a `portrait`, a face that fills the picture is taken to leave no room for another at a different turn.
    """

    def __init__(self, *, portrait: bool = False) -> None:
        self._filling = _FILLING if portrait else math.inf
        self._tracks: list[Track] = []
        self._waited, self._waited_to_turn, self._is_calm = 0, 0.0, False
        self._turned, self._checks = cycle(_TURNED), count()
        self._scouting: BackgroundJob[bool] = BackgroundJob("faces", _DELAY)
        self._scouted: _Search

    def follow(self, image: Image, motion: Motion, patience: int = 1) -> list[Face]:
        """The faces in `image`, oldest first, placed on a frame of `motion`'s size.

        The networks run about `patience` times less often than is best.
        """
        view = View(image, motion.frame)
        moved = [] if motion.cut else [followed(track, view, motion, patience) for track in self._tracks]
        self._tracks = []
        for track in moved:
            if track.face.presence > 0 and not self._seen_at(*track.face.centre):
                self._tracks.append(track)
        self._waited += 1
        self._waited_to_turn += 1 / patience
        self._is_calm = self._is_calm and not motion.is_eventful
        is_alone = not (self._tracks and all(track.seen for track in self._tracks))
        interval = _LOOK_EVERY_ALONE if is_alone else _LOOK_EVERY_CALM if self._is_calm else _LOOK_EVERY
        if is_alone:
            self._scouting.forget()
        if self._scouting.answer(motion):
            self._look(view, self._scouted, presence=_ARRIVAL)
        elif motion.cut or self._waited >= patience * interval:
            search = self._next_search(cut=motion.cut, is_alone=is_alone)
            if is_alone:
                self._look(view, search, presence=1 if motion.cut else _ARRIVAL)
            else:
                self._scouted = search
                self._scouting.send(partial(_has_news, view, search, [track.face for track in self._tracks]))
        return [track.face for track in self._tracks]

    def _seen_at(self, x: float, y: float) -> bool:
        return any(track.seen and track.face.overlaps(x, y) for track in self._tracks)

    def _next_search(self, *, cut: bool, is_alone: bool) -> _Search:
        """At a cut, faces are sought at every turn. Later the turns are spread over the searches."""
        self._waited, self._is_calm = 0, not cut
        looks = [*_UPRIGHT, *_TURNED] if cut else [*_UPRIGHT]
        if not cut and self._waited_to_turn >= _TURN_EVERY:
            self._waited_to_turn = 0
            looks.append(next(self._turned))
        return _Search(looks, None if is_alone else next(self._checks))

    def _look(self, view: View, search: _Search, presence: float) -> None:
        if search.doubted is not None:
            index = search.doubted % len(self._tracks)
            if face := view.righted(self._tracks[index].face):
                self._tracks[index] = Track(Face(face.points, self._tracks[index].face.presence), face.box)
        for look in search.looks:
            if look.turns and any(track.face.size > self._filling * view.side for track in self._tracks):
                return
            if look.far or not any(track.seen for track in self._tracks):  # the near one adds faces that fill the frame
                for face in view.faces(look, self._seen_at):
                    self._admit(face, presence)

    def _admit(self, face: Face, presence: float) -> None:
        for index, track in enumerate(self._tracks):
            if face.overlaps(*track.face.centre):
                self._tracks[index] = Track(Face(face.points, max(presence, track.face.presence)), face.box)
                return
        if len(self._tracks) < MOST_FACES:
            self._tracks.append(Track(Face(face.points, presence), face.box))


def _has_news(view: View, search: _Search, faces: list[Face]) -> bool:
    """Whether a `search` would change anything, while all these `faces` are in view."""
    if search.doubted is not None and view.righted(faces[search.doubted % len(faces)]):
        return True

    def is_known(x: float, y: float) -> bool:
        return any(face.overlaps(x, y) for face in faces)

    return any(any(view.faces(look, is_known)) for look in search.looks if look.far)


def _surprise_on(face: Face, motion: Motion) -> float:
    """0..1: how far the flow fails to account for what the eyes and mouth have done."""
    places = (face.points[None, _RESTLESS] + 0.5) * np.divide(size_of(motion.surprise), motion.frame) - 0.5
    doubt = np.maximum(motion.surprise, 1 - motion.reliability)
    return float(sampled(doubt, places.astype(np.float32)).max())


def _gesture(drift: Flow) -> float:
    """The most by which two landmarks that face each other across an eye or the mouth have drifted apart."""
    return float(np.abs(drift[_UPPER] - drift[_LOWER]).max())


def followed(track: Track, view: View, motion: Motion, patience: int) -> Track:
    """`track`, a frame later."""
    before = track.face
    drift = -motion.back_at(before.points - motion.back_at(before.points))
    x, y = drift.mean(axis=0)
    box = FaceBox(track.box.x + float(x), track.box.y + float(y), track.box.side, track.box.angle)
    doubt = track.doubt + _surprise_on(before, motion)
    settled = track.seen and before.presence == 1 and not track.blinking
    gesture = track.gesture + _gesture(drift) / before.size
    most = _STILL_FORECASTS if gesture < _STILL and doubt < _STILL_DOUBT else _FORECASTS
    if settled and track.forecasts < most + patience - 1 and doubt < patience * _STARTLING:
        return Track(Face(before.points + drift), box, forecasts=track.forecasts + 1, doubt=doubt, gesture=gesture)
    found = view.landmarks(box)
    if found is None:
        return Track(Face(before.points + np.array([x, y], np.float32), before.presence - _DEPARTURE), box, seen=False)
    forecast = before.points + drift
    surprise = found.points - forecast
    gain = np.minimum(1, _LEAST_GAIN + np.sum(surprise**2, axis=1, keepdims=True) / (_JITTER * found.size) ** 2)
    face = Face(forecast + gain * surprise, min(1, before.presence + _ARRIVAL))
    stirred = abs(face.eye_opening - before.eye_opening) > _LIDS_MOVED or face.eye_opening < _SHUT
    blinking = _BLINK if stirred else max(0, track.blinking - 1)
    return Track(face, found.box, blinking=blinking)
