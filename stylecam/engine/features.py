"""Eyes, brows, nose and lips: the painter's own, where they agree with the frame."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

import cv2
import numpy as np

from stylecam.arrays import (
    LEVELS,
    LUMA,
    Grey,
    Image,
    Ints,
    Pixels,
    Places,
    Plane,
    Size,
    blurred,
    pixel_grid,
    ramp,
    reduced,
    sampled,
    size_of,
)
from stylecam.engine.picture import Shading, fixed
from stylecam.guides.position import places_on
from stylecam.kernels import render
from stylecam.models.face import Face
from stylecam.perception.masks import EXTENT, EXTENT_MARGIN, MASK_FACE, FeatureShape, feature_mask, uncovered, within
from stylecam.perception.nodes import node_counts
from stylecam.perception.outlines import box_around
from stylecam.perception.parts import Part
from stylecam.perception.scene import Scene

_LARGE_FACE = 240  # pixels, from which the bending is smooth enough for nodes 8 apart, not 4
_FINEST_BEND = 50  # nodes from forehead to chin, beyond which half as many will do
_BORROWED = (
    FeatureShape(Part.EYES, grow=0.05, strength=1.0),
    FeatureShape(Part.NOSE, grow=0.03, strength=0.85),
    FeatureShape(Part.BROWS, grow=0.025, strength=0.9),
    FeatureShape(Part.LIPS, grow=0.025, strength=1.0),
)
_FEATHER, _LUMA_BLUR = 0.015, 0.008  # face sizes
_OPEN_EYE = 0.3  # a usual `Face.eye_opening`; a painted stare asks for no more
_BLINK = (0.4, 0.75)  # of the painted eyes' opening, at which they begin to show, and fully do
_OBEY, _WIPE = 256 * ramp(LEVELS, 50, 270), 256 * ramp(LEVELS, 120, 300)  # by focus: later than the skin's, and less
_DETAIL = 0.7  # of the skin's
_FINEST_LINE, _BROADEST_LINE, _NEIGHBOURHOOD = 0.8, 4, 4  # blurs in pixels; the last at half the size
_NEWS, _REST = 0.55, 2  # the weight of one in so many frames, in a face's agreement
_AGREEMENT = (0.15, 0.45)  # correlation with the frame at which the painter's features begin to show, and fully do


class Bent(NamedTuple):
    """A box of the frame that the painter's features may show in."""

    corner: tuple[int, int]  # x, y
    size: Size
    places: Ints  # with `node_bits`, as `render.lay` takes them
    node_bits: int
    cover: Grey  # at a reduced size


class Features:
    """The painter's features, bent onto each face in the frame."""

    def __init__(self, paint: Pixels, painted: Face) -> None:
        self.paint, self._painted = paint, painted
        self._luma = blurred(cv2.extractChannel(paint, LUMA), _LUMA_BLUR * painted.size)
        self._agreements: list[tuple[Face, Plane]] = []
        self._unjudged = 0  # frames

    def bent(self, scene: Scene, frames: int = 1) -> Iterator[Bent]:
        """So many `frames` have gone by since the last time."""
        earlier, self._agreements = [] if scene.motion.cut else self._agreements, []
        self._unjudged += frames
        past = (1 - _NEWS) ** (self._unjudged / _REST) if self._unjudged >= _REST else 1
        self._unjudged *= past == 1
        for face in scene.faces:
            box = box_around(face, EXTENT, EXTENT_MARGIN, scene.size)
            if box is None:
                continue
            top, left, size = box[0].start, box[1].start, (box[1].stop - box[1].start, box[0].stop - box[0].start)
            bits = 3 if face.size > _LARGE_FACE else 2
            places = self._bent(face, node_counts(size, 2**bits), 2**bits, (left, top))

            scale = MASK_FACE / face.size
            small = (max(4, round(size[0] * scale)), max(4, round(size[1] * scale)))
            before = next((cv2.resize(each, small) for other, each in earlier if face.overlaps(*other.centre)), None)
            if before is None or past < 1:
                seen = cv2.cvtColor(reduced(_part_of(scene, box), small), cv2.COLOR_RGB2GRAY)
                agreement = _agreement(seen, self._bent_luma(places, 2**bits, size, small))
                agreement = agreement if before is None else cv2.addWeighted(agreement, 1 - past, before, past, 0)
            else:
                agreement = before
            self._agreements.append((face, agreement))

            shapes = list(_borrowed(face, self._painted))
            mask = feature_mask(within(face, box, np.divide(small, size)), small, shapes, _FEATHER)
            mask = uncovered(mask, scene.hands, scene.size, box)
            cover = cv2.convertScaleAbs(mask * ramp(agreement, *_AGREEMENT))
            yield Bent((left, top), size, fixed(places), bits, cover)

    def _bent(self, face: Face, counts: Size, spacing: int, corner: tuple[int, int]) -> Places:
        """Where nodes from `corner` lie on the painted face. In a large face, every other one is worked out."""
        stride = 1 + int(face.size > _FINEST_BEND * spacing)
        nodes = pixel_grid((counts[0] // stride + 1, counts[1] // stride + 1)) * (stride * spacing) + np.array(
            corner, np.float32
        )
        return sampled(places_on(self._painted, face, nodes), pixel_grid(counts) / np.float32(stride))

    def _bent_luma(self, places: Places, spacing: int, size: Size, small: Size) -> Grey:
        """The painter's luma over a box of `size`, reduced to `small`. `places` are `spacing` pixels apart there."""
        on_nodes = ((pixel_grid(small) + 0.5) * np.divide(size, small) - 0.5) / spacing
        return sampled(self._luma, sampled(places, on_nodes.astype(np.float32)))


def _part_of(scene: Scene, box: tuple[slice, slice]) -> Image:
    """From its image, which need not be of the working size."""
    zoom = len(scene.image) / scene.size[1]
    return scene.image[tuple(slice(int(each.start * zoom), math.ceil(each.stop * zoom)) for each in box)]


def _borrowed(face: Face, painted: Face) -> list[FeatureShape]:
    """The painter's open eyes cannot stand for shut ones."""
    opened = float(ramp(face.eye_opening / min(painted.eye_opening, _OPEN_EYE), *_BLINK))
    return [each._replace(strength=each.strength * opened) if each.part == Part.EYES else each for each in _BORROWED]


def lenient(shading: Shading) -> Shading:
    """The skin's tables, changed to leave the painter's lines be, except inside the eyes and mouth."""
    tables = shading.tables.copy()
    tables[render.OBEY], tables[render.WIPE], tables[render.DETAIL] = _OBEY, _WIPE, _DETAIL * tables[render.DETAIL]
    return Shading(tables, shading.palette)


def _agreement(seen: Grey, painted: Grey) -> Plane:
    """Local correlation of the two pictures' lines. It falls under a hand, or where the landmarks are wrong."""
    a, b = _lines(seen.astype(np.float32)), _lines(painted.astype(np.float32))
    both, first, second = cv2.split(blurred(cv2.pyrDown(cv2.merge([a * b, a * a, b * b])), _NEIGHBOURHOOD))
    return cv2.resize(both / np.sqrt((first + 1) * (second + 1)), size_of(seen))


def _lines(luma: Plane) -> Plane:
    return blurred(luma, _FINEST_LINE) - blurred(luma, _BROADEST_LINE)
