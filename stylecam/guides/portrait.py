"""A picture with its faces and soft part masks: what FaceStyle's guides are made from."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace

import cv2
import numpy as np

from stylecam.arrays import Bytes, Grey, Image, Plane, Shares, Size, blurred, resized, size_of, size_within
from stylecam.guides.features import Feature, mark
from stylecam.models.face import Face
from stylecam.perception.parts import FIGURE_PARTS, Part
from stylecam.style import Style
from stylecam.style.painted_parts import label_portrait, without_specks

_MASK_FACE = 120  # pixels from forehead to chin at which soft masks are drawn


@dataclass(frozen=True, eq=False)
class Portrait:
    """The masks are of the image's size."""

    image: Image
    faces: Sequence[Face]
    shares: Shares
    hands: Grey | None = None  # in a photograph: where something hides the face
    usable: Grey | None = None  # in a painting: the paint that may be used

    @property
    def size(self) -> Size:
        return size_of(self.image)

    @classmethod
    def of_painting(cls, style: Style) -> Portrait | None:
        if style._sitter is None:
            return None
        size, face = size_of(style.image), style._sitter.face
        labels = np.minimum(label_portrait(style.image, style._sitter), np.uint8(Part.SKIN))
        if style._sitter.parts is None:
            labels = without_specks(labels)
        shares = np.dstack([labels == part for part in FIGURE_PARTS]) * np.uint8(255)
        usable = style._usable(size) * np.uint8(255)
        return cls(style.image, [face], cv2.resize(blurred(shares, 0.7), size), usable=usable)

    def resized(self, size: Size) -> Portrait:
        faces = (face.scaled(np.divide(size, self.size)) for face in self.faces)
        return self._mapped(resized(self.image, size), faces, lambda mask: cv2.resize(mask, size))

    def cropped(self, box: tuple[slice, slice]) -> Portrait:
        faces = (face.moved(-box[1].start, -box[0].start) for face in self.faces)
        return self._mapped(self.image[box].copy(), faces, lambda mask: mask[box].copy())

    def mirrored(self) -> Portrait:
        faces = (face.mirrored(self.size[0]) for face in self.faces)
        return self._mapped(cv2.flip(self.image, 1), faces, lambda mask: cv2.flip(mask, 1))

    def turned(self, degrees: float) -> Portrait:
        """A painting turned clockwise, on a canvas that holds it all. Corners that this adds are not `usable`."""
        if degrees % 360 == 0:
            return self
        middle = (np.array(self.size) - 1) / 2
        matrix = cv2.getRotationMatrix2D(middle.tolist(), -degrees, 1)
        width, height = np.rint(np.abs(matrix[:, :2]) @ self.size).astype(int).tolist()
        matrix[:, 2] += (np.array([width, height]) - 1) / 2 - middle

        def warped(picture: Bytes, flags: int = cv2.INTER_LINEAR, border: int = cv2.BORDER_REFLECT) -> Bytes:
            return cv2.warpAffine(picture, matrix, (width, height), flags=flags, borderMode=border)

        faces = (Face(cv2.transform(face.points[None], matrix)[0], face.presence) for face in self.faces)
        usable = np.full(self.size[::-1], 255, np.uint8) if self.usable is None else self.usable
        turned = self._mapped(warped(self.image, cv2.INTER_LANCZOS4), faces, warped)
        return replace(turned, usable=warped(usable, cv2.INTER_NEAREST, cv2.BORDER_CONSTANT))

    def uncovered(self, mask: Grey) -> Grey:
        """A `mask` of the picture, without what hands hide."""
        return mask if self.hands is None else cv2.multiply(mask, 255 - self.hands, scale=1 / 255)

    def region(self, *features: Feature, feather: float) -> Plane:
        """A soft mask, 0..1, of the features of every face. The feather is in face sizes."""
        smallest = min(face.size for face in self.faces)
        size = size_within(self.size, max(self.size) * min(1, _MASK_FACE / smallest))
        mask = mark(np.zeros(size[::-1], np.uint8), self.faces, features, self.size)
        mask = blurred(mask, max(0.5, feather * min(smallest, _MASK_FACE)))
        return np.divide(self.uncovered(cv2.resize(mask, self.size)), 255, dtype=np.float32)

    def _mapped(self, image: Image, faces: Iterable[Face], change: Callable[[Bytes], Bytes]) -> Portrait:
        hands, usable = (None if mask is None else change(mask) for mask in (self.hands, self.usable))
        return Portrait(image, list(faces), change(self.shares), hands, usable)
