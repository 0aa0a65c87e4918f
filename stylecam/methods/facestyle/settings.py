"""FaceStyle's own parameters."""

from __future__ import annotations

from dataclasses import dataclass

from stylecam.checks import check_range
from stylecam.methods.settings import RETOUCH_HELP, MethodSettings, option

_HEAVIEST = 1000


@dataclass(frozen=True, kw_only=True)
class FaceStyleSettings(MethodSettings):
    """The weights are the thesis's (chapter 4)."""

    segmentation_weight: float = option(5.0, "How strictly paint keeps to its part.")
    position_weight: float = option(5.0, "How strictly paint keeps to its place on the face.")
    appearance_weight: float = option(1.0, "More is more like the sitter, less like the painting.")
    feature_weight: float = option(5.0, "The appearance weight at the eyes and mouth.")
    # How far what the painting has no paint for is drawn in afterwards; 0 is the thesis
    retouch: float = option(1.0, RETOUCH_HELP)

    def __post_init__(self) -> None:
        for name in ("segmentation", "position", "appearance", "feature"):
            check_range(f"the {name} weight", getattr(self, f"{name}_weight"), 0, _HEAVIEST)
        check_range("retouch", self.retouch, 0, 1)

    @property
    def add_default_look(self) -> bool:
        return self.retouch > 0
