"""A frame's shapes, tones, colours and lines as the painter would simplify them. It is made anew from each frame.

Lines are a difference of Gaussians, smoothed along the edges (Kang, Lee and Chui 2007; Winnemöller et al. 2012), and
measured against their surroundings, so that a pale shirt on a pale wall is outlined as firmly as dark hair.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from fractions import Fraction

import cv2
import numpy as np

from stylecam.arrays import LEVELS, Grey, Pixels, Plane, Size, packed, ramp, reduced, size_of
from stylecam.kernels import CPU, NODE
from stylecam.kernels.cpu.strokes import colouring, smoothing
from stylecam.methods.strokes.hand import Hand
from stylecam.methods.strokes.key import Key
from stylecam.methods.strokes.regions import Features, features_of
from stylecam.perception.maps import Steadier
from stylecam.perception.parts import Part
from stylecam.perception.scene import Scene

Box = tuple[slice, slice]

_FLATTENING = ((1, 24), (2, 30), (4, 20))  # the reach of each pass in pixels, and the levels that make an edge in it
_SURROUND = 9  # pixels over which contrast is raised
_FAINT, _FAINT_ON_FACE = 1.1, 1.9  # levels of a difference that are half a line; and more on bare skin
_JAW = 0.5  # added to a line's strength, along the jaw
_CONTOUR, _CONTOUR_SHADE = 70, 0.4  # levels of the step that outlines a figure before a backdrop; how it darkens there
_MARGIN = 6  # pixels around a figure
_SKIN = (255 * ramp(LEVELS, 64, 180)).astype(np.uint8)  # by its share
_PERSON = 255 * ramp(LEVELS, 200, 56)  # by the share of background
_OUTSIDE = (255 * ramp(LEVELS, 250, 170)).astype(np.uint8)  # by the matte
_FOCUSED = (0.75 / 255 * LEVELS).astype(np.float32)  # how much of the finer smoothing shows there


@dataclass(frozen=True, eq=False)
class Drawing:
    """Of a box of the frame, at a reduced size."""

    box: Box  # in the frame; its corner is that of a tile
    scale: Fraction
    picture: Pixels  # as the kernel `colour` writes them
    controls: Pixels
    tones: Plane  # the frame's, before they were simplified

    def enlarged(self, values: Pixels) -> Pixels:
        """To the frame's scale."""
        if self.scale == 1:
            return values
        rows, columns = (each.stop - each.start for each in self.box)
        large = cv2.resize(values, None, fx=float(1 / self.scale), fy=float(1 / self.scale))
        return np.ascontiguousarray(large[:rows, :columns])


