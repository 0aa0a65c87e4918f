"""What the user may choose about the look."""

from __future__ import annotations

from dataclasses import dataclass

from stylecam.checks import check_choice, check_range, check_seed

METHODS = ("auto", "strokes", "facestyle", "split-match", "quilt", "texture", "wct")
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
        check_choice("region", self.region, REGIONS)
        check_seed(self.seed)


def check_method(method: str) -> None:
    check_choice("method", method, METHODS)


@dataclass(frozen=True)
class Effort:
    """What the engine spends on a frame. Only a live loop that falls behind asks for less than this."""

    patience: int = 1  # networks and repairs run this many times less often
    scale: float = 1.0  # of the size at which frames are painted
