"""Where the landmarks put a frame's heads on the photograph."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import cv2
import numpy as np

from stylecam.arrays import Floats, Flow, Grey, Places, Plane, X, Y, blurred, ramp, size_of
from stylecam.guides.position import HANDLES
from stylecam.kernels import bend
from stylecam.methods.paint_over.grid import Grid
from stylecam.models.face import CHEEKS, CHIN, EYES, FOREHEAD, INNER_MOUTH, OVAL, Face
from stylecam.perception.flow import spread
from stylecam.perception.outlines import draw

# Where there is no outline
_ON_CHEEKS = [50, 280, 205, 425, 117, 346, 123, 352, 187, 411, 214, 434, 101, 330, 207, 427]
_ON_FOREHEAD_AND_CHIN = [151, 9, 168, 69, 299, 200, 211, 431]
# Lids and inner lips meet, which no smooth bend can follow. They are left to `features`.
_MEETING = {*EYES[0], *EYES[1], *INNER_MOUTH} - {*EYES[0][::8], *EYES[1][::8]}
_HANDLES = sorted({*HANDLES, *OVAL[::2], *_ON_CHEEKS, *_ON_FOREHEAD_AND_CHIN} - _MEETING)
_AROUND, _NODES = 0.8, 48  # face sizes from its middle, and places across those, at which the bend is worked out
_NECK = 0.05, 0.55  # face sizes below the chin, between which the head gives way to the body
_MIDLINE = [10, 151, 9, 168, 6, 195, 1, 0, 17, 200, 152]
_BESIDE = 0.04  # face sizes from that, within which a landmark is on neither side
_BEHIND = 0.15, -0.05  # its distance from it over that in the photograph: as it begins and ends to be hidden
_DRAWN = 2.5  # cells
_SQUEEZED = 0.4, 0.25  # a piece of skin's width in the photograph over that in the frame: enough, and too little
_HOLD = 0.03  # face sizes over which the landmarks' hold fades past the outline


class Match(NamedTuple):
    face: Face
    painted: Face


class Pose(NamedTuple):
    guess: Flow  # for all of the figure
    exact: Flow  # on the faces
    hold: Plane  # 0..1: where that is so
    hidden: Plane  # 0..1: where it is, but the photograph shows too little of that skin

    @property
    def masks(self) -> tuple[Grey, Grey]:
        return cv2.convertScaleAbs(self.hold, alpha=255), cv2.convertScaleAbs(self.hidden, alpha=255)

    def held(self, shift: Flow) -> Flow:
        """With the faces where their landmarks say, and what is around them drawn along."""
        around = np.minimum(2 * blurred(self.hold, _DRAWN), 1)
        shift = shift + cv2.merge([around, around]) * spread(self.exact - shift, self.hold, 0.1)
        return shift + cv2.merge([self.hold, self.hold]) * (self.exact - shift)


def matches_of(faces: Sequence[Face], painted: Sequence[Face]) -> list[Match]:
    """As many as were painted go together from left to right. Otherwise each takes the nearest."""
    if len(faces) == len(painted):
        ordered = (sorted(each, key=lambda face: face.centre[X]) for each in (faces, painted))
        return list(map(Match, *ordered))
    if not painted:
        return []
    return [Match(face, min(painted, key=lambda each: np.hypot(*(each.centre - face.centre)))) for face in faces]


def pose_of(matches: Sequence[Match], grid: Grid) -> Pose:
    places, hold = grid.places, np.zeros(grid.coarse[::-1], np.float32)
    guess, exact = _guess(matches[0], places), np.zeros_like(places)
    hidden = hold.copy()
    nearest = matches[0].face.body_distance(places) if len(matches) > 1 else hold
    for match in matches[1:]:
        distance = match.face.body_distance(places)
        guess, nearest = (
            np.where((distance < nearest)[..., None], _guess(match, places), guess),
            np.minimum(distance, nearest),
        )
    for match in matches:
        face = match.face.scaled(np.divide(grid.coarse, grid.frame))
        low, high = (np.clip(face.centre + way * _AROUND * face.size, 0, grid.coarse).astype(int) for way in (-1, 1))
        if (high - low).min() < 2:
            continue
        box = np.s_[low[Y] : high[Y], low[X] : high[X]]
        nodes = cv2.resize(places[box], np.minimum(high - low, _NODES).tolist())
        oval = np.zeros(hold[box].shape, np.uint8)
        draw(oval, face.moved(*-low), [OVAL], 255 * face.presence)
        held = ramp(blurred(oval.astype(np.float32), max(0.7, _HOLD * face.size)), 20, 190)
        goals = _bent(match, nodes)
        cv2.copyTo(cv2.resize(goals - nodes, size_of(oval)), (held > hold[box]).view(np.uint8), exact[box])
        hold[box] = np.maximum(hold[box], held)
        hidden[box] = np.maximum(hidden[box], held * cv2.resize(_hidden(match, nodes, goals), size_of(oval)))
    return Pose(guess, exact, hold, hidden)


def _hidden(match: Match, nodes: Places, goals: Places) -> Plane:
    """A cheek that was turned away has only a sliver of paint, and that is its outline."""
    across = [np.subtract(*each.points[CHEEKS]) for each in match]
    own, other = (each / (np.hypot(*each) + 1e-6) for each in across)
    by_row, by_column = np.gradient(goals @ other, *np.maximum(nodes[1, 1] - nodes[0, 0], 1e-3)[::-1])
    width = (own[X] * by_column + own[Y] * by_row) * match.face.size / match.painted.size
    return ramp(blurred(width.astype(np.float32), 1.5), *_SQUEEZED)


def _bent(match: Match, points: Places) -> Places:
    """Where `points` (rows, columns, 2) of the frame fall on the painted face, if the landmarks fall on their like."""
    face, turn = match.face, _similarity(match.painted.points[OVAL], match.face.points[OVAL])
    own, goals = (
        ((each - face.centre) / face.size).astype(np.float32)
        for each in (face.points[_HANDLES], cv2.transform(_seen_goals(match)[None], turn)[0])
    )
    xs, ys = cv2.split(((points - face.centre) / face.size).astype(np.float32))
    places = np.empty_like(points)
    bend.deform(xs, ys, own, goals, places)
    return cv2.transform(places * np.float32(face.size) + face.centre, cv2.invertAffineTransform(turn))


def _seen_goals(match: Match) -> Places:
    """A landmark that has turned behind the nose would fold its paint out in front. It takes the middle's instead."""
    (now, _), (then, across) = (_beside(face) for face in match)
    hidden = ramp(now * np.sign(then) / np.maximum(np.abs(then), _BESIDE), *_BEHIND) * ramp(np.abs(then), 0, _BESIDE)
    return (match.painted.points[_HANDLES] + np.outer(hidden * (now - then), across)).astype(np.float32)


