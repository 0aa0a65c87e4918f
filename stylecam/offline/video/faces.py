"""Holds a keyframe's paint to its faces by their landmarks.

The flow alone loses a cheek within a second of talk, and cannot follow a lid at all. So the field is drawn towards
where painting over would put it. The flow still gives the motion from frame to frame, which keeps that steady.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import astuple, dataclass, replace

import cv2
import numpy as np

from stylecam.arrays import Flow, Mask, Plane, Size, blurred, ramp, resized, size_of
from stylecam.methods.paint_over.features import features_in
from stylecam.methods.paint_over.grid import Grid
from stylecam.methods.paint_over.heads import Match, Pose, pose_of
from stylecam.methods.paint_over.masks import as_share
from stylecam.models.face import Face, FaceBox
from stylecam.offline.video import field
from stylecam.offline.video.keyframe import Keyframe
from stylecam.perception.faces import Track, View, followed
from stylecam.perception.flow import Motion, spread
from stylecam.perception.sighting import Look
from stylecam.perception.steps import State, Step
from stylecam.perception.trace import SURE, Trace

_GAIN = 0.2  # the share of the way to the landmarks that the field goes in each frame
_WORSE = 4, 0.5  # levels by which they fit worse than the flow: for none of that, and for all
_FAR, _ASTRAY = 0.015, 0.07  # face sizes from them: where it begins to go further, and where it is put back at once
_COVERED, _CLEAR = 32, 24  # levels of broad mismatch: something has come before a face, and has gone again
_ON_FACE = 0.9  # of a pose's hold
_BROAD = 0.05  # face sizes
_DRAWN = 0.08  # face sizes around a face that are drawn along with it
_LOOK_EVERY, _RETURNS_WITHIN = 4, 1.5  # frames, for a face that is lost; and face sizes from where the flow has it


@dataclass(frozen=True, eq=False)
class Held:
    matches: list[Match]  # in the pixels of the step's guide
    offsets: Flow
    skin: Mask  # at the flow's size: where the landmarks hold
    regained: Mask  # and where they have just put back the face's own paint


class Faces:
    """Those of a keyframe, through one pass."""

    def __init__(self, keyframe: Keyframe) -> None:
        self._painted = keyframe.faces
        self._tracks = [Track(face, face.box) for face in keyframe.faces]

    def follow(self, step: Step, trace: Trace, offsets: Flow, mismatch_of: Callable[[Flow], Plane]) -> Held | None:
        """`offsets` are the field as the flow has carried it. None if no face is in view."""
        if not self._tracks:
            return None
        frame = size_of(step.guide)
        back = cv2.transform(trace.back, np.diag(np.divide(frame, trace.frame)))
        view, motion = View(step.image, frame), Motion(frame, back, SURE, SURE, SURE)  # surprised, so it always looks
        self._tracks = [followed(track, view, motion, 1) for track in self._tracks]
        self._tracks = [replace(each, face=Face(each.face.points, max(0, each.face.presence))) for each in self._tracks]
        if step.index % _LOOK_EVERY == 0 and not all(track.seen for track in self._tracks):
            self._look_again(view)
        pairs = zip(self._tracks, self._painted, strict=True)
        matches = [Match(track.face, painted) for track, painted in pairs if track.face.presence]
        return _held(matches, frame, offsets, mismatch_of) if matches else None

    def state(self) -> State:
        numbers = [(*astuple(track.box), track.face.presence) for track in self._tracks]
        return {"landmarks": np.array([track.face.points for track in self._tracks]), "boxes": np.array(numbers)}

    def resume(self, state: State) -> None:
        pairs = zip(state["landmarks"], state["boxes"].tolist(), strict=True)
        self._tracks = [Track(Face(points, presence), FaceBox(*box)) for points, (*box, presence) in pairs]

    def _look_again(self, view: View) -> None:
        def is_known(x: float, y: float) -> bool:
            return any(track.seen and track.face.overlaps(x, y) for track in self._tracks)

        for face in view.faces(Look(far=True), is_known):
            gaps = [np.inf if each.seen else np.hypot(*each.face.centre - face.centre) for each in self._tracks]
            if min(gaps) < _RETURNS_WITHIN * face.size:
                nearest = int(np.argmin(gaps))
                self._tracks[nearest] = Track(Face(face.points, self._tracks[nearest].face.presence), face.box)


def _held(matches: list[Match], frame: Size, offsets: Flow, mismatch_of: Callable[[Flow], Plane]) -> Held:
    size = size_of(offsets)
    small = [Match(*(face.scaled(np.divide(size, frame)) for face in match)) for match in matches]
    grid, face_size = Grid(size, size), max(match.face.size for match in small)
    pose, features = pose_of(small, grid), as_share(features_in(small, grid))
    exact, hold = cv2.resize(pose.exact, size), cv2.resize(pose.hold * (1 - pose.hidden), size)
    mismatch = mismatch_of(cv2.copyTo(exact, (hold > 0.5).view(np.uint8), offsets.copy()))
    far = ramp(cv2.magnitude(*cv2.split(exact - offsets)) / face_size, _FAR, _ASTRAY)
    broad = _broadly(mismatch, pose.hold * (1 - resized(features, grid.coarse)), _BROAD * face_size, size)
    skin = (hold > _ON_FACE) & (broad < np.where(far == 1, _CLEAR, _COVERED))
    trust = cv2.resize(ramp(blurred(resized(mismatch - mismatch_of(offsets), grid.coarse), 1.5), *_WORSE), size)
    offsets = offsets + _drawn_along(pose, (exact - offsets) * trust[..., None], skin & (far < 1), face_size)
    gain = np.maximum(np.maximum(_GAIN * trust, far) * ramp(hold, _ON_FACE, 1), np.maximum(features, far == 1)) * skin
    offsets += cv2.merge([gain, gain]) * (exact - offsets)
    skin, regained = (field.nearest(each.view(np.uint8), size_of(mismatch)) > 0 for each in (skin, skin & (far == 1)))
    return Held(matches, offsets, skin, regained)


def _broadly(mismatch: Plane, counted: Plane, reach: float, size: Size) -> Plane:
    """Its mean nearby, at `size`, in whose pixels `reach` is. A wrinkle is thin, and a hand is not."""
    counted, sigma = counted + np.float32(1e-3), reach * counted.shape[1] / size[0]
    return cv2.resize(blurred(resized(mismatch, size_of(counted)) * counted, sigma) / blurred(counted, sigma), size)


def _drawn_along(pose: Pose, miss: Flow, known: Mask, face_size: float) -> Flow:
    """Some of the broad part of `miss`, continued past the face, or the field would tear along its outline."""
    coarse = size_of(pose.hold)
    weights = cv2.erode(resized(known.astype(np.float32), coarse), None)
    around = _GAIN * np.minimum(2 * blurred(weights, _DRAWN * face_size / 2), 1)
    broad = blurred(spread(field.nearest(miss, coarse), weights, 0.1), 1.5)
    return cv2.resize(cv2.merge([around, around]) * broad, size_of(miss))
