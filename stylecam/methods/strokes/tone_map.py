"""How a shot's tones and colours go onto the painting's."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from stylecam.arrays import LEVELS, Floats, between, ramp
from stylecam.engine.colour.readings import Readings, readings_of
from stylecam.kernels.cpu.strokes.colouring import FINE
from stylecam.methods.strokes import terms
from stylecam.methods.strokes.hand import Hand
from stylecam.methods.strokes.tones import tones_for
from stylecam.perception.scene import Scene

_READ_EVERY, _STEADY = 8, 4  # frames; and the levels by which a reading must move for the tone map to follow
_EASING, _ARRIVED = 0.22, 1.0  # of the way to new readings in every other frame, until they are this near
_BEYOND, _GAMMA = 20, 0.75  # levels past a frame's black and white that are told apart; the darks get more room


@dataclass(frozen=True, eq=False)
class ToneMap:
    readings: Readings
    middle: float  # the face's tone as painted
    levels: Floats  # from the frame's luma to a tone from 0 to 255, whatever the exposure
    painted: Floats  # and to the figure's tone as painted
    # As the kernels `colour` and `shade` read them
    curves: Floats
    by_tone: Floats
    colouring: Floats
    shading: Floats


class ToneMapper:
    """Keeps a shot's tone map still until the light has changed, and then eases it over."""

    def __init__(self, hand: Hand) -> None:
        self._hand, self._frames = hand, 0
        self._goal: Readings | None = None
        self.tone_map: ToneMap

    def follow(self, scene: Scene) -> ToneMap:
        if self._goal is None:
            self._goal = readings_of(scene, None)
            self.tone_map = tone_map_for(self._goal, self._hand)
        elif self._frames % _READ_EVERY == 0:
            seen = readings_of(scene, self._goal)
            self._goal = Readings(*np.where(np.abs(np.subtract(seen, self._goal)) > _STEADY, seen, self._goal)).spaced
        self._frames += 1
        if self._frames % 2 and np.abs(gap := np.subtract(self._goal, self.tone_map.readings)).max() > _ARRIVED:
            self.tone_map = tone_map_for(Readings(*self.tone_map.readings + _EASING * gap), self._hand)
        return self.tone_map


def tone_map_for(seen: Readings, hand: Hand) -> ToneMap:
    tones, ends = tones_for(seen, hand), (seen.black - _BEYOND, seen.white + _BEYOND)
    levels = 255 * ramp(LEVELS, *ends) ** _GAMMA
    lumas = between(*ends, np.linspace(0, 1, 255 * int(FINE) + 1) ** (1 / _GAMMA))
    curves = np.stack([np.interp(lumas, LEVELS, each) for each in (tones.room, tones.figure)], axis=1)
    given = (each(seen, hand, tones) for each in (terms.by_tone, terms.for_colouring, terms.for_shading))
    return ToneMap(seen, tones.middle, *(each.astype(np.float32) for each in (levels, tones.figure, curves, *given)))
