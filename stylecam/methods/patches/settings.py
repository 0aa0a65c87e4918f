"""The parameters that the patch methods have in common."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from numbers import Integral
from typing import Self

from stylecam.checks import check_count, check_range
from stylecam.errors import StylecamError
from stylecam.methods.settings import RETOUCH_HELP, MethodSettings, option

SIDES = (4, 8, 16, 32, 64, 128, 256)
HEAVIEST = 1000
SMOOTHNESS_HELP = "How well paint must join its neighbours."
REPETITION_HELP = "How much a repeated patch is avoided."


@dataclass(frozen=True, kw_only=True)
class PatchSettings(MethodSettings, ABC):
    # Move the photograph's colours to the painting's before matching
    color_transfer: bool = option(True, "Keep the photograph's own palette as the aim.")
    match_contrast: bool = option(True, "Keep the photograph's own tones as the aim.")  # and its tones
    # How far blotches are evened out and edges and faces drawn in, once the paint is laid
    retouch: float = option(1.0, RETOUCH_HELP)

    def __post_init__(self) -> None:
        check_range("retouch", self.retouch, 0, 1)

    @abstractmethod
    def doubled(self) -> Self:
        """For pieces twice as large."""


@dataclass(frozen=True, kw_only=True)
class QuadtreeSettings(PatchSettings):
    min_patch: int = option(8, "The smallest patch's side, a power of two.")  # both papers'; on a face it is halved
    # Larger ones bring whole objects out of the painting
    max_patch: int = option(32, "The largest patch's side, a power of two.")
    candidates: int = option(5, "Nearest patches that each place chooses among.")  # the quilting paper's

    def __post_init__(self) -> None:
        super().__post_init__()
        for name, side in (("smallest", self.min_patch), ("largest", self.max_patch)):
            if not isinstance(side, Integral) or side not in SIDES:
                raise StylecamError(f"the {name} patch must be one of {', '.join(map(str, SIDES))}, not {side!r}")
        if self.min_patch > self.max_patch:
            raise StylecamError(f"the smallest patch, {self.min_patch}, is larger than the largest, {self.max_patch}")
        check_count("the number of candidates", self.candidates, 1, 16)

    def doubled(self) -> Self:
        return replace(self, min_patch=min(2 * self.min_patch, SIDES[-1]), max_patch=min(2 * self.max_patch, SIDES[-1]))
