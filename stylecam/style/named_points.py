"""A face with no network: a usual one, bent through a few named points."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from stylecam.arrays import Floats
from stylecam.models import face as mesh
from stylecam.models.face import Face

# The landmarks whose mean each name stands for. Left and right are the picture's.
NAMED_POINTS = {
    "left_eye": mesh.EYES[0],
    "right_eye": mesh.EYES[1],
    "nose": [mesh.NOSE_TIP],
    "mouth_left": [mesh.LIPS[0]],
    "mouth_right": [mesh.LIPS[10]],
    "left_eye_outer": [mesh.EYES[0][0]],
    "left_eye_inner": [mesh.EYES[0][8]],
    "right_eye_outer": [mesh.EYES[1][0]],
    "right_eye_inner": [mesh.EYES[1][8]],
    "left_brow": mesh.BROWS[0],
    "right_brow": mesh.BROWS[1],
    "upper_lip": [mesh.LIPS[5]],
    "lower_lip": [mesh.LIPS[15]],
    "forehead": [mesh.FOREHEAD],
    "chin": [mesh.CHIN],
    "left_cheek": [mesh.CHEEKS[0]],
    "right_cheek": [mesh.CHEEKS[1]],
}
NEEDED_POINTS = tuple(NAMED_POINTS)[:5]
_BENDINGS = 8
_REACH, _FADING = 0.02, 12  # face sizes within which a handle has its full pull, and times that at which it ends

# The right half of the usual face, in hundredths of its height from its middle: landmarks, their x, their y.
# fmt: off
_HALF = (
    (mesh.OVAL[:19], [0, 13, 24, 32, 38, 41, 43, 44, 44, 43, 42, 39, 35, 30, 25, 20, 14, 8, 0],
     [-50, -49, -47, -44, -39, -33, -27, -18, -10, -1, 8, 17, 26, 33, 39, 43, 47, 49, 50]),
    (mesh.EYES[1], [29, 28, 27, 25, 22, 18, 15, 12, 11, 12, 14, 17, 20, 23, 26, 28],
     [-19, -20, -21, -22, -23, -23, -22, -19, -18, -18, -18, -17, -17, -17, -18, -18]),
    (mesh.BROWS[1], [37, 33, 27, 19, 9, 7, 18, 25, 31, 35], [-27, -30, -32, -32, -31, -26, -28, -29, -28, -25]),
    ([*mesh.NOSE[:8], mesh.NOSE_TIP], [0, 4, 8, 11, 13, 11, 5, 0, 0], [-16, -15, -6, 0, 5, 9, 11, 11, 7]),
    (mesh.LIPS[5:16], [0, 4, 9, 12, 15, 16, 14, 12, 9, 4, 0], [19, 18, 19, 21, 22, 24, 25, 27, 29, 30, 30]),
    (mesh.INNER_MOUTH[5:16], [0, 3, 7, 10, 12, 14, 12, 10, 7, 3, 0], [24] * 11),
)
# fmt: on


def usual_face() -> Face:
    """Frontal, with open eyes and a shut mouth, 100 pixels high. Landmarks on no outline lie at its middle."""
    points = np.zeros((len(mesh.MIRRORED), 2), np.float32)
    for landmarks, xs, ys in _HALF:
        points[landmarks] = np.column_stack([xs, ys])
        points[mesh.MIRRORED[landmarks]] = points[landmarks] * (-1, 1)
    return Face(points)


def named_points(face: Face) -> dict[str, Floats]:
    return {name: face.points[landmarks].mean(axis=0) for name, landmarks in NAMED_POINTS.items()}


def bent_through(face: Face, goals: Mapping[str, Floats]) -> Face:
    """`face`, moved and stretched as a whole and then bent, until each named point lies on its goal."""
    wanted = np.array(list(goals.values()))

    def handles(points: Floats) -> Floats:
        return np.array([points[NAMED_POINTS[name]].mean(axis=0) for name in goals])

    lifted = np.column_stack([face.points, np.ones(len(face.points))])
    points = lifted @ np.linalg.lstsq(handles(lifted), wanted, rcond=None)[0]
    reach = _REACH * Face(points).size
    for _ in range(_BENDINGS):  # each landmark follows the handles nearest to it
        now = handles(points)
        weights = (np.sum((points[:, None] - now) ** 2, axis=2) + reach**2) ** -2
        points += weights @ (wanted - now) / (weights.sum(axis=1, keepdims=True) + (_FADING * reach) ** -4)
    return Face(points.astype(np.float32))
