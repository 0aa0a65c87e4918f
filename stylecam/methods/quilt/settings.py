"""Adaptive quilting's own parameters."""

from __future__ import annotations

from dataclasses import dataclass

from stylecam.checks import check_count, check_range
from stylecam.methods.patches.settings import HEAVIEST, REPETITION_HELP, SMOOTHNESS_HELP, QuadtreeSettings
from stylecam.methods.settings import option


@dataclass(frozen=True, kw_only=True)
class QuiltSettings(QuadtreeSettings):
    """The paper's (section 3.5), but for those that docs/patch-methods.md explains."""

    # Omega var: a standard deviation, in levels
    variance_threshold: float = option(18.0, "Lower gives smaller patches on detail.")
    # Omega dist: an RMS distance, in levels
    distance_threshold: float = option(17.0, "Lower gives smaller patches where none fits.")
    repetition_weight: float = option(4.0, REPETITION_HELP)  # lambda
    # Of the match with the paint that a patch overlaps; 0 is the paper
    smoothness_weight: float = option(0.5, SMOOTHNESS_HELP)
    # Pixels of overlap in which a cut is sought; more in proportion on patches over 16
    cut_width: int = option(6, "Pixels of overlap in which to cut.")

    def __post_init__(self) -> None:
        super().__post_init__()
        for name in ("variance_threshold", "distance_threshold", "repetition_weight", "smoothness_weight"):
            check_range(f"the {name.replace('_', ' ')}", getattr(self, name), 0, HEAVIEST)
        check_count("the cut width", self.cut_width, 0, 32, parity="even")
