"""Split & Match's own parameters."""

from __future__ import annotations

from dataclasses import dataclass

from stylecam.checks import check_range
from stylecam.offline.patches.settings import HEAVIEST, QuadtreeSettings


@dataclass(frozen=True, kw_only=True)
class SplitMatchSettings(QuadtreeSettings):
    """docs/patch-methods.md says where these leave the paper's, and why."""

    split_threshold: float = 24.0  # omega, in levels: deviation plus distance to the painting
    data_weight: float = 2.0  # lambda d
    smoothness_weight: float = 1.0  # lambda s
    repetition_weight: float = 1.0  # lambda r
    overlap: float = 0.25  # of a patch's side, by which it is grown in each direction

    def __post_init__(self) -> None:
        super().__post_init__()
        check_range("the split threshold", self.split_threshold, 0, HEAVIEST)
        for name in ("data", "smoothness", "repetition"):
            check_range(f"the {name} weight", getattr(self, f"{name}_weight"), 0, HEAVIEST)
        check_range("the overlap", self.overlap, 0, 0.5)
