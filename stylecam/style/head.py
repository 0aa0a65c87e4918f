"""A portrait's head, cut from the full scan before that is reduced."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from stylecam.arrays import Image, Places, Size, resized, size_of, size_within
from stylecam.models.face import OVAL, Face
from stylecam.perception.outlines import box_around

LARGEST_FACE = 720  # pixels: about that of a sitter in a frame 1600 high
_MARGIN = 0.45  # face sizes


@dataclass(frozen=True, eq=False)
class Head:
    image: Image
    face: Face
    corner: Places  # of the image, and with `extent` its size, as shares of the painting's width and height
    extent: Places

    def within(self, face_size: float) -> Head:
        """Reduced, if its face is more than `face_size` pixels high."""
        size = size_within(size_of(self.image), max(self.image.shape) * min(1, face_size / self.face.size))
        return replace(
            self, image=resized(self.image, size), face=self.face.scaled(np.divide(size, size_of(self.image)))
        )

    def on_painting(self, places: Places, size: Size) -> Places:
        """`places` in the head's image, as places in the painting at `size`."""
        shares = self.corner + (places + 0.5) / size_of(self.image) * self.extent
        return (shares * size - 0.5).astype(np.float32)


def head_in(scan: Image, face: Face, reduced: Size) -> Head:
    """`face` was found in the scan's reduction to the size `reduced`."""
    whole = size_of(scan)
    face = face.scaled(np.divide(whole, reduced))
    box = box_around(face, OVAL, _MARGIN, whole) or np.s_[0 : whole[1], 0 : whole[0]]
    corner, cut = np.array([box[1].start, box[0].start]), size_of(scan[box])
    shares = (np.divide(each, whole, dtype=np.float32) for each in (corner, cut))
    head = Head(scan[box], face.moved(*-corner), *shares).within(LARGEST_FACE)
    return replace(head, image=head.image.copy())  # or it would keep the whole scan in memory
