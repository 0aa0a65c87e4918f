"""At each of a few sizes, the picture's features are replaced by the painting's nearest, and it descends to those.

Unlike the paper's, the distance is a weighted square, which bytes can hold, and the picture is anchored to its start.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from itertools import islice
from typing import NamedTuple

import cv2
import numpy as np

from stylecam.arrays import Floats, Image, Plane, between, blended, resized, size_of
from stylecam.engine.settings import Settings
from stylecam.methods.nearest import descent
from stylecam.methods.nearest.bank import Bank
from stylecam.methods.nearest.networks import Networks
from stylecam.methods.nearest.stages import Stage, stages_for
from stylecam.methods.nearest.start import Start, colour_steps, start_of
from stylecam.perception.scene import Scene
from stylecam.style import Style
from stylecam.system.blas import without_blas_threads
from stylecam.system.progress import audience

_RATE, _MOST_RATE = 0.12, 0.025  # the first is over the root of the number of steps
_OWN = (0.25, 0.75)  # the start's share in what is first matched: on the ground, and at the eyes and mouth
_COLOURS, _LIKENESS, _EYES, _KEEPING = 0.27, 0.12, 0.15, 0.3  # shares of the way to the anchor, in each step
_SETTLED = 0.75  # of the rate is taken off where carried paint still fits
_MARGIN = 6  # pixels at the least around each stage, since the network draws along a picture's border


class Carried(NamedTuple):
    """An earlier picture's paint, moved to where it now belongs."""

    picture: Image
    kept: Plane  # 0..1, at any size: where it still fits


class Nearest:
    def __init__(self, networks: Networks, style: Style, look: Settings, steps: int, most_pixels: float) -> None:
        self._networks, self._style, self._look = networks, style, look
        self._steps, self._most_pixels, self._colours = steps, most_pixels, colour_steps(style)
        self._banks: dict[tuple[float, str], Bank] = {}  # those of the last picture

    def paint(self, scene: Scene, default: Image, carried: Carried | None = None) -> Image:
        """At the scene's working size, as is `default`, which is the scene in the default look."""
        stages = stages_for(scene.size, self._look.stroke_size, self._steps, self._most_pixels)
        self._banks = {each.key: self._banks[each.key] for each in stages if each.key in self._banks}
        start = start_of(scene, default, stages[-1].size, stages[-1].detail, stages[-1].zoom)
        picture, done, total = start.picture, 0.0, sum(each.work * each.steps for each in stages)
        with audience().follow("painting") as advance, without_blas_threads():

            def count(work: float) -> None:
                nonlocal done
                advance((done := done + work) / total)

            for stage in stages:
                picture = self._descended(resized(picture, stage.size), stage, start, carried, count)
        enlarging = cv2.INTER_LANCZOS4 if scene.size[0] > picture.shape[1] else cv2.INTER_AREA
        return cv2.resize(cv2.convertScaleAbs(picture, alpha=255), scene.size, interpolation=enlarging)

    def _descended(
        self, picture: Floats, stage: Stage, start: Start, carried: Carried | None, count: Callable[[float], None]
    ) -> Floats:
        own, figure, importance = (
            resized(each, stage.size) for each in (start.picture, start.figure, start.importance)
        )
        anchor, pulls, bank = own, _pulls(stage, start), self._bank(stage)
        first = between(picture, own - own.mean(axis=(0, 1)) + picture.mean(axis=(0, 1)), _own_share(stage, importance))
        freedom = 1 - resized(start.spared, stage.size)
        if carried:
            last, kept = resized(carried.picture, stage.size) / np.float32(255), cv2.resize(carried.kept, stage.size)
            picture, first, anchor = (blended(last, each, kept) for each in (picture, first, anchor))
            pulls[0], freedom = np.maximum(pulls.get(0, 0), _KEEPING * kept), freedom * (1 - _SETTLED * kept)
        pulls = {level: _padded(each) for level, each in pulls.items()}
        fixed = descent.fixed_inputs(_padded(anchor), pulls, _padded(freedom), self._colours, bank.grain)
        state, shown, figure = descent.first_state(_padded(picture)), descent.planes_of(_padded(first)), _padded(figure)
        rates = descent.rates(min(_RATE / math.sqrt(stage.steps), _MOST_RATE), stage.steps)
        for steps in stage.rounds:  # after the first, the picture is matched as it is
            inputs = fixed | bank.targets(shown, figure)
            state = self._networks.step(stage.depth).iterate(
                inputs, state, [*islice(rates, steps)], lambda: count(stage.work)
            )
            shown = state["picture"]
        return descent.picture_of(shown)[_MARGIN : _MARGIN + stage.size[1], _MARGIN : _MARGIN + stage.size[0]]

    def _bank(self, stage: Stage) -> Bank:
        if stage.key not in self._banks:
            self._banks[stage.key] = Bank(self._networks, self._style, stage.zoom, stage.depth, self._look.seed)
        return self._banks[stage.key]


def _own_share(stage: Stage, importance: Plane) -> Floats:
    return between(*_OWN, importance)[..., None] / np.float32(max(1, stage.detail) ** 2)


def _pulls(stage: Stage, start: Start) -> dict[int, Plane]:
    """By the level whose cells are nearest to so many pixels of a 512x512 picture."""
    pulls: dict[int, Plane] = {}
    likeness, openings = (resized(each, stage.size) for each in (start.importance**2, start.openings))
    for cell, pull in ((16, np.full_like(openings, _COLOURS)), (4, _LIKENESS * likeness), (2, _EYES * openings)):
        level = int(np.clip(round(math.log2(cell * stage.detail)), 0, descent.LEVELS - 1))
        pulls[level] = pulls.get(level, 0) + pull
    return pulls


def _padded(picture: Floats) -> Floats:
    right, bottom = (_MARGIN + -(side + 2 * _MARGIN) % descent.MULTIPLE for side in size_of(picture))
    return cv2.copyMakeBorder(picture, _MARGIN, bottom, _MARGIN, right, cv2.BORDER_REFLECT)
