"""A frame's shapes, tones, colours and lines as the painter would simplify them. It is made anew from each frame.

It is drawn at a reduced size, on the host. It is enlarged on the scene's device, and each face's features are then
sharpened from the frame itself.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

import cv2
import numpy as np

from stylecam.arrays import LEVELS, Box, DeviceArray, Floats, Grey, Pixels, Plane, Size, packed, ramp, reduced, size_of
from stylecam.kernels import CPU, NODE
from stylecam.kernels.cpu.strokes import colouring, sharpening
from stylecam.methods.strokes.features import Features, features_of
from stylecam.methods.strokes.hand import Hand
from stylecam.methods.strokes.lines import lines_in, pen_of
from stylecam.methods.strokes.sharpening import even, inset_of, sharpening_of
from stylecam.methods.strokes.simplifying import COARSE, EdgeField, broadly_flattened, finely_flattened, half_of, halved
from stylecam.methods.strokes.sizes import zoom_for
from stylecam.methods.strokes.skin import SheenFinder, SkinFinder, limbs_in
from stylecam.methods.strokes.tone_map import ToneMap
from stylecam.perception.maps import Steadier
from stylecam.perception.parts import Part
from stylecam.perception.scene import Scene

_SURROUND = 9  # pixels of the painting, over which contrast is raised
_JAW, _JAW_SHADE = np.float32(0.5 / 255), np.float32(22 / 255)  # added to the strength of its line; levels darker
_RIM_SHADE = 0.55  # how far the rim of a brushed figure darkens before a backdrop, or it would be lost in its own paint
_WIDEST_ON_FEATURES = 1.6  # pixels of the frame, for the pen
_MARGIN = 6  # pixels around a figure
_SKIN = 255 * ramp(LEVELS, 64, 180)  # by its share
_LIMB_FOCUS = 0.55  # fingers are as small as features, and as soon lost among marks
_PERSON = 255 * ramp(LEVELS, 200, 56)  # by the share of background
_RIM, _CONTOUR = ramp(LEVELS, 255, 190), ramp(LEVELS, 255, 215)  # by the blurred matte: that rim, and an outline in ink
_FOCUSED = np.float32(0.85 / 255)  # how much of the finer smoothing shows where the focus is full
_SPARED = ramp(LEVELS, 0, 130)  # by the focus, from melting: features are, and all of a small face


@dataclass(frozen=True, eq=False)
class Drawing:
    """Of a box of the frame."""

    box: Box  # its corner is that of a tile
    picture: DeviceArray  # as the kernel `colour` writes them, at the frame's scale
    controls: DeviceArray
    colours: Pixels  # the picture at a reduced size
    tones: Plane  # the frame's at that size, before they were simplified


class Draughtsman:
    """Draws the frames of one shot, at a `scale` of the `frame`."""

    def __init__(self, hand: Hand, frame: Size, scale: Fraction, stroke_size: float) -> None:
        self._hand, self._scale, self._zoom = hand, scale, zoom_for(frame, stroke_size**0.4)
        self.size: Size = math.ceil(scale * frame[0]), math.ceil(scale * frame[1])
        self._steadiers, self._skin, self._sheen = (Steadier(), Steadier(), Steadier()), SkinFinder(), SheenFinder()
        self._pen, self._coarseness = pen_of(hand.handling), float(1 / (scale * self._zoom))

    def draw(self, scene: Scene, tone_map: ToneMap, matte: Grey | None) -> Drawing | None:
        """With a `matte`, only the figure is drawn, and it is outlined. None if there is no figure."""
        luma, (in_frame, box) = self._luma(scene), _boxes(matte, self.size, scene.size, self._scale)
        if not luma[box].size:
            return None
        tones, (red, blue) = cv2.LUT(luma[box], tone_map.levels), self._chromas(scene, matte, box)
        zoom, corner = np.divide(self.size, scene.size), (-box[1].start, -box[0].start)
        hands = None if scene.hands is None else _within(scene.hands, self.size, box)
        features = features_of([face.scaled(zoom).moved(*corner) for face in scene.faces], hands, red)
        if matte is None:
            person = self._share(scene, cv2.extractChannel(scene.shares, Part.BACKGROUND), _PERSON, box)
        else:
            person = cv2.blur(matte[box], (5, 5))
        skin = self._skin.follow(scene, tone_map.readings)
        focus = cv2.max(features.focus, self._share(scene, limbs_in(skin, scene), _LIMB_FOCUS * _SKIN, box))
        regions = packed(cv2.merge([person, self._share(scene, skin, _SKIN, box), focus, features.feature]))

        rim, lined = None if matte is None else person, self._lined(scene, features)
        planes = *self._simplified(tones, red, features, rim, lined), red, blue
        colours, controls = np.zeros((2, *tones.shape, 4), np.uint8)
        tables = tone_map.curves, tone_map.by_tone, self._hand.mixtures, tone_map.colouring, int(matte is None)
        colouring.colour(*planes, regions, *tables, packed(colours), packed(controls), work=tones.size)
        return Drawing(in_frame, *self._enlarged(scene, in_frame, colours, controls, focus, tone_map), colours, tones)

    def _lined(self, scene: Scene, features: Features) -> tuple[slice, ...]:
        """Where edges are followed. Brushstrokes would hide the gain, so it is only where lines will show."""
        if self._hand.handling.line or self._hand.handling.blended:
            return np.s_[:, :]
        is_needed = any(sharpening_of(face, float(self._scale)) < 1 for face in scene.faces)
        return even(features.box) if is_needed else np.s_[:0, :0]

    def _simplified(
        self, tones: Plane, red: Grey, features: Features, rim: Grey | None, lined: tuple[slice, ...]
    ) -> tuple[Plane, Plane, Plane]:
        """The tones, their surround and the lines. `rim` is the matte blurred, if there is one."""
        handling, coarseness, faces = self._hand.handling, self._coarseness, features.box
        fine, lines, edges = finely_flattened(tones), np.zeros_like(tones), None
        if min(tones[lined].shape) >= NODE:
            edges = EdgeField(tones[lined])
            fine[lined] = edges.along(fine[lined], 1)
            shape = cv2.subtract(fine[lined], red[lined], dtype=cv2.CV_32F)  # lips and skin stand out by their red too
            lines[lined] = lines_in(shape, edges, self._pen, features.bare[lined], coarseness)
        simple = broadly_flattened(fine, coarseness)
        if edges and coarseness <= COARSE:
            simple[lined] = edges.along(simple[lined], 2)
        if edges and handling.blended:
            unmelted, simple = simple[faces], edges.melted(simple, handling.blended, coarseness)
            simple[faces] += _SPARED[features.focus[faces]] * (unmelted - simple[faces])
        simple[faces] += features.focus[faces] * _FOCUSED * (fine[faces] - simple[faces])
        simple[faces] -= features.jaws[faces] * _JAW_SHADE
        lines[faces] += features.jaws[faces] * _JAW
        if rim is not None:
            simple *= cv2.LUT(rim, 1 - _RIM_SHADE * handling.brushed * _RIM)
            if handling.line:
                lines = cv2.max(lines, cv2.LUT(rim, np.float32(1 + self._pen.peak) * _CONTOUR - 1))
        surround = cv2.GaussianBlur(halved(halved(tones)), (0, 0), _SURROUND / 4 / coarseness)
        return simple, cv2.resize(surround, size_of(tones)), lines

    def _luma(self, scene: Scene) -> Grey:
        """Averaged along the motion, so that a camera's noise stirs no line."""
        grey = reduced(cv2.cvtColor(scene.working, cv2.COLOR_RGB2GRAY), self.size)
        luma = CPU.get(self._steadiers[0].steadied(CPU, scene.motion, grey))
        sheen = self._sheen.follow(scene)
        return luma if sheen is None else cv2.subtract(luma, cv2.resize(sheen, self.size))

    def _chromas(self, scene: Scene, matte: Grey | None, box: Box) -> Sequence[Grey]:
        """Red and blue within the `box`. They are read at half the size, and averaged along the motion too."""
        size = half_of(self.size)
        if scene.small.shape[1] >= size[0]:
            ycc = reduced(scene.small, size)
        else:
            ycc = cv2.cvtColor(reduced(scene.working, size), cv2.COLOR_RGB2YCrCb)
        chromas = [
            CPU.get(steadier.steadied(CPU, scene.motion, plane))[_halves(box, size)]
            for steadier, plane in zip(self._steadiers[1:], cv2.split(ycc)[1:], strict=True)
        ]
        chromas = chromas if matte is None else _continued(chromas, matte[box])
        return [cv2.resize(each, (box[1].stop - box[1].start, box[0].stop - box[0].start)) for each in chromas]

    def _share(self, scene: Scene, share: Grey, table: Floats, box: Box) -> Grey:
        faded = np.rint(table * scene.presence).astype(np.uint8)
        return _within(cv2.LUT(share, faded), self.size, box)

    def _enlarged(
        self, scene: Scene, box: Box, colours: Pixels, controls: Pixels, focus: Grey, tone_map: ToneMap
    ) -> tuple[DeviceArray, DeviceArray]:
        """The first two, at the scale of that `box` of the frame and on its device."""
        device, scale, image = scene.device, float(self._scale), scene.working[box]
        if scale == 1:
            return device.put(colours), device.put(controls)
        picture, large = (
            device.pictures.magnified(each, float(1 / self._scale), size_of(image), smooth)
            for each, smooth in ((colours, True), (controls, scale < 1 / 2))
        )
        pen = self._pen._replace(width=min(self._zoom * self._pen.width, _WIDEST_ON_FEATURES))
        for face in scene.faces:
            if inset := inset_of(face.moved(-box[1].start, -box[0].start), image, tone_map, scale, pen, focus):
                device.run(sharpening.sharpen, *inset, packed(large), packed(picture))
        return picture, large


