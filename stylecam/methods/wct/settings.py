"""WCT's own parameters. Its alpha is the look's strength, and its style scale is the stroke size."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Self

from stylecam.errors import StylecamError
from stylecam.media.files import digest_of
from stylecam.methods.settings import MODEL_HELP, MethodSettings, option
from stylecam.models.wct import files_of


@dataclass(frozen=True, kw_only=True)
class WctSettings(MethodSettings):
    # In the order in which they are run (section 3.3)
    levels: tuple[int, ...] = option(
        (5, 4, 3, 2, 1), "Those to run, in order; one number for a single level.", metavar="N,N", each=int
    )
    # Beta, for each painting; equal if empty (section 4.3)
    blend: tuple[float, ...] = option((), "A weight for each --style, such as 3,1.  [equal]", metavar="X,X", each=float)
    mask: tuple[str, ...] = option(
        (), "White where a --style goes: one for each, or for all but the last.", metavar="FILE", each=str
    )
    # A person's parts are treated apart, and the eyes and mouth protected
    parts: bool = option(True, "Treat a person like the rest of the picture.")
    model: str | None = option(None, MODEL_HELP, metavar="PATH", live=True)

    def __post_init__(self) -> None:
        if not 1 <= len(self.levels) <= 15 or not set(self.levels) <= {1, 2, 3, 4, 5}:
            raise StylecamError(f"the levels must be up to 15 numbers from 1 to 5, not {_listed(self.levels)}")
        if self.blend and not (all(0 <= each < math.inf for each in self.blend) and any(self.blend)):
            raise StylecamError(f"the blend's weights must be 0 or more, and not all 0, not {_listed(self.blend)}")
        if self.blend and self.mask:
            raise StylecamError("give either a blend or masks")

    @property
    def mix_paintings(self) -> bool:
        return bool(self.blend or self.mask)

    def files(self) -> dict[str, Path]:
        masks = {f"mask{number}": Path(mask) for number, mask in enumerate(self.mask)}
        return masks | {path.name: path for path in self._networks()}

    def with_files_in(self, folder: Path) -> Self:
        masks = tuple(str(folder / name) for name in list(self.files())[: len(self.mask)])
        return replace(self, mask=masks, model=self.model and str(folder))

    def stored(self) -> dict[str, Any]:
        masks = [digest_of([Path(mask).read_bytes()]) for mask in self.mask]
        model = self.model and digest_of(path.read_bytes() for path in self._networks())
        return super().stored() | {"mask": masks, "model": model}

    def _networks(self) -> list[Path]:
        return files_of(Path(self.model)) if self.model else []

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
