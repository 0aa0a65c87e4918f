"""Adaptive quilting's own parameters."""

from __future__ import annotations

from dataclasses import dataclass

from stylecam.checks import check_count, check_range
from stylecam.offline.patches.settings import HEAVIEST, QuadtreeSettings


@dataclass(frozen=True, kw_only=True)
class QuiltSettings(QuadtreeSettings):
    """The paper's (section 3.5), but for those that docs/patch-methods.md explains."""

    variance_threshold: float = 18.0  # omega var: a standard deviation, in levels
    distance_threshold: float = 17.0  # omega dist: an RMS distance, in levels
    repetition_weight: float = 4.0  # lambda
    smoothness_weight: float = 0.5  # of the match with the paint that a patch overlaps; 0 is the paper
    cut_width: int = 6  # pixels of overlap in which a cut is sought; more in proportion on patches over 16

    def __post_init__(self) -> None:
        super().__post_init__()
        for name in ("variance_threshold", "distance_threshold", "repetition_weight", "smoothness_weight"):
            check_range(f"the {name.replace('_', ' ')}", getattr(self, name), 0, HEAVIEST)
        check_count("the cut width", self.cut_width, 0, 32, parity="even")
