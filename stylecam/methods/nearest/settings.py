"""The parameters of painting by nearest features."""

from __future__ import annotations

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Self

from stylecam.checks import choice_of
from stylecam.methods.settings import MethodSettings, option
from stylecam.models.vgg import file_in

QUALITIES = {"draft": 10, "normal": 24, "fine": 72}  # steps at 512x512


@dataclass(frozen=True, kw_only=True)
class NearestSettings(MethodSettings):
    quality: str | None = option(None, "draft, normal or fine.  [normal; live, draft]", metavar="Q", live=True)
    vgg: str | None = option(
        None, "A folder with VGG-16's weights, so that none are fetched.", metavar="DIR", live=True
    )

    def __post_init__(self) -> None:
        if self.quality is not None:
            object.__setattr__(self, "quality", choice_of("quality", self.quality, list(QUALITIES)))

    @property
    def folder(self) -> Path | None:
        return None if self.vgg is None else Path(self.vgg)

    def steps(self, *, live: bool) -> int:
        return QUALITIES[self.quality or ("draft" if live else "normal")]

    def files(self) -> dict[str, Path]:
        return {path.name: path for path in ([file_in(self.folder)] if self.folder else [])}

    def with_files_in(self, folder: Path) -> Self:
        return replace(self, vgg=self.vgg and str(folder))

    def stored(self) -> dict[str, Any]:
        return {"steps": self.steps(live=False)}  # the weights are the same wherever they lie
