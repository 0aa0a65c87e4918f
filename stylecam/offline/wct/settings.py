"""WCT's own parameters. Its alpha is the look's strength, and its style scale is the stroke size."""

from __future__ import annotations

import math
from dataclasses import dataclass

from stylecam.errors import StylecamError


@dataclass(frozen=True, kw_only=True)
class WctSettings:
    levels: tuple[int, ...] = (5, 4, 3, 2, 1)  # in the order in which they are run (section 3.3)
    blend: tuple[float, ...] = ()  # beta, for each painting; equal if empty (section 4.3)
    mask: tuple[str, ...] = ()  # pictures that are white where each painting goes; the last may be left out
    parts: bool = True  # treat a person's parts apart, and protect the eyes and mouth
    model: str | None = None  # a folder of networks, in place of the bundled ones

    def __post_init__(self) -> None:
        if not 1 <= len(self.levels) <= 15 or not set(self.levels) <= {1, 2, 3, 4, 5}:
            raise StylecamError(f"the levels must be up to 15 numbers from 1 to 5, not {_listed(self.levels)}")
        if self.blend and not (all(0 <= each < math.inf for each in self.blend) and any(self.blend)):
            raise StylecamError(f"the blend's weights must be 0 or more, and not all 0, not {_listed(self.blend)}")
        if self.blend and self.mask:
            raise StylecamError("give either a blend or masks")

    def check_count(self, paintings: int) -> None:
        if self.blend and len(self.blend) != paintings:
            raise StylecamError(f"the blend needs a weight for each painting: {paintings}, not {len(self.blend)}")
        if self.mask and len(self.mask) not in (paintings, paintings - 1):
            raise StylecamError(
                f"there must be a mask for each painting, or for all but the last: {len(self.mask)} masks "
                f"do not suit {paintings} painting{'s' * (paintings > 1)}"
            )


def _listed(numbers: tuple[float, ...]) -> str:
    return ",".join(f"{number:g}" for number in numbers) or "none"
