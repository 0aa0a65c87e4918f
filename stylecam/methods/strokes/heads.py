"""Paint that lies over the strokes of a figure's heads, and when it is renewed."""

from __future__ import annotations

import math
from typing import Protocol

import cv2

from stylecam.arrays import Grey, Ints, Pixels
from stylecam.engine.drape import Drape, Hanging
from stylecam.engine.pins import Pins
from stylecam.methods.strokes.key import Key
from stylecam.methods.strokes.upkeep import Mend, Upkeep
from stylecam.methods.strokes.wear import Glance, Wear
from stylecam.models.face import OVAL
from stylecam.perception.scene import Scene

_CROSS = [OVAL[each * len(OVAL) // 4] for each in range(4)]  # forehead, chin and cheeks
_LEAST_CANVAS, _SLACK = 0.86, 0.01  # pixels of it, along a pixel of a face
_GATHERED = 2  # face sizes around it
_WEAR_BY_STRAIN = 0.1  # of the pins
_ARRIVING = 0.1  # the wear of a face that is coming or going
# From any of these a head is renewed at once, since a fade would blur it:
_SUDDEN = 0.035, 0.008  # wear a frame: alone, and under a hand
_MOST_STRAIN = 0.85
_BLINKING = 0.05  # a change in the eyes' height over their width
_HANDLED = 8  # of 255: the share of the faces that such a hand covers


class Overpaint(Protocol):
    """Only the mender calls it."""

    def renew(self, scene: Scene, hanging: Hanging, key: Key, roll: Ints, frames: int, changed: Grey) -> None:
        """Since the last time, so many `frames` have gone by and the canvas has had that `roll`.

        The tiles that it covered, and those that it now does, are set to 1 in `changed`.
        """

    def lay_on(self, canvas: Pixels) -> None: ...


class Heads:
    def __init__(self, drape: Drape) -> None:
        self.pins, self.upkeep = Pins(drape), Upkeep()
        self._drape, self._wear = drape, Wear(drape.canvas)
        self._openings: list[float] = []  # of the eyes of each face that was last painted

    def keep_sharp(self, scene: Scene) -> None:
        """A head that comes nearer takes its canvas along, and would be painted on too few of its pixels."""
        for face in scene.faces:
            corners = face.points[_CROSS]
            there, here = (cv2.contourArea(each) for each in (self._drape.hanging.places_of(corners), corners))
            if (lack := _LEAST_CANVAS - math.sqrt((there + 1) / (here + 1))) > _SLACK:
                self._drape.gather(face.centre, _GATHERED * face.size, lack)

    def matter(self, scene: Scene) -> bool:
        """Whether there are any to paint, or to take away."""
        return bool(scene.faces or self._openings)

    def due(self, scene: Scene, glance: Glance, *, must: bool) -> Mend | None:
        """The renewal that the frame calls for, which is taken to be made."""
        faces, openings = glance.faces(), [face.eye_opening for face in scene.faces]
        wear, strain = self._wear.measure(glance, faces), self.pins.strain
        is_handled = scene.hands is not None and cv2.mean(cv2.resize(scene.hands, glance.size), faces)[0] > _HANDLED
        is_blinking = any(abs(now - then) > _BLINKING for now, then in zip(openings, self._openings, strict=False))
        is_arriving = len(openings) != len(self._openings) or any(face.presence < 1 for face in scene.faces)
        if is_blinking or strain > _MOST_STRAIN or wear / self.upkeep.rested > _SUDDEN[is_handled]:
            wear = 1
        wear = max(wear, _WEAR_BY_STRAIN * strain, _ARRIVING * is_arriving)
        if mend := self.upkeep.due(wear, scene.patience, everywhere=must):
            self._wear.clear(glance, self._drape.hanging.origins, everywhere=True)
            self._openings = openings
        return mend

    def roll(self, x: int, y: int) -> None:
        self._wear.roll(x, y)
        self.pins.roll(x, y)
