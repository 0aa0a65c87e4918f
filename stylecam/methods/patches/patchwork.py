"""What Split & Match, quilting and texture transfer paint from, with the paint and the colours chosen once."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

import numpy as np

from stylecam.arrays import Shares, Size, resized
from stylecam.engine.colour.transfer import Recolouring
from stylecam.methods.patches.exemplar import Exemplar
from stylecam.methods.patches.settings import PatchSettings
from stylecam.methods.patches.target import Target
from stylecam.perception.scene import Scene
from stylecam.style import Style

_BROAD = 1100  # pixels of the longer side, times the stroke size, from which patches are twice as large

S = TypeVar("S", bound=PatchSettings)


@dataclass(frozen=True, eq=False)
class Patchwork(Generic[S]):
    """Fitted to one frame, it gives the following ones the same tones and colours."""

    settings: S
    size: Size
    exemplar: Exemplar
    recolouring: Recolouring

    @classmethod
    def fit(cls, styles: Sequence[Style], scene: Scene, size: Size, stroke_size: float, settings: S) -> Patchwork[S]:
        """For painting scenes like `scene` at `size`."""
        exemplar = Exemplar.of(styles, size, stroke_size)
        recolouring = Recolouring.fit(
            scene.image,
            exemplar.colours,
            _shares(scene),
            contrast=settings.match_contrast,
            colours=settings.color_transfer,
        )
        if max(size) * stroke_size >= _BROAD:  # enlarged strokes need larger pieces, or they are chopped into grain
            settings = settings.doubled()
        return cls(settings, size, exemplar, recolouring)

    def target(self, scene: Scene) -> Target:
        faces = [face.scaled(np.divide(self.size, scene.size)) for face in scene.faces]
        return Target(self.recolouring(resized(scene.image, self.size), _shares(scene)), faces, _shares(scene))


def _shares(scene: Scene) -> Shares | None:
    return scene.shares if scene.presence else None
