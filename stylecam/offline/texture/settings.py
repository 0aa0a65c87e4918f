"""Texture transfer's own parameters."""

from __future__ import annotations

from dataclasses import dataclass

from stylecam.checks import check_count, check_range
from stylecam.offline.patches.settings import HEAVIEST, PatchSettings

WIDEST = 9


@dataclass(frozen=True, kw_only=True)
class TextureSettings(PatchSettings):
    """The paper's (table 1), but for those that docs/patch-methods.md explains."""

    neighborhood: int = 5  # s
    random_chance: float = 0.01  # p, where the picture is flat; up to ten times more on edges and faces
    smoothness_weight: float = 30.0  # alpha
    temporal_weight: float = 4.0  # beta; it acts on video only
    passes: int = 2

    def __post_init__(self) -> None:
        super().__post_init__()
        check_count("the neighborhood", self.neighborhood, 3, WIDEST, parity="odd")
        check_range("the random chance", self.random_chance, 0, 1)
        check_range("the smoothness weight", self.smoothness_weight, 0, HEAVIEST)
        check_range("the temporal weight", self.temporal_weight, 0, HEAVIEST)
        check_count("the number of passes", self.passes, 1, 16)
