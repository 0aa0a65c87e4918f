"""What the user may choose about a synthesis."""

from __future__ import annotations

from dataclasses import dataclass

from stylecam.checks import check_choice, check_count, check_range, check_seed
from stylecam.errors import StylecamError

EVENNESS = ("uniformity", "budget")
_LARGEST_PATCH = 99  # 31-bit costs leave the weights of larger ones too few bits
_LARGEST_WEIGHT = 1e9


@dataclass(frozen=True, kw_only=True)
class SynthesisSettings:
    """The defaults are ebsynth's."""

    patch_size: int = 5
    uniformity: float = 3500.0  # the cost of a patch whose paint is used once over; not used with "budget"
    levels: int | None = None  # of the pyramid, at most; None is as many as fit
    iterations: int = 6  # of search and vote, on each level
    search_iterations: int = 4  # sweeps of PatchMatch in each search
    stop_threshold: int = 5  # a patch rests once a vote changes its pixels by less than this many levels
    extra_pass: bool = False  # finish with 3x3 patches and no regard to evenness
    style_weight: float = 1.0
    evenness: str = "uniformity"  # Kaspar et al. 2015, or "budget": Fišer et al. 2016
    seed: int = 0

    def __post_init__(self) -> None:
        check_count("the patch size", self.patch_size, 3, _LARGEST_PATCH)
        if self.patch_size % 2 == 0:
            raise StylecamError(f"the patch size must be odd, not {self.patch_size}")
        check_weight("uniformity", self.uniformity)
        check_weight("the painting's weight", self.style_weight)
        if self.levels is not None:
            check_count("the number of pyramid levels", self.levels, 1)
        check_count("the number of search and vote iterations", self.iterations, 0)
        check_count("the number of PatchMatch iterations", self.search_iterations, 0)
        check_count("the stop threshold", self.stop_threshold, 0)
        check_seed(self.seed)
        check_choice("evenness", self.evenness, EVENNESS)


def check_weight(name: str, value: float) -> None:
    check_range(name, value, 0, _LARGEST_WEIGHT)
