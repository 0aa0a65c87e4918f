"""The people of a shot: where they lie on the photograph, and where that no longer holds."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import reduce
from typing import NamedTuple

import cv2
import numpy as np

from stylecam.arrays import Flow, Grey, Image, Plane, resized, sampled, size_of
from stylecam.engine.laying import Hung, composed, united
from stylecam.methods.paint_over import judging
from stylecam.methods.paint_over.exposure import Exposure
from stylecam.methods.paint_over.features import PaintedFeatures, features_in
from stylecam.methods.paint_over.grid import Grid
from stylecam.methods.paint_over.heads import Match, Pose, matches_of, pose_of
from stylecam.methods.paint_over.infill import Infill
from stylecam.methods.paint_over.judging import Laid, SmallFrame, Under
from stylecam.methods.paint_over.laying import as_it_lies
from stylecam.methods.paint_over.masks import as_share, both, masses, mixed, stretched
from stylecam.methods.paint_over.plate import MARGIN, Plate
from stylecam.methods.paint_over.registration import Registration
from stylecam.methods.paint_over.repainting import Need
from stylecam.methods.paint_over.sides import Sides
from stylecam.perception.blobs import disc
from stylecam.perception.flow import Motion
from stylecam.perception.scene import Scene

_FIRST_GAINS = [0.8] * 6
_FITTED, _RESIZED = 1.08, 1.35  # times its plate's size at which a face gets another: at first, and later
_SLIVER = 0.06  # face sizes by which the outline may be out either way: the segmenter takes in leaves and chairs
_SLIVERS = 3, 8  # the least and the most of that, in small pixels
_HEAD = 21  # small pixels over which a face's hold is spread: its ears are not judged
_MOST_GAIN = 1.8
_ON_FACES = 0.5  # of the touch: a face's own paint matters more than its light


class _Parts(NamedTuple):
    """The channels of a plate's."""

    added: Grey
    skin: Grey
    hands: Grey
    inside: Grey


