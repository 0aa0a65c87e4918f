"""Finds the person in a painting, where networks trained on photographs need coaxing."""

from __future__ import annotations

import math
from dataclasses import dataclass

import cv2
import numpy as np

from stylecam.arrays import Grey, Image, Mask, Plane, blurred, pixel_grid, resized, size_of, size_within
from stylecam.errors import StylecamError
from stylecam.models.face import CHIN, FOREHEAD, OVAL, Face
from stylecam.models.networks import NETWORKS
from stylecam.perception.parts import UNMARKED, Part
from stylecam.style.corrections import Corrections
from stylecam.style.named_points import bent_through, usual_face

_VIEW_SIDES = (72, 96, 128, 192, 320, 640)  # shrinking a painting hides the brushwork that confuses the detectors
_FACE_SIDES = (40, 56, 80, 120, 180)
_SMALLEST_FACE = 0.07  # of the painting's long side; anything smaller is a figure in a landscape
_LEAST_SUPPORT = 2.5  # summed detection scores: a few lucky views of a swirl do not reach it
MASK_SIDE = 320


@dataclass(frozen=True, eq=False)
class Sitter:
    face: Face
    figure: Grey  # uint8, 255 on the person, at a reduced size
    parts: Grey | None = None  # of the same size: the `Part` that the user marked at each pixel, or UNMARKED


def corrected_sitter(painting: Image, found: Sitter | None, corrections: Corrections) -> Sitter | None:
    """The sitter as the user describes them, with what the networks `found` filling in the rest."""
    if not corrections.portrait:
        return None
    if corrections.landmarks:
        goals = {name: share * size_of(painting) - 0.5 for name, share in corrections.landmarks.items()}
        face = bent_through(usual_face(), goals)
        if found and face.overlaps(*found.face.centre) and abs(math.log(face.size / found.face.size)) < 0.4:
            face = bent_through(found.face, goals)  # it knows how far the eyes and the mouth are open
        found = Sitter(face, _find_figure(painting, face))
    if corrections.parts is None:
        return found
    if found is None:
        raise StylecamError(f'{corrections.files[0]}: no face was found in the painting, so its mask needs "landmarks"')
    parts = cv2.resize(corrections.parts, size_of(found.figure), interpolation=cv2.INTER_NEAREST_EXACT)
    figure = np.where(parts == UNMARKED, found.figure, (parts != Part.BACKGROUND) * np.uint8(255))
    return Sitter(found.face, figure, parts)


def find_sitter(painting: Image) -> Sitter | None:
    face = _find_face(painting)
    return None if face is None else Sitter(face, _find_figure(painting, face))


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


def _find_figure(painting: Image, face: Face) -> Grey:
    """The segmenter's opinion and the shape of a bust, settled along the painting's own edges by GrabCut."""
    view = resized(painting, size_within(size_of(painting), MASK_SIDE))
    face = face.scaled(np.divide(size_of(view), size_of(painting)))
    softened = cv2.medianBlur(view, 5)
    grey = cv2.cvtColor(cv2.cvtColor(softened, cv2.COLOR_RGB2GRAY), cv2.COLOR_GRAY2RGB)
    views = [view, softened, grey, blurred(view, 2.5)]
    opinions = [NETWORKS.segment_person(picture) for picture in views]
    opinions += [NETWORKS.segment_person(cv2.flip(picture, 1))[:, ::-1] for picture in views]
    belief = 0.75 / 255 * np.sort(opinions, axis=0)[-4:].mean(axis=0) + 0.25 * _bust(face, view)

    labels = np.where(belief > 0.4, cv2.GC_PR_FGD, cv2.GC_PR_BGD).astype(np.uint8)
    labels[_core(belief > 0.65)] = cv2.GC_FGD
    labels[_core(belief < 0.03)] = cv2.GC_BGD
    crown = face.points[FOREHEAD] + 0.12 * (face.points[FOREHEAD] - face.points[CHIN])
    cv2.circle(labels, np.rint(crown).astype(int).tolist(), round(0.1 * face.size), (cv2.GC_FGD,), cv2.FILLED)
    cv2.fillPoly(labels, [np.rint(face.points[OVAL]).astype(np.int32)], (cv2.GC_FGD,))
    if min(np.count_nonzero(labels & 1), np.count_nonzero(~labels & 1)) > 50:  # GrabCut needs samples of both
        cv2.setRNGSeed(0)
        models = np.zeros((2, 1, 65))
        cv2.grabCut(softened, labels, (0, 0, 1, 1), models[0], models[1], 4, cv2.GC_INIT_WITH_MASK)
    figure = _without_bare_ground(softened, (labels & 1) * np.uint8(255))
    cv2.fillPoly(figure, [np.rint(face.points[OVAL]).astype(np.int32)], (255,))
    return _piece_with(face, blurred(figure, 1.0) > 127)


def _without_bare_ground(view: Image, figure: Grey) -> Grey:
    """Take back the body that the segmenter imagines on blank paper or on a plain backdrop."""
    change = cv2.morphologyEx(view, cv2.MORPH_GRADIENT, np.ones((5, 5), np.uint8)).max(axis=2)
    _, pieces = cv2.connectedComponents((change < 8).astype(np.uint8), connectivity=4)
    ground = np.bincount(pieces.ravel(), figure.ravel() == 0) > 0.3 * np.bincount(pieces.ravel())
    ground[0] = False
    return figure * (cv2.dilate(ground[pieces].astype(np.uint8), np.ones((3, 3), np.uint8)) == 0)


def _core(mask: Mask) -> Mask:
    return cv2.erode(mask.astype(np.uint8), np.ones((11, 11), np.uint8)) > 0


def _bust(face: Face, view: Image) -> Plane:
    """Where a head and shoulders usually are, in 0..1."""
    down = (face.points[CHIN] - face.points[FOREHEAD]) / face.size
    offset = (pixel_grid(size_of(view)) - face.centre) / face.size
    x, y = offset @ (down[1], -down[0]), offset @ down
    head = np.hypot(x / 0.55, (y + 0.12) / 0.72) < 1
    shoulders = (y > 0.4) & (np.abs(x) < np.minimum(1.1, 0.3 + 1.6 * np.maximum(0, y - 0.6)))
    return blurred((head | shoulders).astype(np.float32), 0.05 * face.size)


def _piece_with(face: Face, mask: Mask) -> Grey:
    """The connected piece of `mask` that holds the face, with its holes filled."""
    outlines, _ = cv2.findContours(mask.astype(np.uint8), cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)
    centre = tuple(map(float, face.centre))
    figure = np.zeros(mask.shape, np.uint8)
    if outlines:
        cv2.fillPoly(figure, [max(outlines, key=lambda line: cv2.pointPolygonTest(line, centre, True))], (255,))
    return figure
