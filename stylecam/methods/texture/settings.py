"""Texture transfer's own parameters."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Self

from stylecam.checks import check_count, check_range
from stylecam.methods.patches.settings import HEAVIEST, SMOOTHNESS_HELP, PatchSettings
from stylecam.methods.settings import option

WIDEST = 9


@dataclass(frozen=True, kw_only=True)
class TextureSettings(PatchSettings):
    """The paper's (table 1), but for those that docs/patch-methods.md explains."""

    neighborhood: int = option(5, "The side of the square that is compared.")  # s
    # p, where the picture is flat; up to ten times more on edges and faces
    random_chance: float = option(0.01, "Higher gives shorter runs of paint.")
    smoothness_weight: float = option(30.0, SMOOTHNESS_HELP)  # alpha
    temporal_weight: float = option(4.0, "How firmly paint follows the motion.", video_only=True)  # beta
    passes: int = option(2, "Scans over the picture.")

    def __post_init__(self) -> None:
        super().__post_init__()
        check_count("the neighborhood", self.neighborhood, 3, WIDEST, parity="odd")
        check_range("the random chance", self.random_chance, 0, 1)
        check_range("the smoothness weight", self.smoothness_weight, 0, HEAVIEST)
        check_range("the temporal weight", self.temporal_weight, 0, HEAVIEST)
        check_count("the number of passes", self.passes, 1, 16)

    def doubled(self) -> Self:
        return replace(self, random_chance=self.random_chance / 4)
