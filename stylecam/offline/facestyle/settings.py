"""FaceStyle's own parameters."""

from __future__ import annotations

from dataclasses import dataclass

from stylecam.checks import check_range

_HEAVIEST = 1000


@dataclass(frozen=True, kw_only=True)
class FaceStyleSettings:
    """The weights are the thesis's (chapter 4)."""

    segmentation_weight: float = 5.0
    position_weight: float = 5.0
    appearance_weight: float = 1.0
    feature_weight: float = 5.0  # of the appearance at the eyes and the mouth
    retouch: float = 1.0  # how far what the painting has no paint for is drawn in afterwards; 0 is the thesis

    def __post_init__(self) -> None:
        for name in ("segmentation", "position", "appearance", "feature"):
            check_range(f"the {name} weight", getattr(self, f"{name}_weight"), 0, _HEAVIEST)
        check_range("retouch", self.retouch, 0, 1)
