"""Painting by Split & Match, quilting or texture transfer, with the paint and the colours chosen once."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from stylecam.arrays import Array, Size, resized
from stylecam.engine.perception import Scene
from stylecam.engine.settings import Settings
from stylecam.offline.patches.colour import Recolouring
from stylecam.offline.patches.settings import SIDES, QuadtreeSettings
from stylecam.offline.patches.stock import Stock
from stylecam.offline.patches.target import Target
from stylecam.offline.quilt.method import quilt
from stylecam.offline.settings import MethodSettings, field_of
from stylecam.offline.split_match.method import split_and_match
from stylecam.offline.texture.method import transfer_texture
from stylecam.style import Style

_BROAD = 1100  # pixels of the longer side, times the stroke size, from which patches are twice as large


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
        if max(size) * look.stroke_size >= _BROAD:
            settings = _doubled(settings)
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


def _doubled(settings: MethodSettings) -> MethodSettings:
    """Enlarged strokes need larger pieces, or they are chopped into grain."""

    def sides(own: QuadtreeSettings) -> dict[str, Any]:
        return {"min_patch": min(2 * own.min_patch, SIDES[-1]), "max_patch": min(2 * own.max_patch, SIDES[-1])}

    return replace(
        settings,
        split_match=replace(settings.split_match, **sides(settings.split_match)),
        quilt=replace(settings.quilt, **sides(settings.quilt)),
        texture=replace(settings.texture, random_chance=settings.texture.random_chance / 4),
    )


def _shares(scene: Scene) -> Array | None:
    return scene.shares if scene.presence else None