def _beside(face: Face) -> tuple[Floats, Floats]:
    """How many face sizes each lies to one side of the middle line, and one such step."""
    down = (face.points[CHIN] - face.points[FOREHEAD]) / face.size
    across, line, points = np.array([down[Y], -down[X]]), face.points[_MIDLINE], face.points[_HANDLES]
    middle = np.interp(points @ down, np.maximum.accumulate(line @ down), line @ across)
    return (points @ across - middle) / face.size, across * face.size


def _guess(match: Match, places: Places) -> Flow:
    """The head as one piece, on a body that hangs from its neck and does not lean with it."""
    face, painted = match
    head = _similarity(face.points[OVAL], painted.points[OVAL])
    upright = np.rint((painted.roll - face.roll) / (np.pi / 2)) * np.pi / 2 if face.turns != painted.turns else 0
    turn = (
        np.array([[np.cos(upright), -np.sin(upright)], [np.sin(upright), np.cos(upright)]]) * painted.size / face.size
    )
    neck = face.points[CHIN]
    body = np.column_stack([turn, head @ (*neck, 1) - turn @ neck])
    down = (face.points[CHIN] - face.points[FOREHEAD]) / face.size**2
    below = ramp(cv2.transform(places, np.array([[*down, -down @ neck]])), *_NECK)
    return cv2.transform(places, head - np.eye(2, 3)) + cv2.merge([below, below]) * cv2.transform(places, body - head)


def _similarity(points: Places, goals: Places) -> Floats:
    """The turn, scale and shift that best take `points` to `goals`, as a matrix of 2 x 3."""
    own, other = (each[:, X].astype(float) + 1j * each[:, Y] for each in (points, goals))
    turn = np.vdot(own - own.mean(), other - other.mean()) / np.vdot(own - own.mean(), own - own.mean())
    shift = other.mean() - turn * own.mean()
    return np.array([[turn.real, -turn.imag, shift.real], [turn.imag, turn.real, shift.imag]])