def _boxes(matte: Grey | None, size: Size, frame: Size, scale: Fraction) -> tuple[Box, Box]:
    """Around the figure: in the frame, and in the drawing. Their sides are at pixels that the two have in common.

    Otherwise the drawing would shift by part of a pixel whenever the box changed.
    """
    left, top, width, height = (0, 0, *size) if matte is None else cv2.boundingRect(matte)
    in_frame, in_drawing, period = [], [], NODE * scale.numerator
    for start, length, side, full in ((top, height, size[1], frame[1]), (left, width, size[0], frame[0])):
        low = max(start - _MARGIN, 0) // period * period
        high = min(math.ceil((start + length + _MARGIN) / period) * period, side) if length else low
        in_drawing.append(slice(low, high))
        in_frame.append(slice(int(low / scale), min(int(high / scale), full)))
    return (in_frame[0], in_frame[1]), (in_drawing[0], in_drawing[1])


def _halves(box: Box, size: Size) -> Box:
    """The same box in a picture of half the size, which is `size`."""
    rows, columns = (
        slice(min(run.start // 2, side - 1), (run.stop + 1) // 2) for run, side in zip(box, size[::-1], strict=True)
    )
    return rows, columns


def _within(plane: Grey, size: Size, box: Box) -> Grey:
    """That `box` of it, once it is resized."""
    return np.ascontiguousarray(cv2.resize(plane, size)[box])


def _continued(planes: list[Grey], matte: Grey) -> list[Grey]:
    """With the figure's own values along its outline, where they are mixed with the room's."""
    inside = cv2.erode(cv2.compare(cv2.resize(matte, size_of(planes[0])), 250, cv2.CMP_GT), np.ones((3, 3), np.uint8))

    def sums(plane: Grey) -> Floats:
        return cv2.boxFilter(plane, cv2.CV_16U, (7, 7), normalize=False)

    counts = sums(inside)
    rim = cv2.subtract(cv2.compare(counts, 0, cv2.CMP_GT), inside)
    means = (cv2.divide(sums(each & inside), counts, scale=255, dtype=cv2.CV_8U) for each in planes)
    return [cv2.copyTo(mean, rim, plane.copy()) for mean, plane in zip(means, planes, strict=True)]
