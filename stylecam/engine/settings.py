"""What the user may choose about the look."""

from __future__ import annotations

from dataclasses import dataclass
from numbers import Integral, Real

from stylecam.errors import StylecamError

METHODS = ("auto", "facestyle", "split-match", "quilt", "texture", "wct")
REGIONS = ("all", "person", "face", "background")
STROKE_SIZES = (0.25, 4.0)


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The look of a painted picture."""

    strength: float = 1.0  # 0 is the photograph, 1 is all paint
    stroke_size: float = 1.0  # times the size that suits the picture
    keep_colors: bool = False  # the photograph's colours under the painting's brushwork
    region: str = "all"  # what is painted; the rest stays photograph
    seed: int = 0

    def __post_init__(self) -> None:
        check_range("strength", self.strength, 0, 1)
        check_range("stroke size", self.stroke_size, *STROKE_SIZES)
        if self.region not in REGIONS:
            raise StylecamError(f"region must be one of {', '.join(REGIONS)}, not {self.region!r}")
        if not isinstance(self.seed, Integral) or not 0 <= self.seed < 2**32:
            raise StylecamError(f"seed must be a whole number from 0 to {2**32 - 1}, not {self.seed!r}")


def check_method(method: str) -> None:
    if method not in METHODS:
        raise StylecamError(f"method must be one of {', '.join(METHODS)}, not {method!r}")


def check_range(name: str, value: float, low: float, high: float) -> None:
    if not isinstance(value, Real) or not low <= value <= high:
        raise StylecamError(f"{name} must be a number from {low:g} to {high:g}, not {value!r}")


@dataclass(frozen=True)
class Effort:
    """What the engine spends on a frame. Only a live loop that falls behind asks for less than this."""

    patience: int = 1  # networks and repairs run this many times less often
    scale: float = 1.0  # of the size at which frames are painted
