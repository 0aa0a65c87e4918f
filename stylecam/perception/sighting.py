"""Finds faces whichever way up they are.

The mesh network fits an upright face onto an upside-down one without complaint, and the detectors often do too. But
they score a face that is cut out and set upright well above one that is set any other way, so that is the test.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple

import cv2
import numpy as np

from stylecam.arrays import Floats, Image, resized, size_of, size_within
from stylecam.models.face import QUARTER_TURN, Face, FaceBox
from stylecam.models.networks import NETWORKS

_LEAST_SCORE = 0.5
_PLAIN_SCORE = 0.87  # of a detection that needs no test: the wrong way up, a face scores 0.84 at the most
_LEVEL = math.radians(25)  # two angles within this agree
# Of a close-up's scores. The right way up, nearly every face has over 0.8 from the near detector, and 0.75 as the
# mean of both. The wrong way up, the near one gives about 0.68, and the far one mostly nothing.
_SURE, _PROMISING, _CREDIBLE = 0.85, 0.75, 0.72
_CLEARLY_BETTER = 0.05
_CLOSE_UPS = {False: (128, 1.5), True: (192, 2.0)}  # for the near and the far detector: pixels, and boxes across
_CENTRED = 0.45  # of a box's side. A fit the wrong way up lies 0.3 off; a detection further off is of somebody else,
_SAME_SIZE = 2.0  # and so is one that is larger or smaller by this factor
_VIEW_SIDE = 384  # twice the far detector's, which reduces without averaging


class Look(NamedTuple):
    """One run of a detector over a picture."""

    far: bool
    turns: int = 0  # it looks for faces that are turned clockwise by so many quarters


class _Judged(NamedTuple):
    score: float
    face: Face


def faces_seen(image: Image, look: Look, is_known: Callable[[float, float], bool]) -> Iterator[Face]:
    """Each is the right way up. Nothing is spent on a place that `is_known`.

    Upright faces are what pictures mostly hold, so only they get the benefit of the doubt.
    """
    for score, box in detections(image, look):
        if is_known(box.x, box.y):
            continue
        if look.turns:
            face = proven_face(image, box)
        elif (face := _fitted(image, box)) and face.turns:
            face = proven_face(image, face.box)  # from a sidelong detection, the fit may be askew, or of no face
        elif face and (score < _PLAIN_SCORE or not _agree(face.roll, 0)):
            face = righted(image, face) or face
        if face and not is_known(*face.centre):
            yield face


def detections(image: Image, look: Look) -> list[tuple[float, FaceBox]]:
    """Scores, and boxes in the pixels of `image`."""
    if not look.turns:
        return [(score, box) for score, box in NETWORKS.detect_faces(image, far=look.far) if score >= _LEAST_SCORE]
    size = size_of(image)
    view = np.rot90(_reduced(image, _VIEW_SIDE / max(size)), look.turns)
    whole = FaceBox(size[0] / 2, size[1] / 2, max(size), look.turns * QUARTER_TURN)
    return [(score, _placed(box, view, whole)) for score, box in detections(view, Look(look.far))]


def proven_face(image: Image, box: FaceBox) -> Face | None:
    """The face at `box`, whichever way up, if close-ups leave little doubt that there is one."""
    best = _best_at(image, box)
    return best.face if best else None


def righted(image: Image, face: Face) -> Face | None:
    """The same face at another turn, if the landmarks of `face` have clearly been fitted the wrong way up."""
    if (near := _score(image, face, far=False)) >= _SURE:
        return None
    rival = _best_at(image, face.box)
    if rival is None or _agree(rival.face.roll, face.roll):
        return None
    return rival.face if rival.score > (near + _score(image, face, far=True)) / 2 + _CLEARLY_BETTER else None


def _best_at(image: Image, box: FaceBox) -> _Judged | None:
    boxes = (replace(box, angle=box.angle + each * QUARTER_TURN) for each in range(4))
    leads = [lead for each in boxes if (lead := _close_up(image, each, far=False)) and lead[0] >= _PROMISING]
    judged = []
    for _, likely in sorted(leads, key=lambda lead: -lead[0]):
        if face := _fitted(image, likely):
            judged.append(_Judged((_score(image, face, far=False) + _score(image, face, far=True)) / 2, face))
            if judged[-1].score >= _SURE:
                break
    return max((each for each in judged if each.score >= _CREDIBLE), key=lambda each: each.score, default=None)


def _fitted(image: Image, box: FaceBox) -> Face | None:
    """The second fit has a box that is well centred."""
    rough = NETWORKS.find_landmarks(image, box)
    return rough and NETWORKS.find_landmarks(image, rough.box)


def _score(image: Image, face: Face, *, far: bool) -> float:
    """A detector's belief in `face`, at the turn that its landmarks have."""
    found = _close_up(image, face.box, far=far)
    return found[0] if found and _agree(found[1].angle, face.box.angle) else 0.0


def _close_up(image: Image, box: FaceBox, *, far: bool) -> tuple[float, FaceBox] | None:
    """What a detector makes of `box`, cut out and set upright."""
    pixels, reach = _CLOSE_UPS[far]
    around = replace(box, side=reach * box.side)
    view = _cut_out(image, around, pixels)
    found = ((score, _placed(each, view, around)) for score, each in detections(view, Look(far)))
    return max((each for each in found if _coincide(each[1], box)), key=lambda each: each[0], default=None)


def _cut_out(image: Image, box: FaceBox, pixels: int) -> Image:
    centre, reach = np.array([box.x, box.y]), box.side / math.sqrt(2)
    left, top = corner = np.clip(centre - reach, 0, np.subtract(size_of(image), 1)).astype(int)
    right, bottom = np.maximum(centre + reach, corner).astype(int) + 1
    part = image[top:bottom, left:right]
    small = _reduced(part, 2 * pixels / box.side)
    zoom = np.divide(size_of(small), size_of(part))
    turn = _rotation(box.angle) * (box.side / pixels) * zoom[:, None]
    matrix = np.column_stack([turn, (centre - corner) * zoom - 0.5 - turn @ np.full(2, (pixels - 1) / 2)])
    flags = cv2.WARP_INVERSE_MAP | cv2.INTER_LINEAR
    return cv2.warpAffine(small, matrix, (pixels, pixels), flags=flags, borderMode=cv2.BORDER_REPLICATE)


def _reduced(image: Image, factor: float) -> Image:
    return resized(image, size_within(size_of(image), max(size_of(image)) * min(1, factor)))


def _placed(box: FaceBox, view: Image, shown: FaceBox) -> FaceBox:
    """A `box` in `view`, in the picture of which that is the part `shown`."""
    zoom = shown.side / max(size_of(view))
    x, y = _rotation(shown.angle) @ (np.array([box.x, box.y]) - np.divide(size_of(view), 2)) * zoom
    return FaceBox(shown.x + float(x), shown.y + float(y), box.side * zoom, box.angle + shown.angle)


def _rotation(angle: float) -> Floats:
    return np.array([[math.cos(angle), -math.sin(angle)], [math.sin(angle), math.cos(angle)]])


def _coincide(box: FaceBox, other: FaceBox) -> bool:
    centred = math.hypot(box.x - other.x, box.y - other.y) < _CENTRED * other.side
    return centred and 1 / _SAME_SIZE < box.side / other.side < _SAME_SIZE


def _agree(angle: float, other: float) -> bool:
    return abs(math.remainder(angle - other, math.tau)) < _LEVEL
