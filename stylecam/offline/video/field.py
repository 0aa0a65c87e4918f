"""Fields of offsets: for each pixel, x and y from it to its paint in a keyframe."""

from __future__ import annotations

import cv2
import numpy as np

from stylecam.arrays import Flow, Grey, Pixels, Plane, size_of
from stylecam.kernels import call
from stylecam.kernels.cpu import offsets as kernels
from stylecam.kernels.cpu.sampling import CUBIC

_NEAR_SEAM = np.ones((3, 3), np.uint8)  # at half the size
_STRAIN_STEP = 0.01  # strain is rounded to this for OpenCV's median, which is fastest on bytes


def carried(offsets: Flow, flow: Flow) -> Flow:
    out = np.empty_like(offsets)
    call(kernels.carry, offsets, flow, out, work=flow.size)
    return out


def rimmed(picture: Pixels) -> Pixels:
    return cv2.copyMakeBorder(picture, *[kernels.RIM] * 4, cv2.BORDER_REPLICATE)


def looked_up(picture: Pixels, offsets: Flow, where: Grey) -> Pixels:
    """A `rimmed` picture of four channels, of the field's size or a multiple, read where `where` is not 0."""
    out, zoom = np.zeros((*where.shape, 4), np.uint8), (len(picture) - 2 * kernels.RIM) // len(offsets)
    call(kernels.look_up, picture, zoom, offsets, where, CUBIC, out, work=offsets.size)
    return out


def feathering(offsets: Flow) -> Grey:
    """For `looked_up`: everywhere, with the seams softened."""
    change = cv2.morphologyEx(np.ascontiguousarray(offsets[::2, ::2]), cv2.MORPH_GRADIENT, _NEAR_SEAM)
    whole = cv2.inRange(change, (0, 0), (2 * kernels.SEAM, 2 * kernels.SEAM))
    return cv2.resize(2 - (whole & np.uint8(1)), size_of(offsets), interpolation=cv2.INTER_NEAREST)


def reduced(offsets: Flow, picture: Grey) -> Flow:
    """`offsets` at the size of `picture`, in its pixels."""
    size = size_of(picture)
    small = cv2.resize(offsets, size, interpolation=cv2.INTER_NEAREST)
    return cv2.transform(small, np.diag(np.divide(size, size_of(offsets))))


def strain_of(offsets: Flow) -> Plane:
    """How far the field is from a turn and a shift. The median leaves out seams, which are thin."""
    (ux, vx), (uy, vy) = (cv2.split(cv2.filter2D(offsets, -1, np.array(each))) for each in ([[-1, 1]], [[-1], [1]]))
    shear, stretch = cv2.magnitude(ux - vy, uy + vx), np.abs(cv2.magnitude(2 + ux + vy, vx - uy) - 2)  # each doubled
    steps = cv2.convertScaleAbs(shear + stretch, alpha=0.5 / _STRAIN_STEP)
    return cv2.medianBlur(steps, 5) * np.float32(_STRAIN_STEP)
