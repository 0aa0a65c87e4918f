"""Every method's own parameters, together."""

from __future__ import annotations

from dataclasses import dataclass, field
from pathlib import Path

from stylecam.errors import StylecamError
from stylecam.models.wct import files_of
from stylecam.offline.facestyle.settings import FaceStyleSettings
from stylecam.offline.quilt.settings import QuiltSettings
from stylecam.offline.split_match.settings import SplitMatchSettings
from stylecam.offline.texture.settings import TextureSettings
from stylecam.offline.wct.settings import WctSettings

PATCH_METHODS = ("split-match", "quilt", "texture")


@dataclass(frozen=True, kw_only=True)
class MethodSettings:
    """Each field is named as its method is, with an underscore for a hyphen."""

    facestyle: FaceStyleSettings = field(default_factory=FaceStyleSettings)
    split_match: SplitMatchSettings = field(default_factory=SplitMatchSettings)
    quilt: QuiltSettings = field(default_factory=QuiltSettings)
    texture: TextureSettings = field(default_factory=TextureSettings)
    # Video jobs are resumed by this class's repr, which must stay as it was for the methods above.
    wct: WctSettings = field(default_factory=WctSettings, repr=False)

    def files(self) -> list[Path]:
        """Those that the settings name."""
        return [*map(Path, self.wct.mask), *(files_of(Path(self.wct.model)) if self.wct.model else ())]


def check_style_count(method: str, count: int) -> None:
    if not count:
        raise StylecamError("no painting was given")
    if count > 1 and method not in ("auto", "quilt", "wct"):
        raise StylecamError(f"{method} paints from one painting, not {count}: only quilt and wct take several")


def field_of(method: str) -> str:
    return method.replace("-", "_")
