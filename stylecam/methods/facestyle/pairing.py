"""Brings a painting and a photograph to the sizes, and the painting to the side and turn, at which they are matched."""

from __future__ import annotations

import math

import numpy as np

from stylecam.arrays import size_within
from stylecam.guides.portrait import Portrait
from stylecam.guides.position import HANDLES
from stylecam.models.face import Face

SAME_SIZE = 1.3  # faces within this ratio are painted together
_LEAST_SCALE = 0.22  # of a face to the long side: below it, the painting would be tiled over the picture
_LEAST_FACE = 256  # pixels: on a smaller face an eye is hardly a patch, so the photograph is enlarged
_MOST_ENLARGED = 1.25  # the painting has no finer detail to give, so beyond this the photograph is reduced
_BLURRED = 2.0  # a painting enlarged further looks out of focus, so a tiny painted face stays smaller than the real one
_LONGEST_SIDE, _LONGEST_ENLARGED_SIDE = 1600, 1000
_PAINTING_SIDES = (64, 2000)
_MOST_TILT, _TURN = 35, 45  # degrees: between a face and its paint, and the steps in which the painting is turned
_CLEARLY_BETTER = 0.7  # of the misfit as it is: a painting is mirrored only if that leaves less


def main_face(photograph: Portrait) -> tuple[Face, float]:
    """The largest face, and the size that the painted face is given for the picture as a whole."""
    main = max(photograph.faces, key=lambda face: face.size)
    least = _LEAST_SCALE * max(photograph.size)
    return main, main.size if main.size * SAME_SIZE > least else least


def paired(painting: Portrait, photograph: Portrait, face: Face, face_size: float) -> tuple[Portrait, Portrait]:
    """The two pictures as they suit `face`, with the painted face as large as `face_size` is in the photograph."""
    painted, side = painting.faces[0].size, max(photograph.size)
    zoom = min(max(1, _LEAST_FACE / face_size), max(_MOST_ENLARGED * painted, 1.25 * _LEAST_FACE) / face_size)
    zoom = min(zoom, max(1, _LONGEST_ENLARGED_SIDE / side), _LONGEST_SIDE / side)
    return turned_like(painting, face, zoom * face_size), photograph.resized(size_within(photograph.size, zoom * side))


def turned_like(painting: Portrait, face: Face, face_size: float) -> Portrait:
    """The painting with its face `face_size` high, mirrored if it looks the other way from `face`, and at its turn."""
    facing = painting.mirrored() if looks_away(painting.faces[0], face) else painting
    return sized(facing, face_size).turned(turn_for(face))


def turn_for(face: Face, current: float = 0) -> float:
    """The degrees by which to turn the painting, since patches are copied unturned. `current` stays if it will do."""
    roll = math.degrees(face.roll)
    return current if abs(math.remainder(roll - current, 360)) < _MOST_TILT else round(roll / _TURN) * _TURN % 360


def sized(painting: Portrait, face_size: float) -> Portrait:
    scale = min(face_size / painting.faces[0].size, _BLURRED)
    side = float(np.clip(max(painting.size) * scale, *_PAINTING_SIDES))
    return painting.resized(size_within(painting.size, side))


def looks_away(painted: Face, face: Face) -> bool:
    return _misfit(painted.mirrored(0), face) < _CLEARLY_BETTER * _misfit(painted, face)


def _misfit(painted: Face, face: Face) -> float:
    """What no affine map of the one face onto the other explains."""
    handles, goals = (each.points[HANDLES] - each.points[HANDLES].mean(axis=0) for each in (painted, face))
    return float(np.sum((handles @ np.linalg.lstsq(handles, goals, rcond=None)[0] - goals) ** 2))
