"""Faces that are too small a part of a still picture for the detectors, which see the whole at 192 pixels."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from itertools import product

import numpy as np

from stylecam.arrays import Grey, Image, Shares, resized, size_of
from stylecam.models.face import OVAL, Face
from stylecam.perception.maps import Demand, maps_of
from stylecam.perception.outlines import box_around
from stylecam.perception.parts import Part
from stylecam.perception.regions import is_near
from stylecam.perception.scene import Scene
from stylecam.perception.sighting import proven_face
from stylecam.perception.stream import Perception
from stylecam.perception.tiles import boxes_in, tile_levels

_FIGURE = 2.0  # face sizes around a distant face in which its figure is looked for


def distant_faces(image: Image, least: float) -> list[Face]:
    """The largest faces in `image`, largest first, sought in ever smaller tiles down to about `least` pixels high.

    A face that is large enough ends the search. Turned ones, at three times the cost, are sought after upright ones.
    """
    levels, faces = list(tile_levels(size_of(image), least)), list[Face]()
    for turns, level in product([[0], [1, 2, 3]], levels):
        for box in (box for tile in level for box in boxes_in(image, tile, turns)):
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
    return _peopled(scene, faces, None, shares, scene.presence)


def with_crowd(scene: Scene) -> Scene:
    """The same, with distant people as subjects too, so that they are painted as people and not as scenery."""
    found = scene.crowd.faces(scene.moment)
    faces = [*scene.faces, *(face for face in found if not any(each.overlaps(*face.centre) for each in scene.faces))]
    if not (distant := [face for face in faces if not is_near(face, scene)]):
        return scene
    shares = resized(scene.crowd.figures(scene.moment, distant), size_of(scene.shares))
    if scene.presence:
        shares = np.where(shares[..., [Part.BACKGROUND]] < 128, shares, scene.shares)
    return _peopled(scene, faces, scene.hands, shares, 1)


def scene_for(region: str, scene: Scene) -> Scene:
    """As it is to be painted, if only `region` of it will show."""
    return with_crowd(scene) if region in ("face", "person") else scene


def _peopled(scene: Scene, faces: list[Face], hands: Grey | None, shares: Shares, presence: float) -> Scene:
    maps = maps_of(scene.maps.frame, shares, Demand())
    return replace(scene, faces=faces, hands=hands, shares=shares, presence=presence, arrival=presence, maps=maps)
