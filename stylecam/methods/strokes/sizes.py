"""How large the strokes are. Lengths are in pixels, and all grow with the frame."""

from __future__ import annotations

import math
from dataclasses import dataclass

from stylecam.arrays import Size
from stylecam.models.face import Face

_USUAL_AREA, _USUAL_FACE = 480 * 640, 290  # of a webcam's frame, and of a face in it from forehead to chin
_ON_FIGURE, _ON_SCENERY, _ON_FACE, _FINEST = 6.5, 5.2, 5.4, 1.65  # radii at that size


@dataclass(frozen=True)
class Sizes:
    """`stroke_size` counts in full for clothes, and less for a face and its lines, which must stay legible.

    Each power below is how closely a length follows the frame, the face or `stroke_size`: 1 is in proportion.
    """

    frame: Size
    stroke_size: float
    scenery: bool

    @property
    def _scale(self) -> float:
        return math.sqrt(math.prod(self.frame) / _USUAL_AREA)

    @property
    def usual(self) -> float:
        return (_ON_SCENERY if self.scenery else _ON_FIGURE) * self._scale * self.stroke_size

    @property
    def finest(self) -> float:
        return _FINEST * self._scale**0.65 * self.stroke_size**0.5

    def on_face(self, face: Face) -> float:
        return _ON_FACE * self._scale * (face.size / self._scale / _USUAL_FACE) ** 0.6 * self.stroke_size**0.8

    @property
    def zoom(self) -> float:
        """How far the painting's own brushwork is enlarged."""
        return max(1, self._scale**0.8 * self.stroke_size**0.5)

    @property
    def softness(self) -> float:
        """The reach of the blur through which broad brushes see the frame."""
        return self.finest

    @property
    def surround(self) -> float:
        """The distance over which contrast is raised."""
        return 20 * self._scale

    @property
    def looseness(self) -> float:
        """A factor on how far the paint may miss."""
        return self.stroke_size**0.3
