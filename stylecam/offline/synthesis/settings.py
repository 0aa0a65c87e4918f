"""What the user may choose about a synthesis."""

from __future__ import annotations

from dataclasses import dataclass
from numbers import Integral, Real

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
        _check_whole("the patch size", self.patch_size, 3, _LARGEST_PATCH)
        if self.patch_size % 2 == 0:
            raise StylecamError(f"the patch size must be odd, not {self.patch_size}")
        check_weight("uniformity", self.uniformity)
        check_weight("the painting's weight", self.style_weight)
        if self.levels is not None:
            _check_whole("the number of pyramid levels", self.levels, 1)
        _check_whole("the number of search and vote iterations", self.iterations, 0)
        _check_whole("the number of PatchMatch iterations", self.search_iterations, 0)
        _check_whole("the stop threshold", self.stop_threshold, 0)
        _check_whole("the seed", self.seed, 0, 2**32 - 1)
        if self.evenness not in EVENNESS:
            raise StylecamError(f"evenness must be one of {', '.join(EVENNESS)}, not {self.evenness!r}")


def check_weight(name: str, value: float) -> None:
    if not isinstance(value, Real) or not 0 <= value <= _LARGEST_WEIGHT:
        raise StylecamError(f"{name} must be a number from 0 to {_LARGEST_WEIGHT:,.0f}, not {value!r}")


def _check_whole(name: str, value: int, low: int, high: int | None = None) -> None:
    if not isinstance(value, Integral) or value < low or (high is not None and value > high):
        span = f"of {low} or more" if high is None else f"from {low} to {high}"
        raise StylecamError(f"{name} must be a whole number {span}, not {value!r}")