class Draughtsman:
    """Draws the frames of one shot, at a `scale` of the `frame`."""

    def __init__(self, hand: Hand, frame: Size, scale: Fraction) -> None:
        self._hand, self._scale = hand, scale
        self.size: Size = math.ceil(scale * frame[0]), math.ceil(scale * frame[1])
        self._steadiers = Steadier(), Steadier(), Steadier()

    def draw(self, scene: Scene, key: Key, matte: Grey | None) -> Drawing | None:
        """With a `matte`, only the figure is drawn, and no pixel of the room has a say. None if there is no figure."""
        luma, red, blue = self._steadied(scene)
        in_frame, box = _boxes(matte, self.size, scene.size, self._scale)
        if not luma[box].size:
            return None
        luma, red, blue = (np.ascontiguousarray(each[box]) for each in (luma, red, blue))
        ground, skin = (cv2.extractChannel(scene.shares, part) for part in (Part.BACKGROUND, Part.SKIN))
        skin = _within(cv2.LUT(skin, np.rint(_SKIN * scene.presence).astype(np.uint8)), self.size, box)
        if matte is None:
            person = _within(cv2.LUT(ground, np.rint(_PERSON * scene.presence).astype(np.uint8)), self.size, box)
        else:
            person = np.ascontiguousarray(matte[box])
            luma, red, blue = _continued([luma, red, blue], person)
        faces = [
            face.scaled(np.divide(self.size, scene.size)).moved(-box[1].start, -box[0].start) for face in scene.faces
        ]
        features = features_of(faces, None if scene.hands is None else _within(scene.hands, self.size, box), luma)

        tones = cv2.LUT(luma, key.levels)
        half = _halved(tones)
        ways = _ways(half, size_of(tones))
        fine = _along(_flattened(tones, *_FLATTENING[0]), ways, 1)
        simple, surround = _simplified(fine, ways, features.focus), _surround(half, size_of(tones))
        shape = cv2.addWeighted(fine, 1, red, -1, 0, dtype=cv2.CV_32F)  # lips and skin stand out by their red too
        if matte is not None:
            shape = cv2.addWeighted(shape, 1, person, -_CONTOUR / 255, 0, dtype=cv2.CV_32F)
            simple = _outlined(simple, person, _CONTOUR_SHADE * self._hand.handling.brushed)
            person = cv2.dilate(cv2.threshold(person, 0, 255, cv2.THRESH_BINARY)[1], np.ones((5, 5), np.uint8))
        lines = _lines(shape, ways, features, self._hand.handling.line_width)

        regions = packed(cv2.merge([person, skin, features.focus, features.feature]))
        picture, controls = np.empty((2, *luma.shape, 4), np.uint8)
        tables = key.curves, key.by_tone, self._hand.mixtures, key.colouring
        planes = simple, surround, lines, red, blue, regions
        colouring.colour(*planes, *tables, packed(picture), packed(controls), work=luma.size)
        return Drawing(in_frame, self._scale, picture, controls, tones)

    def _steadied(self, scene: Scene) -> list[Grey]:
        """Luma and the chromas, averaged along the motion, so that a camera's noise stirs no line."""
        ycc = cv2.cvtColor(reduced(scene.working, self.size), cv2.COLOR_RGB2YCrCb)
        planes = cv2.extractChannel(ycc, 0), *cv2.split(_halved(ycc))[1:]
        luma, *chromas = (
            CPU.get(steadier.steadied(CPU, scene.motion, plane))
            for steadier, plane in zip(self._steadiers, planes, strict=True)
        )
        return [luma, *(cv2.resize(each, self.size) for each in chromas)]


