"""What kind of mark each place in a frame calls for, on the figure's canvas or on the room's."""

from __future__ import annotations

import cv2
import numpy as np

from stylecam.arrays import Floats, Mask, Places, blurred, pixel_grid, ramp, reduced, sampled, sampled_at, size_of
from stylecam.guides.directions import field_of, planes_of
from stylecam.methods.strokes.drawing import Drawing
from stylecam.methods.strokes.handling import Handling
from stylecam.perception.parts import Part
from stylecam.perception.scene import Scene

# The columns of what is wanted at a place. The parts are clothes, hair and skin.
COLOUR, PARTS, BUSY, WAY, PERSON, COLUMNS = slice(3), slice(3, 6), 6, slice(7, 9), 9, 10
HAIR, SKIN = PARTS.start + 1, PARTS.start + 2
_SIDE = 128  # pixels along a frame's short side
_SWEEP = 4  # of those pixels, over which a sweeping painter evens out the directions
_NEAR = 0.04  # the share of a side around a place from which its marks may show there
_HATCHING = np.array([-0.35, -0.94], np.float32)  # the slant of a right hand's, as a field of directions has it
_DRIFT, _SLANT = 0.06, 1.4  # its weight where nothing else decides; and the gain on the painter's own slant


class Survey:
    def __init__(self, scene: Scene, drawing: Drawing, handling: Handling) -> None:
        rows, columns = drawing.box
        box, scale = (columns.stop - columns.start, rows.stop - rows.start), _SIDE / min(scene.size)
        width, height = (max(round(min(scale, 1) * side), 4) for side in box)
        self._corner = np.array([columns.start, rows.start], np.float32)
        self._size, self._scale = (width, height), np.divide((width, height), box, dtype=np.float32)
        tones, places = reduced(drawing.tones, self._size), (pixel_grid(self._size) + 0.5) / self._scale + self._corner
        slant = _SLANT * np.array([handling.slant_cos, handling.slant_sin], np.float32) + _DRIFT * _HATCHING
        self._field = field_of(tones, planes_of(scene.faces, places[2::4, 2::4]) + slant)
        if sweep := _SWEEP * handling.sweeping:
            self._field = blurred(self._field, sweep)
        on_shares = places * np.divide(size_of(scene.shares), scene.size, dtype=np.float32) - np.float32(0.5)
        parts = sampled(scene.shares, on_shares)[..., Part.CLOTHES :] * np.float32(scene.presence / 255)
        busy, self._person = np.abs(tones - cv2.blur(tones, (3, 3))), parts.sum(axis=2)
        self._seen = np.dstack([reduced(drawing.colours, self._size)[..., COLOUR], parts, busy])
        self._drawn = handling.drawn

    def wanted(self, places: Places, *, of_figure: bool) -> tuple[Floats, Mask]:
        """For each of the `places` in the frame, (count, 2); and whether marks that are laid there would show.

        Each side is judged by its own pixels and carried on past the outline, or the wall would get a fringe of hair.
        """
        here, weights = self._here(places), (self._person if of_figure else 1 - self._person) ** 4 + np.float32(1e-4)
        near = sampled_at(blurred(weights, 2), here)
        sums = blurred(self._seen * weights[..., None], 2)
        wanted = np.empty((len(places), COLUMNS), np.float32)
        wanted[:, : WAY.start] = np.hstack([sampled_at(sums[..., :4], here), sampled_at(sums[..., 4:], here)])
        wanted[:, : WAY.start] /= near[:, None]
        wanted[:, PERSON] = wanted[:, PARTS].sum(axis=1)
        # Hatching that ran along a face would read as wrinkles, and on a bare wall as fur.
        hatched = self._drawn * np.maximum(wanted[:, SKIN], ramp(wanted[:, BUSY], 3, 0.5) * (1 - wanted[:, HAIR]))
        wanted[:, WAY] = self.ways(places) + 5 * hatched[:, None] * _HATCHING
        return wanted, (near > _NEAR) & np.all((here > -2) & (here < np.add(self._size, 1)), axis=1)

    def ways(self, places: Places) -> Floats:
        return sampled_at(self._field, self._here(places))

    def _here(self, places: Places) -> Places:
        return ((places - self._corner + 0.5) * self._scale - 0.5).astype(np.float32)
