"""A canvas of the painter's marks, which hangs on a warp and so goes with the picture.

Marks hold no picture, so those that have come to suit their place badly leave no ghost. A few are replaced at a time.
"""

from __future__ import annotations

import math

import cv2
import numpy as np

from stylecam.arrays import (
    NEUTRAL,
    DeviceArray,
    Floats,
    Ints,
    Places,
    Plane,
    between,
    packed,
    pixel_grid,
    ramp,
    sampled_at,
)
from stylecam.engine.fading import Fading
from stylecam.engine.warp import FIGURE_STIFFNESS, GROUND_STIFFNESS, Warp, stride_for
from stylecam.kernels import NODE
from stylecam.kernels.cpu.sampling import PHASE_BITS
from stylecam.kernels.cpu.strokes import stamping
from stylecam.methods.strokes.choosing import radius_of, stamps_for
from stylecam.methods.strokes.hand import Hand
from stylecam.methods.strokes.sizes import smallness_of
from stylecam.methods.strokes.survey import COLOUR, PARTS, SKIN, WAY, Survey
from stylecam.perception.scene import Scene

WAY_UNIT = 1 / 4  # of a pixel of the painting, on the canvas
_SPACING, _JITTER = 0.85, 0.25  # of a stamp's radius, and of that
_LEAST_RADIUS = 8  # pixels of the frame
_SPARE = NODE  # pixels around the frame, for reading between its own
_USUAL_FACE, _FINEST = 280, 0.58  # pixels of the painting; and the least factor on the marks of a smaller face
_BROADER = 0.35  # by which blended strokes are enlarged, or they would read as lines
_LEADS = (2.3, 3.3)  # pixels of the painting: in the room, where they must not drown its things, and on the figure
_MOST_BEND = 0.02  # per such pixel
_OFF_COLOUR, _OFF_PART, _OFF_WAY = 40, 0.7, 1.5  # each of these is a misfit of 1, from which a stamp is replaced
_SLIGHT = 0.3  # a misfit that is worth repainting before a canvas is first shown
_RENEWED, _FADE = 0.06, 10  # the most of the stamps in view at a time, and the frames over which they come in