def _boxes(matte: Grey | None, size: Size, frame: Size, scale: Fraction) -> tuple[Box, Box]:
    """Around the figure: in the frame, and in the drawing. Their sides are at pixels that the two have in common.

    Otherwise the drawing would shift by part of a pixel whenever the box changed.
    """
    left, top, width, height = (0, 0, *size) if matte is None else cv2.boundingRect(matte)
    in_frame, in_drawing = [], []
    for start, length, side, full in ((top, height, size[1], frame[1]), (left, width, size[0], frame[0])):
        period = NODE * scale.numerator
        low, high = (
            max(start - _MARGIN, 0) // period * period,
            min(-(-(start + length + _MARGIN) // period) * period, side),
        )
        in_drawing.append(slice(low, high if length else low))
        in_frame.append(slice(int(low / scale), min(int(high / scale), full)))
    return (in_frame[0], in_frame[1]), (in_drawing[0], in_drawing[1])


def _within(plane: Grey, size: Size, box: Box) -> Grey:
    return np.ascontiguousarray(cv2.resize(plane, size)[box])


def _halved(picture: Plane) -> Plane:
    width, height = size_of(picture)
    return cv2.resize(picture, (max(width // 2, NODE), max(height // 2, NODE)))


def _continued(planes: list[Grey], matte: Grey) -> list[Grey]:
    """The figure's colours, carried on past its outline."""
    size, outside = size_of(matte), cv2.LUT(matte, _OUTSIDE)
    small = max(size[0] // 4, 1), max(size[1] // 4, 1)
    inside = cv2.resize(outside, small, interpolation=cv2.INTER_NEAREST) == 0
    known = cv2.merge(
        [*(cv2.resize(each, small, interpolation=cv2.INTER_NEAREST) * inside for each in planes), inside.view(np.uint8)]
    )
    near = cv2.blur(known.astype(np.float32), (3, 3))
    *sums, weight = cv2.split(cv2.scaleAdd(cv2.blur(near, (9, 9)), 0.02, near))
    mask = cv2.threshold(outside, 0, 255, cv2.THRESH_BINARY)[1]
    filled = (cv2.resize(cv2.divide(each + 128e-6, weight + 1e-6, dtype=cv2.CV_8U), size) for each in sums)
    return [cv2.copyTo(filling, mask, plane.copy()) for filling, plane in zip(filled, planes, strict=True)]


def _ways(half: Plane, size: Size) -> tuple[Plane, Plane]:
    """The direction of the edges, as `along` takes it: the structure tensor of a picture at `half` its `size`."""
    x, y = (cv2.Sobel(half, cv2.CV_32F, dx, 1 - dx, scale=1 / 8) for dx in (1, 0))
    cos, sin = cv2.GaussianBlur((y - x) * (y + x), (5, 5), 1.2), cv2.GaussianBlur(x * y, (5, 5), 1.2) * np.float32(-2)
    total = 3 * (np.abs(cos) + np.abs(sin)) + np.float32(3)
    return cv2.resize(cos / total, size), cv2.resize(sin / total, size)


def _along(plane: Plane, ways: tuple[Plane, Plane], reach: int) -> Plane:
    out = np.empty_like(plane)
    smoothing.along(plane, *ways, reach, out, work=plane.size // 2)
    return out


def _flattened(plane: Plane, reach: int, edge: float) -> Plane:
    out = np.empty_like(plane)
    smoothing.flatten(plane, reach, edge, out, work=plane.size // 2)
    return out


def _simplified(fine: Plane, ways: tuple[Plane, Plane], focus: Grey) -> Plane:
    """Without pores, weave and stray hairs. Eyes and lips keep more."""
    broad = fine
    for reach, edge in _FLATTENING[1:]:
        broad = _flattened(broad, reach, edge)
    broad = _along(broad, ways, 2)
    left, top, width, height = cv2.boundingRect(focus)
    if width:
        box = np.s_[top : top + height, left : left + width]
        broad[box] += cv2.LUT(focus[box], _FOCUSED) * (fine[box] - broad[box])
    return broad


def _surround(half: Plane, size: Size) -> Plane:
    return cv2.resize(cv2.GaussianBlur(_halved(half), (0, 0), _SURROUND / 4), size)


def _outlined(tones: Plane, matte: Grey, shade: float) -> Plane:
    """Darker just inside the outline, or a figure would be lost in a backdrop of the same paint."""
    factors = (1 - shade * ramp(LEVELS, 250, 170)).astype(np.float32)
    return cv2.multiply(tones, cv2.LUT(cv2.blur(matte, (7, 7)), factors)) if shade else tones


def _lines(shape: Plane, ways: tuple[Plane, Plane], features: Features, sigma: float) -> Plane:
    """Over about 1/2 on the dark side of an edge, and along a dark ridge."""
    sharp = cv2.GaussianBlur(shape, (5, 5), sigma)
    depth = _along(_along(cv2.GaussianBlur(sharp, (7, 7), 1.45 * sigma) - sharp, ways, 2), ways, 3)
    half = _halved(depth)
    usual = cv2.GaussianBlur(np.abs(half), (7, 7), 1.75)
    usual = cv2.addWeighted(
        usual, 1, cv2.resize(features.bare, size_of(half)), _FAINT_ON_FACE / 255, _FAINT, dtype=cv2.CV_32F
    )
    lines = cv2.divide(depth, cv2.resize(usual, size_of(depth)))
    return cv2.addWeighted(lines, 1, features.jaws, _JAW / 255, 0, dtype=cv2.CV_32F)
