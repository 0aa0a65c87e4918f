"""Follows faces from frame to frame, steadied without lag."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from stylecam.arrays import Image, Size, sampled, size_of
from stylecam.models.face import EYES, INNER_MOUTH, Face, FaceBox
from stylecam.models.networks import NETWORKS
from stylecam.perception.flow import Motion

_MOST_FACES = 8
_LOOK_EVERY, _LOOK_EVERY_ALONE = 30, 3  # frames between searches for new faces, with and without one in view
_LEAST_SCORE = 0.5
_ARRIVAL, _DEPARTURE = 1 / 4, 1 / 8  # change of presence per frame
_JITTER = 0.016  # of the face's size: a landmark further than this from its forecast has really moved
_LEAST_GAIN = 0.12
_RESTLESS = [*EYES[0], *EYES[1], *INNER_MOUTH]
_FORECASTS, _STARTLING = 2, 0.8  # the most frames without the network, and the surprise that they may add up to


@dataclass(frozen=True)
class _Track:
    face: Face
    box: FaceBox
    seen: bool = True
    forecasts: int = 0  # frames through which the flow alone has brought it
    doubt: float = 0.0  # the surprise at its eyes and mouth, summed over those


class _View:
    """The networks' view of a frame, in its coordinates, through an `image` of it at any size."""

    def __init__(self, image: Image, frame: Size) -> None:
        self._image, self._zoom = image, max(size_of(image)) / max(frame)

    def faces(self, *, far: bool) -> list[tuple[float, FaceBox]]:
        return [(score, _scaled(box, 1 / self._zoom)) for score, box in NETWORKS.detect_faces(self._image, far=far)]

    def landmarks(self, box: FaceBox) -> Face | None:
        face = NETWORKS.find_landmarks(self._image, _scaled(box, self._zoom))
        return face.scaled(1 / self._zoom) if face and self._zoom != 1 else face


def _scaled(box: FaceBox, factor: float) -> FaceBox:
    return FaceBox(box.x * factor, box.y * factor, box.side * factor, box.angle)


class FaceTracker:
    """The flow forecasts each landmark and the network corrects it, so motion is not mistaken for jitter."""

    def __init__(self) -> None:
        self._tracks: list[_Track] = []
        self._waited = 0

    def follow(self, image: Image, motion: Motion, patience: int = 1) -> list[Face]:
        """The faces in `image`, oldest first, placed on a frame of `motion`'s size.

        The networks run about `patience` times less often than is best.
        """
        view = _View(image, motion.frame)
        followed = [] if motion.cut else [_followed(track, view, motion, patience) for track in self._tracks]
        self._tracks = []
        for track in followed:
            if track.face.presence > 0 and not self._seen_at(*track.face.centre):
                self._tracks.append(track)
        self._waited += 1
        interval = _LOOK_EVERY if self._tracks and all(track.seen for track in self._tracks) else _LOOK_EVERY_ALONE
        if motion.cut or self._waited >= patience * interval:
            self._look(view, presence=1 if motion.cut else _ARRIVAL)
        return [track.face for track in self._tracks]

    def _seen_at(self, x: float, y: float) -> bool:
        return any(track.seen and track.face.overlaps(x, y) for track in self._tracks)

    def _look(self, view: _View, presence: float) -> None:
        self._waited = 0
        for far in (True, False):
            for score, box in view.faces(far=far):
                if score < _LEAST_SCORE or self._seen_at(box.x, box.y):
                    continue
                rough = view.landmarks(box)
                if rough and (face := view.landmarks(rough.box)) and not self._seen_at(*face.centre):
                    self._admit(face, presence)
            if any(track.seen for track in self._tracks):
                return  # the near detector only adds faces that fill the frame

    def _admit(self, face: Face, presence: float) -> None:
        for index, track in enumerate(self._tracks):
            if face.overlaps(*track.face.centre):
                self._tracks[index] = _Track(Face(face.points, max(presence, track.face.presence)), face.box)
                return
        if len(self._tracks) < _MOST_FACES:
            self._tracks.append(_Track(Face(face.points, presence), face.box))


def _surprise_on(face: Face, motion: Motion) -> float:
    """0..1: how far the flow fails to account for what the eyes and mouth have done."""
    places = (face.points[None, _RESTLESS] + 0.5) * np.divide(size_of(motion.surprise), motion.frame) - 0.5
    doubt = np.maximum(motion.surprise, 1 - motion.reliability)
    return float(sampled(doubt, places.astype(np.float32)).max())


def _followed(track: _Track, view: _View, motion: Motion, patience: int) -> _Track:
    before = track.face
    drift = -motion.back_at(before.points - motion.back_at(before.points))
    x, y = drift.mean(axis=0)
    box = FaceBox(track.box.x + float(x), track.box.y + float(y), track.box.side, track.box.angle)
    doubt = track.doubt + _surprise_on(before, motion)
    settled = track.seen and before.presence == 1
    if settled and track.forecasts < _FORECASTS + patience - 1 and doubt < patience * _STARTLING:
        return _Track(Face(before.points + drift), box, forecasts=track.forecasts + 1, doubt=doubt)
    found = view.landmarks(box)
    if found is None:
        return _Track(Face(before.points + np.array([x, y], np.float32), before.presence - _DEPARTURE), box, seen=False)
    forecast = before.points + drift
    surprise = found.points - forecast
    gain = np.minimum(1, _LEAST_GAIN + np.sum(surprise**2, axis=1, keepdims=True) / (_JITTER * found.size) ** 2)
    return _Track(Face(forecast + gain * surprise, min(1, before.presence + _ARRIVAL)), found.box)
