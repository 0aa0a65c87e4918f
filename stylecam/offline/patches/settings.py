"""The parameters that the patch methods have in common."""

from __future__ import annotations

from dataclasses import dataclass
from numbers import Integral

from stylecam.checks import check_count, check_range
from stylecam.errors import StylecamError

SIDES = (4, 8, 16, 32, 64, 128, 256)
HEAVIEST = 1000


@dataclass(frozen=True, kw_only=True)
class PatchSettings:
    color_transfer: bool = True  # move the photograph's colours to the painting's before matching
    match_contrast: bool = True  # and its tones
    retouch: float = 1.0  # how far blotches are evened out and edges and faces drawn in, once the paint is laid

    def __post_init__(self) -> None:
        check_range("retouch", self.retouch, 0, 1)


@dataclass(frozen=True, kw_only=True)
class QuadtreeSettings(PatchSettings):
    min_patch: int = 8  # both papers'; on a face it is halved
    max_patch: int = 32  # larger ones bring whole objects out of the painting
    candidates: int = 5  # the quilting paper's

    def __post_init__(self) -> None:
        super().__post_init__()
        for name, side in (("smallest", self.min_patch), ("largest", self.max_patch)):
            if not isinstance(side, Integral) or side not in SIDES:
                raise StylecamError(f"the {name} patch must be one of {', '.join(map(str, SIDES))}, not {side!r}")
        if self.min_patch > self.max_patch:
            raise StylecamError(f"the smallest patch, {self.min_patch}, is larger than the largest, {self.max_patch}")
        check_count("the number of candidates", self.candidates, 1, 16)
