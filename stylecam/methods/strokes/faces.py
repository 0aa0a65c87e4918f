"""What is painted in front of a shot's figure, afresh in every frame."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Protocol

import numpy as np

from stylecam.arrays import pixel_grid, size_of
from stylecam.engine.last_pass import whole_tiles
from stylecam.engine.picture import Picture
from stylecam.kernels import NODE
from stylecam.methods.strokes.features import Features, Patch
from stylecam.methods.strokes.key import Key
from stylecam.perception.nodes import node_counts
from stylecam.perception.scene import Scene
from stylecam.system.stopwatch import Stopwatch


class Faces(Protocol):
    def tend(self, scene: Scene, watch: Stopwatch) -> None: ...

    def laid(self, scene: Scene, key: Key) -> Picture | None:
        """Of whole tiles, at the corner of one."""


class FeatureStrokes:
    """Eyes and mouths."""

    def __init__(self, features: Features) -> None:
        self._features = features

    def tend(self, scene: Scene, watch: Stopwatch) -> None:
        """They keep no canvas."""

    def laid(self, scene: Scene, key: Key) -> Picture | None:
        if not (patches := list(self._features.patches(scene.working, scene.faces, scene.hands, key))):
            return None
        left, top = (np.min([each.corner for each in patches], axis=0) // NODE * NODE).tolist()
        right, bottom = np.max([np.add(each.corner, size_of(each.cover)) for each in patches], axis=0).tolist()
        picture = Picture(scene.maps, whole_tiles((right - left, bottom - top)), (left, top))
        lay_patches(patches, picture, (left, top))
        return picture


def lay_patches(patches: Sequence[Patch], picture: Picture, origin: tuple[int, int] = (0, 0)) -> None:
    """`origin` is where the picture begins, among their corners."""
    for patch in patches:
        places = picture.fixed(pixel_grid(node_counts(size_of(patch.cover))) * NODE)
        picture.lay_plain(patch.paint, places, patch.cover, (patch.corner[0] - origin[0], patch.corner[1] - origin[1]))
