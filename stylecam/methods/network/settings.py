"""Which network to paint with, and the values that it takes."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Self

from stylecam.errors import StylecamError
from stylecam.media.files import digest_of
from stylecam.methods.settings import MODEL_HELP, MethodSettings, option

ENDING = ".onnx"
_COPY = f"network{ENDING}"

Range = tuple[float, float]  # the values for black and for white


@dataclass(frozen=True, kw_only=True)
class NetworkSettings(MethodSettings):
    model: str | None = option(None, MODEL_HELP, metavar="PATH", live=True)
    value_range: str | None = option(
        None,
        "Of somebody else's network, such as 0..255 or -1..1.  [found by trial]",
        metavar="LOW..HIGH",
        live=True,
    )

    def __post_init__(self) -> None:
        self.ends  # noqa: B018 (which checks them)

    @property
    def path(self) -> Path:
        if not self.model:
            raise StylecamError(
                f"no network was given: the model must name an {ENDING} file, as `stylecam learn` makes"
            )
        return Path(self.model)

    @property
    def ends(self) -> Range | None:
        if self.value_range is None:
            return None
        try:
            low, high = map(float, str(self.value_range).split(".."))
        except ValueError:
            low = high = math.nan
        if not -1e6 <= low < high <= 1e6:
            raise StylecamError(f"the value range must be like 0..1, -1..1 or 0..255, not {self.value_range!r}")
        return low, high

    def files(self) -> dict[str, Path]:
        return {_COPY: self.path}

    def with_files_in(self, folder: Path) -> Self:
        return replace(self, model=str(folder / _COPY))

    def stored(self) -> dict[str, Any]:
        return {"model": self.model and digest_of([self.path.read_bytes()]), "value_range": self.ends}