class Figure:
    laid: Laid
    _shift: Flow
    _need: Need
    _solid: Grey  # where there is surely somebody

    def __init__(self, sides: Sides, grid: Grid, view: SmallFrame, infill_for: Callable[[Plate], Infill]) -> None:
        self._grid, self._exposure = grid, Exposure()
        self._plate = Plate(sides, sides.figure, max(np.divide(grid.frame, size_of(sides.pair.painting))), grid.step)
        shift = np.zeros_like(grid.places) + np.subtract(self._plate.size, grid.frame).astype(np.float32) / 2
        self._registration = Registration(grid, self._plate.seen, shift, outlined=True)
        self._matches = self._matched(view.scene, _FITTED)
        self._infill, self._is_posed = infill_for(self._plate), False
        self._doubt: Grey | None = None

    def tend(self, view: SmallFrame, share: Plane) -> None:
        """`share` is what it moves with."""
        self._matches = self._matched(view.scene, _RESIZED)
        pose = pose_of(self._matches, self._grid) if self._matches else None
        doubt = None if self._doubt is None else self._carry(view.scene.motion, self._doubt)
        if doubt is not None:  # a hand that passes must not drag the paint behind it along
            strange = as_share(resized(doubt, size_of(share)))
            self._registration.follow(view.scene.motion, cv2.erode(share * (1 - strange), disc(1)))
            self._infill.follow(view.scene.motion, share * (0.1 + 0.9 * strange))
        self._place(view, pose)
        self._solid = stretched(cv2.erode(view.person, disc(1)), 150, 240)
        if doubt is None or view.scene.hands is not None or view.is_due(1, 1):
            self._judge(view, pose, doubt)
        else:
            self._infill.tend(
                self._need._replace(image=view.scene.working, shares=view.scene.shares), view.scene.patience
            )

    @property
    def additions(self) -> Grey:
        """Where what the artist has added beyond the outline shows, such as a hat. It is small."""
        return both(self._under(self._shift)[1].added, self.laid.own)

    def over(self, ground: Hung, scene: Scene) -> Image:
        grid, present = self._grid, np.full_like(self.laid.own, round(255 * scene.presence))
        borrowed, own = both(self.laid.borrowed, present), both(self.laid.own, present)
        if cv2.countNonZero(borrowed):
            ground = as_it_lies(composed(ground, self._infill.hung, borrowed, grid.frame, solid=self._solid))
        openings = self._plate.sides.openings
        features = PaintedFeatures(
            self._plate, self._shift, own, scene.working, openings and openings._replace(gain=self._exposure.gain)
        )
        front = united([patch for match in self._matches for patch in features.patches(match)])
        hung = self._plate.canvas, grid.fixed_places(self._shift, MARGIN)
        return composed(ground, hung, own, grid.frame, front)

    def _carry(self, motion: Motion, doubt: Grey) -> Grey:
        """Bring the last frame's judgement to this one, and return its doubt."""
        own, borrowed, self._doubt, _ = cv2.split(motion.carry(cv2.merge([*self.laid[:2], doubt, doubt])))
        self.laid = Laid(own, borrowed, motion.carry(self.laid.touch))
        return self._doubt

    def _matched(self, scene: Scene, slack: float) -> list[Match]:
        """A face that has come nearer or gone back gets a plate of its own size, so that it stays sharp."""
        before, places = self._plate, self._grid.places
        if not (matches := matches_of(scene.faces, before.faces)):
            return matches
        face, painted = max(matches, key=lambda each: each.face.size)
        zoom = min(before.zoom * face.size / painted.size, before.most_zoom)
        if 1 / slack < zoom / before.zoom < slack:
            return matches
        self._plate = plate = Plate(before.sides, before.side, zoom, self._grid.step)
        shift = (places + self._registration.shift + 0.5) * np.divide(plate.size, before.size) - 0.5 - places
        self._registration = Registration(self._grid, plate.seen, shift.astype(np.float32), outlined=True)
        return matches_of(scene.faces, plate.faces)

    def _place(self, view: SmallFrame, pose: Pose | None) -> None:
        registration, guess = self._registration, pose.guess if pose else None
        is_first = self._doubt is None or (pose is not None and not self._is_posed)
        if is_first and pose:
            registration.shift, self._is_posed = pose.guess, True
        if is_first:
            for gain in _FIRST_GAINS:
                self._meter(view, *self._under(registration.shift))
                registration.correct(self._exposure.applied(view.image, view.shares), view.person, gain, guess)
        elif view.is_due(1, 0):
            registration.correct(self._exposure.applied(view.image, view.shares), view.person, guess=guess)
        self._shift = pose.held(registration.shift) if pose else registration.shift

    def _under(self, shift: Flow) -> tuple[Under, _Parts]:
        under = Under.of(self._plate, self._grid, shift)
        return under, _Parts(*cv2.split(judging.within(self._plate.parts, under.home)))

    def _meter(self, view: SmallFrame, under: Under, parts: _Parts) -> None:
        lit = self._exposure.metered(view.image, under.seen, both(view.skin, parts.skin), _MOST_GAIN)
        self._exposure = lit.dyed(view.image, under.seen, view.shares)

    def _judge(self, view: SmallFrame, pose: Pose | None, before: Grey | None) -> None:
        plate, scene, person = self._plate, view.scene, view.person
        under, parts = self._under(self._shift)
        self._meter(view, under, parts)
        self._exposure = self._exposure._replace(is_settled=True)
        image, shared = self._exposure.applied(view.image, view.shares), both(person, under.shows)
        predicted, nothing = plate.side.colours(image), np.zeros_like(person)
        faces, hidden = (cv2.resize(each, size_of(person)) for each in pose.masks) if pose else (nothing, nothing)
        heads = stretched(cv2.blur(faces, (_HEAD,) * 2), 0, 40)

        unlike = judging.unlike(image, predicted, under, plate.side.weight)
        unfit = both(cv2.max(unlike, judging.overstretched(self._grid, self._shift)), cv2.subtract(shared, heads))
        doubt = reduce(cv2.max, (unfit, hidden, *self._missing(view, under.shows, parts, heads)))
        self._doubt = judging.settled(doubt, before)
        wrong, near = judging.decided(self._doubt), stretched(cv2.blur(person, (5, 5)), 20, 110)
        borrowed = both(stretched(cv2.dilate(wrong, disc(2)), 0, 40), near)  # opaque under all that is not
        places = plate.shares_at(self._grid, self._shift)
        self._need = Need(scene.working, self._exposure, scene.shares, near, borrowed, places)
        self._infill.tend(self._need, scene.patience)

        shown = both(wrong, borrowed)
        expected = mixed(self._infill.expected(), under.expected, shown) if cv2.countNonZero(shown) else under.expected
        strength = cv2.addWeighted(cv2.erode(shared, disc(1)), 1, faces, -_ON_FACES, 0)
        strength = cv2.subtract(strength, features_in(self._matches, self._grid))
        strength = mixed(cv2.erode(person, disc(1)), both(strength, sampled(plate.weights, under.home)), shown)
        around = cv2.dilate(stretched(person, 60, 130), np.ones((2 * self._sliver + 1,) * 2, np.uint8))
        own = both(255 - wrong, cv2.max(around, parts.added))
        self.laid = Laid(own, borrowed, judging.touch_for(predicted, expected, strength))

    def _missing(self, view: SmallFrame, there: Grey, parts: _Parts, heads: Grey) -> Iterator[Grey]:
        """What only one of the frame and the photograph has. The photograph's figure is `there`."""
        astray = stretched(cv2.absdiff(view.person, there), 100, 200)
        yield masses(astray, self._sliver)
        yield masses(both(cv2.subtract(astray, heads), stretched(cv2.max(view.skin, parts.skin), 100, 200)), 2)  # limbs
        yield both(masses(cv2.absdiff(view.hands, parts.hands), 1), view.person)
        yield cv2.subtract(view.person, parts.inside)

    @property
    def _sliver(self) -> int:
        """In small pixels."""
        size = max((match.face.size for match in self._matches), default=0) / self._grid.step.max()
        return int(np.clip(round(_SLIVER * size), *_SLIVERS))
