"""Finds the person in a painting, where networks trained on photographs need coaxing."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import cv2
import numpy as np

from stylecam.arrays import Grey, Image, resized, size_of, size_within
from stylecam.errors import StylecamError
from stylecam.models.face import Face
from stylecam.models.networks import NETWORKS
from stylecam.style.corrections import Corrections
from stylecam.style.figure import find_figure
from stylecam.style.marking import find_marks
from stylecam.style.marks import Mark
from stylecam.style.named_points import bent_through, usual_face

_VIEW_SIDES = (72, 96, 128, 192, 320, 640)  # shrinking a painting hides the brushwork that confuses the detectors
_FACE_SIDES = (40, 56, 80, 120, 180)
_SMALLEST_FACE = 0.07  # of the painting's long side; anything smaller is a figure in a landscape
_LEAST_SUPPORT = 2.5  # summed detection scores: a few lucky views of a swirl do not reach it
MASK_SIDE = 320
_SAME_FACE = 0.4  # the log of the ratio of sizes within which a marked face is the one that was found


@dataclass(frozen=True, eq=False)
class Sitter:
    face: Face
    found: Grey  # a `Mark` for each pixel, at a reduced size
    parts: Grey | None = None  # of the same size: the `Mark` that the user made at each pixel, or UNMARKED

    @property
    def marks(self) -> Grey:
        """What the user marked, and elsewhere what was found. What lends no paint stays the part that it was."""
        return self.found if self.parts is None else np.where(self.parts < Mark.NO_PAINT, self.parts, self.found)


def corrected_sitter(painting: Image, found: Sitter | None, corrections: Corrections) -> Sitter | None:
    """The sitter as the user describes them, with what the networks `found` filling in the rest."""
    if not corrections.portrait:
        return None
    if corrections.landmarks:
        goals = {name: share * size_of(painting) - 0.5 for name, share in corrections.landmarks.items()}
        face = bent_through(usual_face(), goals)
        if found and face.overlaps(*found.face.centre) and abs(math.log(face.size / found.face.size)) < _SAME_FACE:
            face = bent_through(found.face, goals)  # it knows how far the eyes and the mouth are open
        found = _sitter_with(painting, face)
    if corrections.parts is None:
        return found
    if found is None and not corrections.marks_figure:
        return None
    if found is None:
        raise StylecamError(f'{corrections.files[0]}: no face was found in the painting, so its mask needs "landmarks"')
    return replace(found, parts=corrections.marks_at(size_of(found.found)))


def find_sitter(painting: Image) -> Sitter | None:
    face = _find_face(painting)
    return None if face is None else _sitter_with(painting, face)


def _find_face(painting: Image) -> Face | None:
    """The face that most views of the painting agree on."""
    sightings = [found for side in _VIEW_SIDES for found in _sightings(painting, side)]
    sightings = [(score, face) for score, face in sightings if face.size >= _SMALLEST_FACE * max(painting.shape)]
    groups = [[(score, other) for score, other in sightings if face.overlaps(*other.centre)] for _, face in sightings]
    groups = [group for group in groups if sum(score for score, _ in group) >= _LEAST_SUPPORT]
    if not groups:
        return None
    best = max(groups, key=lambda group: sum(score * face.size for score, face in group))
    return _refined(painting, _median([face for _, face in best]))


def _sightings(painting: Image, side: int) -> list[tuple[float, Face]]:
    view = resized(painting, size_within(size_of(painting), side))
    factor = np.divide(size_of(painting), size_of(view))
    grey = cv2.cvtColor(cv2.equalizeHist(cv2.cvtColor(view, cv2.COLOR_RGB2GRAY)), cv2.COLOR_GRAY2RGB)
    return [
        (score, face.scaled(factor))
        for picture in (view, grey)
        for far in (False, True)
        for score, box in NETWORKS.detect_faces(picture, far=far)
        if (face := NETWORKS.find_landmarks(picture, box))
    ]


def _refined(painting: Image, face: Face) -> Face:
    """Landmarks from a well-centred box, at several degrees of blur."""
    for _ in range(2):
        found = [face]
        for side in _FACE_SIDES:
            view = resized(painting, size_within(size_of(painting), max(painting.shape) * min(1, side / face.size)))
            factor = np.divide(size_of(view), size_of(painting))
            if seen := NETWORKS.find_landmarks(view, face.scaled(factor).box):
                found.append(seen.scaled(1 / factor))
        face = _median(found)
    return face


def _median(faces: list[Face]) -> Face:
    return Face(np.median([face.points for face in faces], axis=0).astype(np.float32))


def _sitter_with(painting: Image, face: Face) -> Sitter:
    view = resized(painting, size_within(size_of(painting), MASK_SIDE))
    figure = find_figure(view, face.scaled(np.divide(size_of(view), size_of(painting))))
    return Sitter(face, find_marks(painting, face, figure))
