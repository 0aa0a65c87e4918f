"""Painting by Split & Match, quilting or texture transfer, with the paint and the colours chosen once."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from stylecam.arrays import Array, Size, resized
from stylecam.engine.perception import Scene
from stylecam.engine.settings import Settings
from stylecam.offline.patches.colour import Recolouring
from stylecam.offline.patches.stock import Stock
from stylecam.offline.patches.target import Target
from stylecam.offline.quilt.method import quilt
from stylecam.offline.settings import MethodSettings, field_of
from stylecam.offline.split_match.method import split_and_match
from stylecam.offline.texture.method import transfer_texture
from stylecam.style import Style


@dataclass(frozen=True, eq=False)
class Patchwork:
    """Fitted to one frame, it gives the following ones the same tones and colours."""

    method: str
    settings: MethodSettings
    seed: int
    size: Size
    stock: Stock
    recolouring: Recolouring

    @classmethod
    def fit(
        cls, styles: Sequence[Style], scene: Scene, method: str, look: Settings, settings: MethodSettings,
        size: Size | None = None,
    ) -> Patchwork:  # fmt: skip
        """For painting scenes like `scene` at `size`, which is the scene's own unless given."""
        size = size or scene.size
        stock = Stock.of(styles, size, look.stroke_size)
        recolouring = Recolouring.fit(scene.image, stock, getattr(settings, field_of(method)), _shares(scene))
        return cls(method, settings, look.seed, size, stock, recolouring)

    def target(self, scene: Scene) -> Target:
        faces = [face.scaled(np.divide(self.size, scene.size)) for face in scene.faces]
        return Target(self.recolouring(resized(scene.image, self.size), _shares(scene)), faces, _shares(scene))

    def paint(self, scene: Scene) -> Array:
        """YCrCb, for `finish`."""
        target = self.target(scene)
        if self.method == "split-match":
            return split_and_match(target, self.stock, self.settings.split_match, self.seed)
        if self.method == "quilt":
            return quilt(target, self.stock, self.settings.quilt, self.seed)
        return transfer_texture(target, self.stock, self.settings.texture, self.seed).image


def _shares(scene: Scene) -> Array | None:
    return scene.shares if scene.presence else None
