"""Split & Match's own parameters."""

from __future__ import annotations

from dataclasses import dataclass

from stylecam.checks import check_range
from stylecam.methods.patches.settings import HEAVIEST, REPETITION_HELP, SMOOTHNESS_HELP, QuadtreeSettings
from stylecam.methods.settings import option


@dataclass(frozen=True, kw_only=True)
class SplitMatchSettings(QuadtreeSettings):
    """docs/patch-methods.md says where these leave the paper's, and why."""

    # Omega, in levels: deviation plus distance to the painting
    split_threshold: float = option(24.0, "Lower gives smaller patches.")
    data_weight: float = option(2.0, "How well a patch must match the photograph.")  # lambda d
    smoothness_weight: float = option(1.0, SMOOTHNESS_HELP)  # lambda s
    repetition_weight: float = option(1.0, REPETITION_HELP)  # lambda r
    # Of a patch's side, by which it is grown in each direction
    overlap: float = option(0.25, "From 0 to 0.5 of a patch's side.")

    def __post_init__(self) -> None:
        super().__post_init__()
        check_range("the split threshold", self.split_threshold, 0, HEAVIEST)
        for name in ("data", "smoothness", "repetition"):
            check_range(f"the {name} weight", getattr(self, f"{name}_weight"), 0, HEAVIEST)
        check_range("the overlap", self.overlap, 0, 0.5)
