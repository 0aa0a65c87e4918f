"""The paintings and the sample clip that come with stylecam. `pictures/CREDITS.md` gives their sources."""

from __future__ import annotations

import re
import unicodedata
from dataclasses import dataclass
from pathlib import Path

_FOLDER = Path(__file__).parent / "pictures"
_VAN_GOGH = "Vincent van Gogh"


@dataclass(frozen=True)
class Painting:
    title: str
    artist: str
    year: int | str
    path: Path
    credit: str = ""

    @property
    def byline(self) -> str:
        return ", ".join(str(each) for each in (self.artist, self.year) if each)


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
        ("jewel-river.webp", "Six Jewel Rivers", "Utagawa Hiroshige", 1857),
        ("marie-antoinette.webp", "Marie Antoinette in a Park", "Élisabeth Vigée Le Brun", "about 1780"),
        ("ink-landscape.webp", "Landscape in Ink", "Zhao Yuan", "late 14th century"),
        ("by-the-seashore.webp", "By the Seashore", "Auguste Renoir", 1883),
        ("seated-peasant.webp", "Seated Peasant", "Paul Cézanne", "about 1894"),
        ("sainte-victoire.webp", "Mont Sainte-Victoire", "Paul Cézanne", "about 1884"),
        ("redon-flowers.webp", "Vase of Flowers", "Odilon Redon", "about 1906"),
    )
}
DEFAULT = "starry-night"
SAMPLE = _FOLDER / "sample.mp4"


def built_in_name(text: str) -> str | None:
    """Of the painting that has `text` as its name or title, whatever its case, accents, spaces and "the"."""
    return next((name for name, each in PAINTINGS.items() if bare(text) in (bare(name), bare(each.title))), None)


def bare(text: str) -> str:
    return "".join(word for word in re.split(r"[\s_,-]+", plain_letters(text)) if word != "the")


def plain_letters(text: str) -> str:
    """In lower case, and without accents."""
    return "".join(each for each in unicodedata.normalize("NFKD", text) if not unicodedata.combining(each)).casefold()
