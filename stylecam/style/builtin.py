"""The paintings and the sample clip that come with stylecam. `pictures/CREDITS.md` gives their sources."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

_FOLDER = Path(__file__).parent / "pictures"
_VAN_GOGH = "Vincent van Gogh"


@dataclass(frozen=True)
class Painting:
    title: str
    artist: str
    year: int
    path: Path


PAINTINGS = {
    file.partition(".")[0]: Painting(title, artist, year, _FOLDER / file)
    for file, title, artist, year in (
        ("starry-night.jpg", "The Starry Night", _VAN_GOGH, 1889),
        ("auvers-church.webp", "The Church at Auvers", _VAN_GOGH, 1890),
        ("cafe-terrace.webp", "Café Terrace at Night", _VAN_GOGH, 1888),
        ("harvest.webp", "The Harvest", _VAN_GOGH, 1888),
        ("langlois-bridge.webp", "The Langlois Bridge at Arles", _VAN_GOGH, 1888),
        ("night-cafe.webp", "The Night Café", _VAN_GOGH, 1888),
        ("pere-tanguy.webp", "Portrait of Père Tanguy", _VAN_GOGH, 1887),
        ("tarascon-road.webp", "The Painter on the Road to Tarascon", _VAN_GOGH, 1888),
    )
}
DEFAULT = "starry-night"
SAMPLE = _FOLDER / "sample.mp4"
