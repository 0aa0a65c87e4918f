"""Eyes, brows, nose and lips: the painter's own, where they agree with the frame."""

from __future__ import annotations

import cv2
import numpy as np

from stylecam.arrays import LEVELS, Array, Grey, Pixels, Plane, blurred, pixel_grid, ramp, sampled, size_of
from stylecam.engine.picture import Picture, Shading
from stylecam.guides.position import places_on
from stylecam.kernels import render
from stylecam.models.face import Face
from stylecam.perception.masks import EXTENT, MASK_FACE, feature_mask, uncovered, within
from stylecam.perception.nodes import node_counts
from stylecam.perception.outlines import box_around
from stylecam.perception.parts import Part
from stylecam.perception.scene import Scene

_LARGE_FACE = 240  # pixels, from which the bending is smooth enough for nodes 8 apart, not 4
# Per part: how far past its outline, in face sizes, and how strongly.
_BORROWED = ((Part.EYES, 0.05, 1.0), (Part.NOSE, 0.03, 0.85), (Part.BROWS, 0.025, 0.9), (Part.LIPS, 0.025, 1.0))
_AGREEMENT = (0.15, 0.45)  # correlation with the frame at which the painter's features begin to show, and fully do


class Features:
    """The painter's features, bent onto each face in the frame."""

    def __init__(self, paint: Pixels, painted: Face) -> None:
        self._paint, self._painted = paint, painted
        self._luma = blurred(cv2.extractChannel(paint, 0), 0.008 * painted.size)
        self._agreements: list[tuple[Face, Array]] = []

    def lay(self, scene: Scene, picture: Picture, shading: Shading) -> None:
        earlier, self._agreements = [] if scene.motion.cut else self._agreements, []
        shading, device = _lenient(shading), picture.maps.device
        for face in scene.faces:
            box = box_around(face, EXTENT, 0.1, scene.size)
            if box is None:
                continue
            seen = device.pictures.channel(picture.maps.guide[box], 0)
            top, left, size = box[0].start, box[1].start, size_of(seen)
            bits = 3 if face.size > _LARGE_FACE else 2
            nodes = pixel_grid(node_counts(size, 2**bits)) * 2**bits + np.array([left, top], np.float32)
            places = places_on(self._painted, face, nodes, device)

            scale = MASK_FACE / face.size
            small = (max(4, round(size[0] * scale)), max(4, round(size[1] * scale)))
            on_nodes = ((pixel_grid(small) + 0.5) * np.divide(size, small) - 0.5) / 2**bits
            painted = sampled(self._luma, sampled(places, on_nodes.astype(np.float32)))
            agreement = _agreement(device.get(device.pictures.resized(seen, small)), painted)
            for other, before in earlier:
                if face.overlaps(*other.centre):
                    agreement = cv2.addWeighted(agreement, 0.35, cv2.resize(before, small), 0.65, 0)
            self._agreements.append((face, agreement))

            mask = feature_mask(within(face, box, np.divide(small, size)), small, _borrowed(face, self._painted), 0.015)
            mask = uncovered(mask, scene.hands, scene.size, box)
            cover = device.pictures.stretched(cv2.convertScaleAbs(mask * ramp(agreement, *_AGREEMENT)), size)
            paint = device.keep(self._paint)
            picture.lay(paint, picture.fixed(places), cover, shading, node_bits=bits, corner=(left, top))


def _borrowed(face: Face, painted: Face) -> list[tuple[Part, float, float]]:
    """The painter's open eyes cannot stand for shut ones."""
    opened = float(ramp(face.eye_opening / min(painted.eye_opening, 0.3), 0.4, 0.75))
    return [(part, grow, strength * (opened if part == Part.EYES else 1)) for part, grow, strength in _BORROWED]


def _lenient(shading: Shading) -> Shading:
    """The skin's tables, changed to leave the painter's lines be, except inside the eyes and mouth."""
    tables = shading.tables.copy()
    tables[render.OBEY], tables[render.WIPE] = 256 * ramp(LEVELS, 50, 270), 256 * ramp(LEVELS, 120, 300)
    tables[render.DETAIL] = 0.7 * tables[render.DETAIL]
    return Shading(tables, shading.palette)


def _agreement(seen: Grey, painted: Grey) -> Plane:
    """Local correlation of the two pictures' lines. It falls under a hand, or where the landmarks are wrong."""
    a, b = (blurred(each, 0.8) - blurred(each, 4) for each in (seen.astype(np.float32), painted.astype(np.float32)))
    both, first, second = cv2.split(blurred(cv2.pyrDown(cv2.merge([a * b, a * a, b * b])), 4))
    return cv2.resize(both / np.sqrt((first + 1) * (second + 1)), size_of(seen))
