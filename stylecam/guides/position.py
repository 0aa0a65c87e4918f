"""The positional guide: where each point of a face lies on the painted one."""

from __future__ import annotations

from collections.abc import Sequence

import cv2
import numpy as np

from stylecam.arrays import Image, Places, Size, X, Y, pixel_grid, size_within
from stylecam.kernels import CPU, Device, bend, current
from stylecam.models import face as mesh
from stylecam.models.face import Face

_HANDLES = [
    *mesh.OVAL[::3],
    *(point for outline in (*mesh.EYES, mesh.LIPS, mesh.INNER_MOUTH, mesh.NOSE) for point in outline[::2]),
    *(point for brow in mesh.BROWS for point in brow[::2] + brow[5::2]),
    *(point for outline in (mesh.LIPS, mesh.INNER_MOUTH) for point in outline[5::10]),  # the middle of each lip
    mesh.NOSE_TIP,
]
HANDLES = sorted(set(_HANDLES))
_NODES_PER_FACE = 80  # the deformation is smooth, and is enlarged from this many points along a face


def places_on(painted: Face, face: Face, points: Places, device: Device = CPU) -> Places:
    """Where `points` (rows, columns, 2) around `face` fall around the `painted` face."""
    xs, ys = (np.ascontiguousarray((points[..., axis] - face.centre[axis]) / face.size) for axis in (X, Y))
    handles, goals = ((each.points[HANDLES] - each.centre) / each.size for each in (face, painted))
    turn = cv2.solve(goals, handles, flags=cv2.DECOMP_SVD)[1]  # what is left to bend is then small
    places = np.empty((*xs.shape, 2), np.float32)
    device.call(
        bend.deform, xs, ys, handles, np.ascontiguousarray(goals @ turn), places, work=xs.size * len(HANDLES) // 4
    )
    back = cv2.invert(turn, flags=cv2.DECOMP_SVD)[1] * painted.size
    return cv2.transform(places, np.column_stack([back.T, painted.centre]))


def places_around(painted: Face, faces: Sequence[Face], painting: Size, frame: Size) -> Places:
    """Where each pixel of `frame` falls in the painting, by the nearest of `faces`. Past its edges, it is mirrored."""
    step = max(1.0, min(face.size for face in faces) / _NODES_PER_FACE)
    size = size_within(frame, max(frame) / step)
    nodes = ((pixel_grid(size) + 0.5) * np.divide(frame, size) - 0.5).astype(np.float32)
    places, nearest = np.zeros_like(nodes), np.full(nodes.shape[:2], np.inf)
    for face in faces:
        distance = face.body_distance(nodes)
        closer = distance < nearest
        if not closer.any():
            continue
        places[closer] = places_on(painted, face, nodes[closer][None], current())[0]
        nearest[closer] = distance[closer]
    last = np.array(painting, np.float32) - 1
    return cv2.resize(last - np.abs(places % (2 * last) - last), frame)


def position_guide(places: Places, painting: Size) -> Image:
    """Places in a painting as a picture: red is x and green is y (thesis, section 3.2)."""
    matrix = np.vstack([np.diag(255 / (np.array(painting) - 1)), [0, 0]])
    return cv2.convertScaleAbs(cv2.transform(places, matrix))
