"""A frame's shapes, tones, colours and lines as the painter would simplify them. It is made anew from each frame.

Most of it is drawn at a reduced size. Each face's features are then drawn again, by the same means, in more pixels.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

import cv2
import numpy as np

from stylecam.arrays import LEVELS, Bytes, Floats, Grey, Pixels, Plane, Size, packed, ramp, reduced, size_of
from stylecam.kernels import CPU, NODE
from stylecam.kernels.cpu.strokes import colouring
from stylecam.methods.strokes.hand import Hand
from stylecam.methods.strokes.key import Key
from stylecam.methods.strokes.regions import features_of, skin_of
from stylecam.methods.strokes.simplifying import Simplifier, half_of, halved
from stylecam.methods.strokes.sizes import zoom_for
from stylecam.models.face import BROWS, LIPS, Face
from stylecam.perception.maps import Steadier
from stylecam.perception.outlines import box_around
from stylecam.perception.parts import Part
from stylecam.perception.scene import Scene

Box = tuple[slice, slice]

_SURROUND = 9  # pixels of the painting, over which contrast is raised
_JAW, _JAW_SHADE = np.float32(0.5 / 255), np.float32(22 / 255)  # added to the strength of its line; levels darker
_CONTOUR, _CONTOUR_SHADE = 70, 0.35  # levels of the step that outlines a figure before a backdrop; how its rim darkens
_MARGIN = 6  # pixels around a figure
_SKIN = 255 * ramp(LEVELS, 64, 180)  # by its share
_PERSON = 255 * ramp(LEVELS, 200, 56)  # by the share of background
_RIM = ramp(LEVELS, 250, 150)  # by the blurred matte
_FOCUSED = np.float32(0.85 / 255)  # how much of the finer smoothing shows where the focus is full
_FEATURES, _AROUND_FEATURES = [*BROWS[0], *BROWS[1], *LIPS], 0.07  # landmarks, and face sizes
_AMPLE_FACE = (340, 240)  # pixels of the drawing: a larger face is not drawn again, and a smaller one wholly is


@dataclass(frozen=True, eq=False)
class Drawing:
    """Of a box of the frame."""

    box: Box  # its corner is that of a tile
    picture: Pixels  # as the kernel `colour` writes them, at the frame's scale
    controls: Pixels
    colours: Pixels  # the picture at a reduced size
    tones: Plane  # the frame's at that size, before they were simplified


class _Planes(NamedTuple):
    """All that a piece of a drawing is made from, but for the frame's tones."""

    surround: Plane
    red: Grey
    blue: Grey
    regions: Pixels
    bare: Grey


