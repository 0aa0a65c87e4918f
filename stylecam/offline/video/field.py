"""Fields of offsets: x and y from each place to its paint in a keyframe.

A field has half the frame's size, and is in its own pixels. Neither the flow nor a patch has more to tell.
"""

from __future__ import annotations

import cv2
import numpy as np

from stylecam.arrays import A, Flow, Grey, Pixels, Plane, Size, size_of
from stylecam.kernels import call
from stylecam.kernels.cpu import offsets as kernels
from stylecam.kernels.cpu.sampling import CUBIC

STEP = 2  # pixels of the frame to one of the field
_NEAR_SEAM = np.ones((3, 3), np.uint8)
_STRAIN_STEP = 0.01  # strain is rounded to this for OpenCV's median, which is fastest on bytes


def size_for(frame: Size) -> Size:
    return -(-frame[0] // STEP), -(-frame[1] // STEP)


def carried(offsets: Flow, flow: Flow) -> Flow:
    out = np.empty_like(offsets)
    call(kernels.carry, offsets, flow, out, work=flow.size)
    return out


def rimmed(picture: Pixels) -> Pixels:
    return cv2.copyMakeBorder(picture, *[kernels.RIM] * 4, cv2.BORDER_REPLICATE)


def looked_up(picture: Pixels, offsets: Flow, where: Grey) -> Pixels:
    """A `rimmed` picture of four channels, of the offsets' size or a multiple, read where `where` is not 0."""
    out, zoom = np.zeros((*where.shape, 4), np.uint8), (len(picture) - 2 * kernels.RIM) // len(offsets)
    call(kernels.look_up, picture, zoom, offsets, where, CUBIC, out, work=offsets.size)
    return out


def enlarged(offsets: Flow, frame: Size) -> tuple[Flow, Grey]:
    """An offset for each pixel of the frame, none mixed across a seam; and modes that soften those, for `looked_up`."""
    change = cv2.morphologyEx(offsets, cv2.MORPH_GRADIENT, _NEAR_SEAM)
    seams = nearest(~cv2.inRange(change, (0, 0), (kernels.SEAM, kernels.SEAM)), frame)
    offsets = _in_pixels_of(offsets, frame)
    return cv2.copyTo(nearest(offsets, frame), seams, cv2.resize(offsets, frame)), (seams & np.uint8(1)) + np.uint8(1)


def reduced(offsets: Flow, size: Size) -> Flow:
    """`offsets` at a smaller size, in its pixels."""
    if size == size_of(offsets):
        return offsets
    return cv2.transform(nearest(offsets, size), np.diag(np.divide(size, size_of(offsets))))


def nearest(picture: A, size: Size) -> A:
    return picture if size == size_of(picture) else cv2.resize(picture, size, interpolation=cv2.INTER_NEAREST)


def strain_of(offsets: Flow) -> Plane:
    """How far the field is from a turn and a shift. The median leaves out seams, which are thin."""
    (ux, vx), (uy, vy) = (cv2.split(cv2.filter2D(offsets, -1, np.array(each))) for each in ([[-1, 1]], [[-1], [1]]))
    shear, stretch = cv2.magnitude(ux - vy, uy + vx), np.abs(cv2.magnitude(2 + ux + vy, vx - uy) - 2)  # each doubled
    steps = cv2.convertScaleAbs(shear + stretch, alpha=0.5 / _STRAIN_STEP)
    return cv2.medianBlur(steps, 5) * np.float32(_STRAIN_STEP)


def _in_pixels_of(offsets: Flow, size: Size) -> Flow:
    across, down = np.divide(size, size_of(offsets))
    return offsets * np.float32(across) if across == down else cv2.transform(offsets, np.diag([across, down]))
