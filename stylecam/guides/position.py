"""The positional guide: where each point of a face lies on the painted one."""

from __future__ import annotations

import numpy as np

from stylecam.arrays import Array
from stylecam.kernels import bend
from stylecam.models import face as mesh
from stylecam.models.face import Face

_HANDLES = [
    *mesh.OVAL[::3],
    *(point for outline in (*mesh.EYES, mesh.LIPS, mesh.INNER_MOUTH, mesh.NOSE) for point in outline[::2]),
    *(point for brow in mesh.BROWS for point in brow[::2] + brow[5::2]),
    13, 14, 0, 17, mesh.NOSE_TIP,
]  # fmt: skip
HANDLES = sorted(set(_HANDLES))


def places_on(painted: Face, face: Face, points: Array) -> Array:
    """Where `points` (rows, columns, 2) around `face` fall around the `painted` face."""
    xs, ys = (np.ascontiguousarray((points[..., axis] - face.centre[axis]) / face.size) for axis in range(2))
    handles, goals = ((each.points[HANDLES] - each.centre) / each.size for each in (face, painted))
    turn = np.linalg.lstsq(goals, handles, rcond=None)[0]  # what is left to bend is then small
    places = np.empty((*xs.shape, 2), np.float32)
    bend.deform(xs, ys, handles, np.ascontiguousarray(goals @ turn), places, work=xs.size * len(HANDLES) // 4)
    return places @ (np.linalg.pinv(turn) * painted.size) + painted.centre