class Draughtsman:
    """Draws the frames of one shot, at a `scale` of the `frame`."""

    def __init__(self, hand: Hand, frame: Size, scale: Fraction, stroke_size: float) -> None:
        self._hand, self._scale, self._zoom = hand, scale, zoom_for(frame, stroke_size**0.4)
        self.size: Size = math.ceil(scale * frame[0]), math.ceil(scale * frame[1])
        self._steadiers = Steadier(), Steadier(), Steadier()

    def draw(self, scene: Scene, key: Key, matte: Grey | None) -> Drawing | None:
        """With a `matte`, only the figure is drawn, and it is outlined. None if there is no figure."""
        grey = cv2.cvtColor(scene.working, cv2.COLOR_RGB2GRAY)
        luma, *chromas = self._steadied(scene, grey)
        in_frame, box = _boxes(matte, self.size, scene.size, self._scale)
        if not luma[box].size:
            return None
        tones, handling, coarseness = (
            cv2.LUT(luma[box], key.levels),
            self._hand.handling,
            1 / (self._scale * self._zoom),
        )
        red, blue = (
            _within(each, self.size, box) for each in (chromas if matte is None else _continued(chromas, matte))
        )
        zoom, corner = np.divide(self.size, scene.size), (-box[1].start, -box[0].start)
        hands = None if scene.hands is None else _within(scene.hands, self.size, box)
        features = features_of([face.scaled(zoom).moved(*corner) for face in scene.faces], hands, red)

        simplifier, faces = Simplifier(tones, coarseness), features.box
        simple, shape = simplifier.broad(), _shape(simplifier, red)
        simple[faces] += features.focus[faces] * _FOCUSED * (simplifier.fine[faces] - simple[faces])
        simple[faces] -= features.jaws[faces] * _JAW_SHADE
        if matte is None:
            person = self._share(scene, cv2.extractChannel(scene.shares, Part.BACKGROUND), _PERSON, box)
        else:
            near = cv2.blur(matte[box], (5, 5))
            shape -= matte[box] * np.float32(_CONTOUR / 255)
            simple *= cv2.LUT(near, 1 - _CONTOUR_SHADE * handling.brushed * _RIM)
            person = near
        lines = simplifier.lines(shape, handling.line_width, features.bare)
        lines[faces] += features.jaws[faces] * _JAW

        surround = cv2.GaussianBlur(halved(simplifier.half), (0, 0), _SURROUND / 4 / coarseness)
        regions = cv2.merge([person, self._share(scene, skin_of(scene), _SKIN, box), features.focus, features.feature])
        planes = _Planes(cv2.resize(surround, size_of(tones)), red, blue, regions, features.bare)
        colours, controls = self._coloured(simple, lines, planes, key, with_room=matte is None)
        picture = self._enlarged(colours, in_frame, cv2.INTER_LINEAR)
        for face in scene.faces if self._scale < 1 else ():
            self._redraw(face.moved(-in_frame[1].start, -in_frame[0].start), grey[in_frame], planes, key, picture)
        way = cv2.INTER_NEAREST if self._scale >= 1 / 2 else cv2.INTER_LINEAR
        return Drawing(in_frame, picture, self._enlarged(controls, in_frame, way), colours, tones)

    def _steadied(self, scene: Scene, grey: Grey) -> list[Grey]:
        """Luma, and the chromas at half its size, averaged along the motion so that a camera's noise stirs no line."""
        size = half_of(self.size)
        is_ample = scene.small.shape[1] >= size[0]
        ycc = (
            reduced(scene.small, size) if is_ample else cv2.cvtColor(reduced(scene.working, size), cv2.COLOR_RGB2YCrCb)
        )
        planes = zip(self._steadiers, (reduced(grey, self.size), *cv2.split(ycc)[1:]), strict=True)
        return [CPU.get(steadier.steadied(CPU, scene.motion, plane)) for steadier, plane in planes]

    def _share(self, scene: Scene, share: Grey, table: Floats, box: Box) -> Grey:
        faded = np.rint(table * scene.presence).astype(np.uint8)
        return _within(cv2.LUT(share, faded), self.size, box)

    def _coloured(self, tones: Plane, lines: Plane, planes: _Planes, key: Key, *, with_room: bool) -> Bytes:
        """The picture and its controls."""
        both, tables = np.zeros((2, *tones.shape, 4), np.uint8), (key.curves, key.by_tone, self._hand.mixtures)
        given = tones, planes.surround, lines, planes.red, planes.blue, packed(planes.regions)
        colouring.colour(*given, *tables, key.colouring, int(with_room), *map(packed, both), work=tones.size)
        return both

    def _enlarged(self, values: Pixels, box: Box, way: int) -> Pixels:
        if self._scale == 1:
            return values
        (rows, columns), factor = (each.stop - each.start for each in box), float(1 / self._scale)
        return np.ascontiguousarray(cv2.resize(values, None, fx=factor, fy=factor, interpolation=way)[:rows, :columns])

    def _redraw(self, face: Face, grey: Grey, planes: _Planes, key: Key, picture: Pixels) -> None:
        """Its features, on `picture`. That, `face` and `grey` are at the frame's scale; `planes` are not."""
        weight = face.presence * float(ramp(face.size * self._scale, *_AMPLE_FACE))
        if not weight or not (around := box_around(face, _FEATURES, _AROUND_FEATURES, size_of(grey))):
            return
        step = 1 if self._scale >= 1 / 3 else 2  # pixels of the frame to one of this piece
        rows, columns = box = tuple(_whole(each, 2 * step) for each in around)
        if min(grey[box].shape) < 2 * NODE * step:
            return
        size, ratio = (len(grey[box][0]) // step, len(grey[box]) // step), float(step * self._scale)
        offsets = [float((each.start + step / 2) * self._scale) - 0.5 for each in (columns, rows)]
        matrix, flags = np.column_stack([np.diag([ratio] * 2), offsets]), cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
        here = _Planes(
            *(cv2.warpAffine(each, matrix, size, flags=flags, borderMode=cv2.BORDER_REPLICATE) for each in planes)
        )
        simplifier = Simplifier(cv2.LUT(reduced(grey[box], size), key.levels), max(step / self._zoom, 1))
        lines = simplifier.lines(_shape(simplifier, here.red), self._hand.handling.line_width, here.bare)
        fine, _ = self._coloured(simplifier.fine, lines, here, key, with_room=True)
        focus = cv2.resize(cv2.extractChannel(here.regions, colouring.FOCUS), size_of(grey[box]))
        opacity = cv2.LUT(focus, weight * ramp(LEVELS, 10, 110)) * np.outer(*map(_inwards, focus.shape))
        picture[box] = cv2.blendLinear(cv2.resize(fine, size_of(focus)), picture[box], opacity, 1 - opacity)


def _shape(simplifier: Simplifier, red: Grey) -> Plane:
    """What lines are found in. Lips and skin stand out by their red as well as their tone."""
    return cv2.subtract(simplifier.fine, red, dtype=cv2.CV_32F)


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


def _whole(run: slice, period: int) -> slice:
    return slice(run.start // period * period, run.stop // period * period)


def _inwards(length: int) -> Floats:
    """From 0 at both ends to 1, past the columns that smoothing only copies."""
    places = np.arange(length, dtype=np.float32)
    return ramp(np.minimum(places, places[::-1]), 2, 6)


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
