"""What kind of mark each place in a frame calls for."""

from __future__ import annotations

import cv2
import numpy as np

from stylecam.arrays import Floats, Places, blurred, pixel_grid, ramp, reduced, sampled, size_of
from stylecam.guides.directions import field_of, planes_of
from stylecam.methods.strokes.drawing import Drawing
from stylecam.methods.strokes.handling import Handling
from stylecam.perception.parts import Part
from stylecam.perception.scene import Scene

# The columns of what is wanted at a place
COLOUR, WAY, PARTS, BUSY, PERSON, COLUMNS = slice(3), slice(3, 5), slice(5, 8), 8, 9, 10
_STEP = 4  # pixels of the drawing
_HATCHING = np.array([-0.35, -0.94], np.float32)  # the slant of a right hand's, as a field of directions has it
_DRIFT, _SLANT = 0.06, 2.0  # its weight where nothing else decides; and the gain on the painter's own slant


class Survey:
    def __init__(self, scene: Scene, drawing: Drawing, handling: Handling) -> None:
        rows, columns = drawing.box
        width, height = size_of(drawing.tones)
        size = max(width // _STEP, 4), max(height // _STEP, 4)
        self._corner = np.array([columns.start, rows.start], np.float32)
        self._scale = np.divide(size, (columns.stop - columns.start, rows.stop - rows.start), dtype=np.float32)
        self._scene, self._size = scene, size
        tones = reduced(drawing.tones, size)
        coarse = max(size[0] // 4, 1), max(size[1] // 4, 1)
        places = (pixel_grid(coarse) + 0.5) * np.divide(size, coarse, dtype=np.float32) / self._scale + self._corner
        slant = _SLANT * np.array([handling.slant_cos, handling.slant_sin], np.float32) + _DRIFT * _HATCHING
        self._field = field_of(tones, planes_of(scene.faces, places) + slant)
        self._colours = blurred(reduced(drawing.picture, size), 1.5)
        self._busy = blurred(np.abs(tones - cv2.blur(tones, (3, 3))), 1.5)
        self._drawn = handling.drawn

    def sees(self, places: Places) -> Floats:
        """Whether each of the `places` in the frame, (count, 2), is in the drawing or next to it."""
        here = self._here(places)[0]
        return np.all((here > -2) & (here < np.add(self._size, 1)), axis=1)

    def wanted(self, places: Places) -> Floats:
        here, shares = self._here(places), self._scene.shares
        on_shares = (places[None] * np.divide(size_of(shares), self._scene.size)).astype(np.float32)
        parts = sampled(shares, on_shares)[0] / np.float32(255)
        wanted = np.empty((len(places), COLUMNS), np.float32)
        wanted[:, COLOUR], wanted[:, BUSY] = sampled(self._colours, here)[0, :, :3], sampled(self._busy, here)[0]
        wanted[:, PARTS] = self._scene.presence * parts[:, Part.CLOTHES :]
        wanted[:, PERSON] = wanted[:, PARTS].sum(axis=1)
        # Hatching that ran along a face would read as wrinkles, and on a bare wall as fur.
        hatched = self._drawn * np.maximum(
            parts[:, Part.SKIN], ramp(wanted[:, BUSY], 3, 0.5) * (1 - parts[:, Part.HAIR])
        )
        wanted[:, WAY] = self.ways(places) + 3 * hatched[:, None] * _HATCHING
        return wanted

    def ways(self, places: Places) -> Floats:
        return sampled(self._field, self._here(places))[0]

    def _here(self, places: Places) -> Places:
        return ((places[None] - self._corner + 0.5) * self._scale - 0.5).astype(np.float32)
