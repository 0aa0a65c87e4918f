"""The ground of a shot: where it lies on the photograph, and where that no longer holds."""

from __future__ import annotations

from collections.abc import Callable

import cv2
import numpy as np

from stylecam.arrays import Floats, Flow, Grey, Plane, blurred, size_of
from stylecam.engine.laying import Hung, composed
from stylecam.methods.paint_over import judging
from stylecam.methods.paint_over.exposure import Exposure
from stylecam.methods.paint_over.grid import Grid
from stylecam.methods.paint_over.infill import Infill
from stylecam.methods.paint_over.judging import Laid, SmallFrame, Under
from stylecam.methods.paint_over.laying import as_it_lies
from stylecam.methods.paint_over.masks import both, mixed
from stylecam.methods.paint_over.plate import MARGIN, Plate
from stylecam.methods.paint_over.registration import Registration
from stylecam.methods.paint_over.repainting import Need
from stylecam.methods.paint_over.room import RoomRegistration, sighted
from stylecam.methods.paint_over.sides import Sides
from stylecam.perception.blobs import disc

_FIRST_GAINS = [0.8] * 4
_MOVING, _RESTING = 1, 2  # paces between looks, with a camera that moves and one that does not
_LOST, _SIGHT_EVERY = 0.35, 60  # the share that may be unlike the photograph, and frames between searches past that
_MOST_GAIN = 6  # which brings even another room within the photograph's colours
_ASTRAY = 3  # small pixels by which a search must differ to count


class Ground:
    plate: Plate
    _registration: Registration | RoomRegistration
    _infill: Infill
    _changes: int  # of the infill, when it was last laid
    _need: Need
    laid: Laid
    hung: Hung  # its paint, as it lies on the frame

    def __init__(self, sides: Sides, grid: Grid, view: SmallFrame, infill_for: Callable[[Plate], Infill]) -> None:
        self._grid, self._infill_for, self._exposure, self._lost = grid, infill_for, Exposure(), 0.0
        plate = Plate(sides, sides.ground, max(np.divide(grid.frame, size_of(sides.pair.painting))), grid.step)
        self._seat(plate, np.column_stack([np.eye(2), np.subtract(plate.size, grid.frame) / 2]), bends=False)
        self._sight(view)

    def tend(self, view: SmallFrame, share: Plane) -> None:
        """`share` is what it moves with."""
        scene, shows = view.scene, cv2.erode(255 - view.person, disc(2))
        if self._lost > _LOST and view.number % _SIGHT_EVERY == 1:
            self._sight(view)
        before, is_first = self._registration.shift, self._doubt is None
        if not is_first:
            self._registration.follow(scene.motion, share)
        if has_moved := self._registration.shift is not before:
            self._infill.follow(scene.motion, share)
        every = _MOVING if has_moved else _RESTING
        is_due = is_first or view.is_due(every, 0)
        if is_first:
            for gain in _FIRST_GAINS:
                self._registration.correct(view.image, shows, gain)
        elif view.is_due(2 * every, 3):
            self._registration.correct(self._exposure.applied(view.image, view.shares), shows)
        shift, was_own = self._registration.shift, None if is_first else self.laid.own
        if is_due:
            self._judge(view, shows, shift)
        else:
            self._infill.tend(self._need._replace(image=scene.working, shows=shows), scene.patience)
        is_as_it_was = shift is before and was_own is not None and np.array_equal(was_own, self.laid.own)
        if not is_as_it_was or self._infill.changes != self._changes:
            own, hung = self.laid.own, (self.plate.canvas, self._grid.fixed_places(shift, MARGIN))
            self.hung = as_it_lies(composed(self._infill.hung, hung, own, self._grid.frame, solid=own))
            self._changes = self._infill.changes

    def _seat(self, plate: Plate, matrix: Floats, *, bends: bool) -> None:
        shift = cv2.transform(self._grid.places, matrix - np.eye(2, 3))
        kind = Registration if bends else RoomRegistration
        self.plate, self._registration, self._infill = (
            plate,
            kind(self._grid, plate.seen, shift),
            self._infill_for(plate),
        )
        self._doubt: Grey | None = None
        self._changes = 0

    def _sight(self, view: SmallFrame) -> None:
        """The camera may have been moved since the photograph, or the frame cropped.

        Scenery bends to the frame, but only once it has been found there: on another place, it would melt.
        """
        grid, before = self._grid, self.plate
        if (matrix := sighted(grid, view.image, 255 - view.person, before.seen)) is None:
            return
        moved = cv2.transform(grid.places, matrix - np.eye(2, 3)) - self._registration.shift
        bends = not before.sides.is_peopled
        if np.abs(moved).max() <= _ASTRAY * grid.step.max():
            if bends and isinstance(self._registration, RoomRegistration):
                self._registration = Registration(grid, before.seen, self._registration.shift)
        else:
            plate = Plate(before.sides, before.side, before.zoom / np.hypot(*matrix[:, 0]), grid.step)
            self._seat(plate, matrix * np.divide(plate.size, before.size)[:, None], bends=bends)

    def _judge(self, view: SmallFrame, shows: Grey, shift: Flow) -> None:
        plate, scene, weight = self.plate, view.scene, self.plate.side.weight
        under = Under.of(plate, self._grid, shift)
        known = under.shows
        self._exposure = self._exposure.metered(view.image, under.seen, both(shows, known), _MOST_GAIN)
        self._exposure = self._exposure._replace(is_settled=True)
        image = self._exposure.applied(view.image, view.shares)
        predicted = plate.side.colours(image)
        doubt = both(judging.unlike(image, predicted, under, weight), known)
        if isinstance(self._registration, Registration):
            doubt = cv2.max(doubt, judging.overstretched(self._grid, shift))
        doubt = mixed(doubt, np.zeros_like(doubt) if self._doubt is None else self._doubt, shows)
        self._doubt = judging.settled(doubt, self._doubt)
        self._lost = cv2.mean(cv2.max(doubt, 255 - known), shows)[0] / 255
        lacking = cv2.max(judging.decided(self._doubt), 255 - known)
        places = plate.shares_at(self._grid, shift)
        self._need = Need(scene.working, self._exposure, scene.shares, shows, lacking, places)
        self._infill.tend(self._need, scene.patience)
        expected = mixed(self._infill.expected(), under.expected, lacking)
        strength = cv2.convertScaleAbs(blurred(shows, 1), alpha=weight)
        self.laid = Laid(255 - lacking, lacking, judging.touch_for(predicted, expected, strength))