class Marks:
    """`zoom` is the frame's pixels to one of the painting's."""

    def __init__(self, hand: Hand, scene: Scene, zoom: float, seed: int, *, of_figure: bool) -> None:
        frame, self._device = scene.size, scene.device
        self._of_figure, stiffness = of_figure, FIGURE_STIFFNESS if of_figure else GROUND_STIFFNESS
        self._hand, self.zoom = hand, zoom
        self._radius = max(zoom * radius_of(hand), _LEAST_RADIUS)
        spacing = self._radius * (_SPACING + 0.25 * hand.handling.leaded)
        self.warp = Warp(frame, stride_for(frame), stiffness)
        width, height = self.warp.canvas
        counts = math.ceil(width / spacing), math.ceil(height / spacing)
        self._random = np.random.default_rng(seed)
        cells = (
            pixel_grid(counts).reshape(-1, 2) + 0.5 + self._random.uniform(-_JITTER, _JITTER, (math.prod(counts), 2))
        )
        self._places: Places = self._random.permutation(cells * np.divide((width, height), counts)).astype(np.float32)
        self._laid_for: Floats | None = None  # what was wanted at each of those
        self._coming: list[DeviceArray] = []
        self._fadings = Fading(self._device), Fading(self._device)
        # A picture by itself needs only the part of the canvas that is under it, and nothing fades there.
        self._trim = self.warp.margin - _SPARE if scene.is_alone else 0

    @property
    def hung(self) -> tuple[DeviceArray, DeviceArray, DeviceArray]:
        """Its marks, their hues, and its places, as `shade` takes them."""
        marks, hues = self._coming if self._trim else (each.shown for each in self._fadings)
        places = self.warp.hanging.fixed_places()
        return marks, hues, self._device.put(places - (self._trim << PHASE_BITS) if self._trim else places)

    def begin(self, scene: Scene, survey: Survey) -> None:
        """Cover the canvas."""
        width, height = (side + -side % NODE + 2 * _SPARE for side in scene.size) if self._trim else self.warp.canvas
        pixels = np.full((2, 1, 1, 4), NEUTRAL, np.uint8)
        pixels[0, ..., stamping.LEAD] = 0
        blank = (np.full((height, width, 1), packed(each)).view(np.uint8) for each in pixels)
        self._coming = [self._device.put(each) for each in blank]
        in_frame = self._places - np.float32(self.warp.margin)
        self._laid_for, _ = survey.wanted(in_frame, of_figure=self._of_figure)
        self._lay(scene, survey, np.arange(len(in_frame)), in_frame)

    def begin_as(self, other: Marks, scene: Scene, survey: Survey) -> None:
        """From the canvas of another of the same shot."""
        assert other._laid_for is not None
        self.warp.hanging, self._places, self._laid_for = (
            other.warp.hanging,
            other._places.copy(),
            other._laid_for.copy(),
        )
        self._coming = [self._device.copy(each) for each in other._coming]
        if not self.repaint(scene, survey, most=1, misfit=_SLIGHT):
            self._show(np.empty((0, 2), np.float32))

    def follow(self, scene: Scene, share: Plane) -> None:
        """Move with what `share` marks."""
        if any(roll := self.warp.follow(scene.motion, share)):
            self._places = (self._places + np.array(roll, np.float32)) % np.array(self.warp.canvas, np.float32)
            for fading in self._fadings:
                fading.roll(*roll)
            self._coming = [each.coming for each in self._fadings]
        for fading in self._fadings:
            fading.advance()

    def repaint(self, scene: Scene, survey: Survey, *, most: float = _RENEWED, misfit: float = 1) -> bool:
        """Replace the stamps that suit their places worst, past that `misfit`. Returns whether there were any."""
        assert self._laid_for is not None
        in_frame = sampled_at(self.warp.hanging.origins, (self._places + 0.5) / NODE - 0.5)
        wanted, shows = survey.wanted(in_frame, of_figure=self._of_figure)
        misfits = _misfits(wanted, self._laid_for) * shows
        worst = np.argsort(-misfits, kind="stable")[: math.ceil(most * shows.sum())]
        if len(worst := np.sort(worst[misfits[worst] > misfit])):
            self._laid_for[worst] = wanted[worst]
            self._lay(scene, survey, worst, in_frame[worst])
        return bool(len(worst))

    def _lay(self, scene: Scene, survey: Survey, cells: Ints, in_frame: Places) -> None:
        assert self._laid_for is not None
        handling, skin = self._hand.handling, self._laid_for[cells, SKIN]
        stamps = stamps_for(self._laid_for[cells], self._hand, self._zooms(scene, in_frame), self._random)
        stamps[:, [stamping.X, stamping.Y]] = self._places[cells] - np.float32(self._trim)
        stamps[:, [stamping.LENGTH, stamping.BREADTH]] *= self._radius
        reach = 0.6 * self._radius
        ahead = reach * stamps[:, [stamping.COS, stamping.SIN]]
        before, after = (survey.ways(in_frame + way * ahead).view(np.complex64).ravel() for way in (-1, 1))
        bends = np.angle(after * before.conj()) / (8 * reach) * (1 - handling.drawn * (1 + skin) / 2)
        stamps[:, stamping.BEND] = np.clip(bends, -_MOST_BEND / self.zoom, _MOST_BEND / self.zoom)
        sizes = WAY_UNIT * self.zoom, _LEADS[self._of_figure] * self.zoom
        work = round(len(stamps) * 30 * self._radius**2)
        stamps = stamps[np.argsort(skin > 1 / 2, kind="stable")]  # no hair over a face
        source, canvases = self._device.keep(self._hand.passages.paint), (packed(each) for each in self._coming)
        self._device.run(stamping.stamp, stamps, source, *sizes, *canvases, work=work)
        self._show(self._places[cells])

    def _zooms(self, scene: Scene, in_frame: Places) -> Floats:
        """Of the marks at those places. On a face they are finer, and on a small one no broader for being blended."""
        usual = 1 + _BROADER * self._hand.handling.blended
        factors = np.full(len(in_frame), usual)
        for face in scene.faces:
            near = ramp(np.hypot(*(in_frame - face.centre).T) / face.size, 0.7, 0.5)
            blended = self._hand.handling.blended * (1 - smallness_of(face, self.zoom))
            finer = np.clip((face.size / self.zoom / _USUAL_FACE) ** 0.6, _FINEST, 1) ** (1 - 0.6 * blended)
            factors = np.minimum(factors, between(usual, finer * (1 + _BROADER * blended), near))
        return self.zoom * factors

    def _show(self, places: Places) -> None:
        """Fade in what has changed around `places`."""
        if self._trim:
            return
        tiles = np.zeros(np.floor_divide(self.warp.canvas[::-1], NODE), np.uint8)
        columns, rows = np.minimum(places // NODE, np.subtract(tiles.shape[::-1], 1)).astype(np.intp).T
        tiles[rows, columns] = _FADE
        tiles = cv2.dilate(tiles, np.ones((2 * math.ceil(3 * self._radius / NODE) + 1,) * 2, np.uint8))
        for fading, coming in zip(self._fadings, self._coming, strict=True):
            fading.take(coming, tiles)


def _misfits(wanted: Floats, laid_for: Floats) -> Floats:
    gaps = np.abs(wanted - laid_for)
    now, then = (np.ascontiguousarray(each[:, WAY]).view(np.complex64).ravel() for each in (wanted, laid_for))
    turned = np.abs(np.angle(now * then.conj())) * ramp(np.abs(now), 0.2, 0.8)
    return (
        gaps[:, COLOUR].sum(axis=1) / _OFF_COLOUR / 2
        + gaps[:, PARTS].max(axis=1) / _OFF_PART / 2
        + turned / _OFF_WAY / 2
    )
