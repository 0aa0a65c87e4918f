"""Faces that are too small a part of a still picture for the detectors, which see the whole at 192 pixels."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import product

import numpy as np

from stylecam.arrays import Image, Size, resized, size_of, size_within
from stylecam.kernels import CPU
from stylecam.models.face import OVAL, Face, FaceBox
from stylecam.perception.maps import Demand, Frame, People, maps_of
from stylecam.perception.outlines import box_around
from stylecam.perception.parts import Part
from stylecam.perception.scene import Scene
from stylecam.perception.sighting import Look, detections, proven_face
from stylecam.perception.stream import Perception

_SMALLEST_FACE = 32  # pixels: the networks make little of a smaller one, and each halving costs four times as much
_TILE = 192  # pixels, as the far detector takes them
_FACE_IN_TILE = 24  # of those pixels: it finds 95% of such faces, and 77% of those of 17
_OVERLAP = 2 * _FACE_IN_TILE  # the largest face that the level before may have missed
_FIGURE = 2.0  # face sizes around a distant face in which its figure is looked for


def distant_faces(image: Image, least: float) -> list[Face]:
    """The largest faces in `image`, largest first, sought in ever smaller tiles down to about `least` pixels high.

    A face that is large enough ends the search. Turned ones, at three times the cost, are sought after upright ones.
    """
    levels, faces = list(_levels(image, max(least, _SMALLEST_FACE))), list[Face]()
    for turns, level in product([[0], [1, 2, 3]], levels):
        for box in _boxes(level, turns, size_of(image)):
            face = None if any(each.overlaps(box.x, box.y) for each in faces) else proven_face(image, box)
            if face and not any(each.overlaps(*face.centre) for each in faces):
                faces.append(face)
        if any(face.size >= least for face in faces):
            break
    return sorted(faces, key=lambda face: -face.size)


def with_faces(scene: Scene, faces: Sequence[Face]) -> Scene:
    """A still's `scene`, with distant `faces` that are given in the pixels of its image, and their figures."""
    faces = [face.scaled(np.divide(scene.size, size_of(scene.image))) for face in faces]
    frame = resized(scene.image, scene.size)
    shares = np.zeros((*frame.shape[:2], scene.shares.shape[2]), np.uint8)
    shares[..., Part.BACKGROUND] = 255
    for face in faces:
        if box := box_around(face, OVAL, _FIGURE, scene.size):
            own = resized(Perception().see(frame[box].copy()).shares, size_of(frame[box]))
            fuller = own[..., Part.BACKGROUND] < shares[box][..., Part.BACKGROUND]
            shares[box][fuller] = own[fuller]
    maps = maps_of(Frame(CPU, scene.image, scene.size), People(faces, None, shares, scene.presence), Demand())
    return replace(scene, faces=faces, hands=None, shares=shares, _maps=maps)


def _levels(image: Image, least: float) -> Iterator[Image]:
    """The picture at sizes that double at the most, up to that at which a face of `least` pixels is found."""
    finest = max(size_of(image)) * _FACE_IN_TILE / least / _TILE  # in tiles along the picture
    count = math.ceil(math.log2(finest))
    for level in range(1, count + 1):
        yield resized(image, size_within(size_of(image), _TILE * finest ** (level / count)))


def _boxes(level: Image, turns: Sequence[int], size: Size) -> Iterator[FaceBox]:
    """What the detector finds in the tiles of `level`, in the pixels of a picture of `size`."""
    zoom = max(size) / max(size_of(level))
    for left, top, turn in product(*map(_starts, size_of(level)), turns):
        tile = level[top : top + _TILE, left : left + _TILE]
        for _, box in detections(tile, Look(far=True, turns=turn)):
            yield replace(box, x=box.x + left, y=box.y + top).scaled(zoom)


def _starts(length: int) -> list[int]:
    spare = max(0, length - _TILE)
    return [round(start) for start in np.linspace(0, spare, math.ceil(spare / (_TILE - _OVERLAP)) + 1)]
